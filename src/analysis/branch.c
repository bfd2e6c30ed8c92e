/* Making a follower, finding its scales, and what it says of one point. */
#include "analysis/branch_parts.h"
#include "base/error.h"
#include "scheme/quantities.h"
#include "solver/simulation.h"
#include "term/derivative.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TRIES = 12, MODE_ITERATIONS = 8 };

/* A search for growth rates sees those within this factor of its shift. */
static const double REACH = 7;

/* Parts of the range at which no term is likely to vanish. */
static const double USUAL = 0.381966, OTHER = 0.707107;

static vp_status standing_at(const vp_follower *self, double part, vp_standing **standing,
                             vp_error *error) {
  return vp_standing_create(vp_simulation_model(self->simulation),
                            vp_simulation_settings(self->simulation), self->parameter,
                            self->low + part * (self->high - self->low), standing, error);
}

static vp_status find_conserved(vp_follower *self, vp_error *error) {
  double other[VP_MAX_FIELDS][VP_MAX_FIELDS];
  VP_TRY(standing_at(self, OTHER, &self->here, error));
  if (!vp_standing_conserved(self->usual, self->conserved) ||
      !vp_standing_conserved(self->here, other))
    return vp_no_memory(error);
  for (int i = 0; i < self->usual->system->fields; i++)
    for (int j = 0; j < self->usual->system->fields; j++) {
      self->conserves |= other[i][j] != 0;
      self->conserved_varies |= fabs(other[i][j] - self->conserved[i][j]) > 1e-10;
    }
  return VP_OK;
}

static vp_status build(vp_follower *self, const vp_model *model,
                       const vp_simulation_options *options, vp_error *error) {
  vp_simulation_options settings = *options;
  settings.threads = settings.allow_singular = settings.unchecked = 1;
  VP_TRY(vp_simulation_create(model, &settings, &self->simulation, error));
  VP_TRY(standing_at(self, USUAL, &self->usual, error));
  VP_TRY(vp_standing_check(self->usual, error));
  const vp_system *system = self->usual->system;
  vp_arena *arena = &self->arena;
  self->size = vp_system_packed_size(system) + 1;
  self->cells = (size_t)vp_grid_count(&system->grid);
  double **lists[] = {&self->scales, &self->x,      &self->step,   &self->by_parameter,
                      &self->normal, &self->packed, &self->volumes};
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
    *lists[i] = vp_arena_take(arena, self->size, sizeof(double));
  self->symmetries = vp_arena_take(arena, VP_MOST_SYMMETRIES * self->size, sizeof(double));
  self->misfit.rows = vp_arena_take(arena, vp_space_size(&system->whole), sizeof(double));
  vp_arnoldi_init(&self->arnoldi, self->size, arena);
  if (arena->failed)
    return vp_no_memory(error);
  const double power = system->space - system->grid.dim + 1, cells = (double)self->cells;
  for (size_t j = 0; j < self->cells; j++)
    self->volumes[j] = (pow((double)j + 1, power) - pow((double)j, power)) / pow(cells, power);
  for (size_t i = 0; i < self->size; i++)
    self->scales[i] = 1;
  for (int axis = 0; axis < 2; axis++)
    self->is_symmetric[axis] = vp_standing_is_symmetric(self->usual, axis);
  return find_conserved(self, error);
}

vp_status vp_follower_create(const vp_model *model, const vp_simulation_options *options,
                             const char *parameter, double low, double high, vp_follower **follower,
                             vp_error *error) {
  double value;
  *follower = NULL;
  VP_TRY(vp_model_get(model, parameter, &value, error));
  if (!(isnormal(high - low) && low < high) || options->scheme != VP_FITTED)
    return vp_fail(error, VP_INVALID, "a branch needs a finite range, and the fitted scheme");
  vp_follower *self = calloc(1, sizeof *self);
  if (!self)
    return vp_no_memory(error);
  self->parameter = vp_tissue_find_parameter(vp_model_tissue(model), parameter);
  self->low = low;
  self->high = high;
  const vp_status status = build(self, model, options, error);
  if (status == VP_OK)
    *follower = self;
  else
    vp_follower_free(self);
  return status;
}

