/* The preconditioned equations of a branch. */
#include "analysis/branch_parts.h"
#include "base/error.h"
#include "solver/simulation.h"

#include <math.h>
#include <string.h>

/* A difference this wide gives a smooth pattern's slope to rounding. */
enum { SLOPE_REACH = 12 };

/* A pattern that changes less than this from cell to cell is flat along that axis. */
static const double FLAT = 1e-9;

void vp_follower_shrink(const vp_follower *self, const double *point, double *x) {
  for (size_t i = 0; i < self->size; i++)
    x[i] = point[i] / self->scales[i];
}

void vp_follower_expand(const vp_follower *self, const double *x, double *point) {
  for (size_t i = 0; i < self->size; i++)
    point[i] = x[i] * self->scales[i];
}

static void unpack(vp_follower *self, const double *x, double *vector) {
  vp_follower_expand(self, x, self->packed);
  vp_system_unpack(self->usual->system, self->packed, vector);
}

static void pack(vp_follower *self, const double *vector, double *x) {
  vp_system_pack(self->usual->system, vector, x);
  x[self->size - 1] = 0;
  vp_follower_shrink(self, x, x);
}

static vp_status move(vp_follower *self, vp_standing **standing, const double *x, vp_error *error) {
  const double value = x[self->size - 1] * self->scales[self->size - 1];
  if (!*standing || (*standing)->system->tissue->parameters[self->parameter] != value) {
    vp_standing_free(*standing);
    VP_TRY(vp_standing_create(self->usual->model, vp_simulation_settings(self->simulation),
                              self->parameter, value, standing, error));
  }
  if ((*standing)->system->count != self->usual->system->count ||
      (*standing)->is_fluid != self->usual->is_fluid)
    return vp_fail(error, VP_FAILED, "the matrix is of another kind at %s = %g",
                   self->usual->system->tissue->parameter_names[self->parameter], value);
  unpack(self, x, (*standing)->y);
  vp_standing_place(*standing);
  return VP_OK;
}

vp_status vp_follower_visit(vp_follower *self, const double *x, vp_error *error) {
  VP_TRY(move(self, &self->here, x, error));
  return !self->conserved_varies || vp_standing_conserved(self->here, self->conserved)
             ? VP_OK
             : vp_no_memory(error);
}

vp_status vp_follower_factor(vp_follower *self, const double *x, double shift, vp_error *error) {
  vp_status status = move(self, &self->factored, x, error);
  if (status == VP_OK)
    status = vp_standing_factor(self->factored, shift, error);
  if (status == VP_OK)
    return vp_follower_visit(self, x, error);
  vp_standing_free(self->factored);
  self->factored = NULL;
  return status;
}

/* ---- Symmetries ---- */

/* The change over one cell along a periodic axis. */
static void slope_along(const vp_system *system, int axis, const double *vector, double *slope) {
  const vp_grid *grid = &system->grid;
  const ptrdiff_t cells = grid->cells[axis], step = grid->step[axis];
  const ptrdiff_t lines = vp_grid_slots(grid, VP_CORNERS, 1 - axis);
  vp_vector_fill(&system->whole, 0, slope);
  double weight = -1;
  for (ptrdiff_t k = 1; k <= SLOPE_REACH; k++) {
    weight *= -(double)(SLOPE_REACH + 1 - k) / (double)(SLOPE_REACH + k);
    const double factor = weight / (double)k;
    for (ptrdiff_t line = 0; line < lines * system->whole.fields; line++) {
      const ptrdiff_t first = vp_array_at(system, (int)(line / lines)) +
                              vp_grid_index(grid, axis ? line % lines : 0, axis ? 0 : line % lines);
      ptrdiff_t ahead = k % cells, behind = (cells - ahead) % cells;
      for (ptrdiff_t i = 0; i < cells; i++) {
        slope[first + i * step] +=
            factor * (vector[first + ahead * step] - vector[first + behind * step]);
        ahead = ahead + 1 < cells ? ahead + 1 : 0;
        behind = behind + 1 < cells ? behind + 1 : 0;
      }
    }
  }
}

static void add_symmetry(vp_follower *self, const double *vector) {
  double *direction = self->symmetries + (size_t)self->symmetry_count * self->size;
  pack(self, vector, direction);
  const double whole = sqrt(vp_list_dot(self->size, direction, direction));
  vp_list_project(self->size, self->symmetry_count, self->symmetries, direction);
  self->symmetry_count += vp_list_normalise(self->size, direction) > FLAT + 1e-4 * whole;
}

void vp_follower_find_symmetries(vp_follower *self, const double *x) {
  vp_standing *usual = self->usual;
  vp_system *system = usual->system;
  self->symmetry_count = 0;
  for (int m = 0; m < system->mechanics.mode_count && usual->slides; m++) {
    vp_vector_fill(&system->whole, 0, usual->dy);
    for (int axis = 0, i = system->fields; axis < system->axes; axis++, i++)
      self->out_of_memory |=
          !vp_system_array(system, vp_standing_state(usual), system->mechanics.modes[m].along[axis],
                           system->unknowns[i].place, usual->dy + vp_array_at(system, i));
    add_symmetry(self, usual->dy);
  }
  unpack(self, x, usual->dyp);
  for (int axis = 0; axis < 2; axis++)
    if (self->is_symmetric[axis]) {
      slope_along(system, axis, usual->dyp, usual->dy);
      add_symmetry(self, usual->dy);
    }
}

/* ---- Solving ---- */

double vp_follower_mean(const vp_follower *self, const double *x, int field) {
  const size_t first = (size_t)field * self->cells;
  return vp_list_dot(self->cells, self->volumes, x + first) * self->scales[first];
}

/* Adds a constant to each field, such that the conserved totals become those of `means`. */
static void set_totals(const vp_follower *self, const double *means, double *image) {
  const int fields = self->usual->system->fields;
  double lacking[VP_MAX_FIELDS];
  for (int i = 0; i < fields; i++)
    lacking[i] = means[i] - vp_follower_mean(self, image, i);
  for (int i = 0; i < fields; i++, image += self->cells) {
    const double rise = vp_list_dot((size_t)fields, self->conserved[i], lacking) /
                        self->scales[(size_t)i * self->cells];
    for (size_t j = 0; j < self->cells && rise != 0; j++)
      image[j] += rise;
  }
}

static void solve(vp_follower *self, const double *means, double *image) {
  vp_standing_solve(self->factored, &self->misfit);
  pack(self, self->factored->dy, image);
  if (self->conserves)
    set_totals(self, means, image);
  vp_list_project(self->size, self->symmetry_count, self->symmetries, image);
}

void vp_follower_misfit(vp_follower *self, const double *x, double *image) {
  const vp_tissue *tissue = self->here->system->tissue;
  double means[VP_MAX_FIELDS];
  for (int i = 0; i < tissue->field_count; i++)
    means[i] = vp_follower_mean(self, x, i) - tissue->fields[i].uniform - self->excess[i];
  vp_standing_residual(self->here, &self->misfit);
  solve(self, means, image);
  pack(self, self->factored->dy, self->packed);
  vp_list_add(self->size, -1, image, self->packed);
  self->left_out = vp_list_normalise(self->size, self->packed);
}

static void solve_change(vp_follower *self, const double *direction, bool by_rate, double *image) {
  double means[VP_MAX_FIELDS] = {0};
  for (int i = 0; i < self->here->system->fields && self->conserves && !by_rate; i++)
    means[i] = vp_follower_mean(self, direction, i);
  unpack(self, direction, self->here->dy);
  self->out_of_memory |= !vp_standing_change(self->here, by_rate, &self->misfit);
  solve(self, means, image);
}

void vp_follower_by_state(vp_follower *self, const double *direction, double *image) {
  solve_change(self, direction, false, image);
}

void vp_follower_by_rate(void *follower, const double *direction, double *image) {
  solve_change(follower, direction, true, image);
}