void vp_follower_free(vp_follower *self) {
  if (!self)
    return;
  vp_standing_free(self->usual);
  vp_standing_free(self->here);
  vp_standing_free(self->factored);
  vp_simulation_free(self->simulation);
  vp_arena_free(&self->arena);
  free(self);
}

size_t vp_follower_size(const vp_follower *self) {
  return self->size;
}

const vp_standing *vp_follower_equations(const vp_follower *self) {
  return self->usual;
}

void vp_follower_adopt(vp_follower *self, const double *y, const double *yp, double *point) {
  vp_standing *usual = self->usual;
  /* The inner variables' multiples of the strain depend on the parameter. */
  vp_standing *own = NULL;
  if (vp_standing_create(usual->model, vp_simulation_settings(self->simulation), self->parameter,
                         point[self->size - 1], &own, NULL) == VP_OK &&
      own->system->count == usual->system->count)
    usual = own;
  vp_system_unpack(usual->system, y, usual->y);
  vp_system_unpack(usual->system, yp, usual->yp);
  vp_standing_adopt(usual, usual->y, usual->yp);
  vp_system_pack(usual->system, usual->y, point);
  vp_standing_free(own);
}

void vp_follower_release(vp_follower *self, const double *point, double *y) {
  vp_system_unpack(self->usual->system, point, self->usual->y);
  vp_standing_place(self->usual);
  vp_system_pack(self->usual->system, self->usual->y, y);
}

double vp_follower_dot(const vp_follower *self, const double *a, const double *b) {
  double sum = 0;
  for (size_t i = 0; i < self->size; i++)
    sum += a[i] * b[i] / (self->scales[i] * self->scales[i]);
  return sum;
}

/* ---- Scales ---- */

/* Gives some arrays the scale at which `values` has the length 1 in them, unless that is less than
 * `least`. */
static void scale_arrays(vp_follower *self, int from, int to, const double *values, double least) {
  const vp_system *system = self->usual->system;
  size_t first = 0, count = 0;
  for (int i = 0; i < to; i++)
    *(i < from ? &first : &count) +=
        vp_grid_store(&system->grid, system->unknowns[i].place, NULL, NULL);
  const double length = fmax(sqrt(vp_list_dot(count, values + first, values + first)), least);
  for (size_t i = first; i < first + count; i++)
    self->scales[i] = length > 1e-100 ? length : sqrt((double)self->cells);
}

/* The matrix's scales are its largest answer to a change of one field by that field's own. */
static void scale_matrix(vp_follower *self, const double *point) {
  const vp_system *system = self->usual->system;
  const size_t cells = self->cells;
  double *change = self->by_parameter, *answer = self->normal;
  uint64_t seed = 0;
  for (size_t i = 0; i < self->size; i++)
    self->step[i] = fabs(point[i]);
  for (size_t first = 0; first < (size_t)system->fields * cells; first += cells) {
    for (size_t i = 0; i < self->size; i++)
      change[i] = i >= first && i < first + cells ? vp_list_random(&seed) : 0;
    vp_follower_by_rate(self, change, answer);
    const double length = sqrt(vp_list_dot(cells, answer + first, answer + first));
    for (size_t i = 0; i < self->size && length > 0; i++)
      self->step[i] = fmax(self->step[i], fabs(answer[i]) * self->scales[i] / length);
  }
  scale_arrays(self, system->fields, system->visible.fields, self->step, 0);
  scale_arrays(self, system->visible.fields, system->whole.fields, self->step, 0);
}

/* In a band, with the present factors. A band that ends at 0 asks only for the typical rate. */
static vp_status search(vp_follower *self, double from, double to, vp_rates *rates,
                        vp_error *error) {
  const vp_grid *grid = &self->usual->system->grid;
  const vp_rate_search how = {.arnoldi = &self->arnoldi,
                              .map = vp_follower_by_rate,
                              .context = self,
                              .shift = self->factored->jacobian.cj,
                              .from = from,
                              .to = to,
                              .may_repeat = grid->dim == 2 || !grid->wall[0],
                              .is_rough = to == 0};
  const vp_status status = vp_rates_find(&how, rates, error);
  return self->out_of_memory ? vp_no_memory(error) : status;
}

vp_status vp_follower_begin(vp_follower *self, const double *point, vp_error *error) {
  const int fields = self->usual->system->fields;
  /* A power of two keeps the parameter exact. */
  self->scales[self->size - 1] = exp2(round(log2(self->high - self->low)));
  for (int i = 0; i < fields; i++)
    scale_arrays(self, i, i + 1, point, 0);
  vp_follower_shrink(self, point, self->x);
  VP_TRY(vp_follower_visit(self, self->x, error));
  for (int i = 0; i < fields; i++) {
    const vp_species *species = &self->here->system->tissue->fields[i];
    const double level = species->uniform != 0 ? fabs(species->uniform) : 1;
    self->excess[i] = vp_follower_mean(self, self->x, i) - species->uniform;
    const bool vanishes = self->scales[(size_t)i * self->cells] < 1e-6 * level;
    scale_arrays(self, i, i + 1, point,
                 vanishes || species->is_signed ? level * sqrt((double)self->cells) : 0);
  }
  self->shift = 0.7;
  for (int i = 0; i < MOST_TRIES; i++) {
    vp_follower_shrink(self, point, self->x);
    VP_TRY(vp_follower_factor(self, self->x, self->shift, error));
    vp_follower_find_symmetries(self, self->x);
    scale_matrix(self, point);
    vp_follower_shrink(self, point, self->x);
    vp_follower_find_symmetries(self, self->x);
    VP_TRY(search(self, 0, 0, &self->rates, error));
    const double ratio = 0.5 * self->rates.typical / self->shift;
    if (ratio > 0.3 && ratio < 3)
      break;
    self->shift *= ratio;
  }
  return VP_OK;
}

/* ---- One point ---- */

/* A bound on how fast the sources alone can make the fields oscillate or grow. */
static double reaction_rate(vp_follower *self) {
  vp_system *system = self->here->system;
  vp_graph *g = &system->formulas.graph;
  int sum = VP_ZERO;
  for (int i = 0; i < system->fields; i++)
    for (int j = 0; j <= i; j++) {
      const vp_field_parts *a = &system->field[i], *b = &system->field[j];
      const int there = vp_graph_derivative(g, a->source, b->value);
      const int loop = i == j ? vp_mul(g, there, vp_graph_apply(g, VP_OP_MAX, there, VP_ZERO))
                              : vp_mul(g, there, vp_graph_derivative(g, b->source, a->value));
      sum = vp_add(g, sum, vp_graph_apply(g, VP_OP_ABS, loop, VP_ZERO));
    }
  if (sum == VP_ZERO)
    return 0;
  return sqrt(vp_system_number(system, vp_standing_state(self->here),
                               vp_greatest(&system->formulas, sum, VP_CENTRES)));
}

/* Finds the size of the fastest rates, which are those of the shortest waves. For a shift σ far
 * above them all, σ(A + σB)⁻¹B changes a disturbance by the part λ/σ. Each field is
 * measured by itself, and then the matrix. */
static vp_status time_fastest(vp_follower *self, vp_error *error) {
  const size_t fields = (size_t)self->usual->system->fields;
  double shift = 1e5 * self->shift, part = 1;
  for (int i = 0; i < 3 && part > 1e-3; i++) {
    uint64_t seed = 0;
    shift *= 1e4;
    VP_TRY(vp_follower_factor(self, self->x, shift, error));
    for (size_t j = 0; j < self->size; j++)
      self->normal[j] = vp_list_random(&seed);
    /* The first two products meet the constraints. */
    vp_follower_by_rate(self, self->normal, self->step);
    vp_follower_by_rate(self, self->step, self->normal);
    vp_follower_by_rate(self, self->normal, self->step);
    part = 0;
    for (size_t j = 0, first = 0; j <= fields; j++, first += self->cells) {
      const size_t count = j < fields ? self->cells : self->size - first;
      const double length = sqrt(vp_list_dot(count, self->normal + first, self->normal + first));
      vp_list_add(count, -shift, self->step + first, self->normal + first);
      part = fmax(part, vp_list_normalise(count, self->normal + first) / length);
    }
  }
  self->fastest = part * shift;
  return VP_OK;
}

/* Bands of rates are searched from the fastest down, which leaves the factors that Newton's method
 * needs. */
vp_status vp_follower_rates(vp_follower *self, const double *point, vp_rates *rates,
                            vp_error *error) {
  const double at = point[self->size - 1];
  const double near = fmin(fabs(at), fabs(self->timed_at)) / 2 + (self->high - self->low) / 100;
  vp_follower_shrink(self, point, self->x);
  vp_follower_find_symmetries(self, self->x);
  if (self->fastest == 0 || fabs(at - self->timed_at) > near) {
    VP_TRY(time_fastest(self, error));
    self->timed_at = at;
  }
  VP_TRY(vp_follower_visit(self, self->x, error));
  const double span = fmax(self->fastest / 4, reaction_rate(self)) / (REACH * self->shift);
  const int bands = span > 1 ? (int)fmin(ceil(log(span) / log(REACH * REACH)), MOST_TRIES) : 0;
  const double ratio = bands ? fmax(pow(span, 1.0 / bands), REACH) : 1;
  double to = INFINITY;
  *rates = (vp_rates){.is_complete = true};
  for (int band = bands; band >= 0; band--) {
    const double shift = self->shift * pow(ratio, band), from = band ? shift / sqrt(ratio) : 0;
    vp_rates fast = {.steps = 0}, *found = band ? &fast : &self->rates;
    VP_TRY(vp_follower_factor(self, self->x, shift, error));
    VP_TRY(search(self, from, to, found, error));
    vp_rates_join(rates, found);
    to = from;
  }
  self->shift *= fmin(fmax(sqrt(0.5 * self->rates.typical / self->shift), 0.5), 2);
  return VP_OK;
}

vp_status vp_follower_mode(vp_follower *self, const double *point, const double *shape,
                           double *direction, vp_error *error) {
  const size_t fields = (size_t)self->usual->system->fields * self->cells;
  uint64_t seed = 0;
  vp_follower_shrink(self, point, self->x);
  vp_follower_find_symmetries(self, self->x);
  VP_TRY(vp_follower_factor(self, self->x, 1e-4 * self->shift, error));
  double weight = 0;
  for (size_t i = 0; i < self->size; i++) {
    weight = !shape || i % self->cells == 0 ? vp_list_random(&seed) : weight;
    self->step[i] = i >= fields ? 0 : shape ? weight * shape[i % self->cells] : weight;
  }
  for (int i = 0; i < (shape ? 2 : MODE_ITERATIONS); i++) {
    vp_follower_by_rate(self, self->step, self->normal);
    memcpy(self->step, self->normal, self->size * sizeof(double));
    if (!isnormal(vp_list_normalise(self->size, self->step)))
      return vp_fail(error, VP_FAILED, "no disturbance has that shape");
  }
  vp_follower_expand(self, self->step, direction);
  return vp_follower_factor(self, self->x, self->shift, error);
}

vp_status vp_follower_quantity(vp_follower *self, const double *point, size_t index, double *values,
                               vp_error *error) {
  if (index < (size_t)self->usual->system->fields) {
    memcpy(values, point + index * self->cells, self->cells * sizeof *values);
    return VP_OK;
  }
  vp_follower_shrink(self, point, self->x);
  VP_TRY(vp_follower_visit(self, self->x, error));
  return vp_quantity(self->here->system, vp_standing_state(self->here), index, self->here->dy,
                     values)
             ? VP_OK
             : vp_no_memory(error);
}
