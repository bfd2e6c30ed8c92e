#include "solver/tolerance.h"

#include "term/derivative.h"

#include <math.h>

/* Error estimates of fifth order amplify rounding some hundredfold. */
static const double ROUNDING = 1e-13;

/* An error in u carries a part of a density into the next cell, however empty that is. So a cell
 * counts as holding at least this part of its neighbours, provided that diffusion will fill it.
 * Without diffusion, the flux vanishes with either side instead. */
static const double SPILL = 0.1;

/* A field that dies away is followed no further than this part of its typical size. */
static const double FAINTEST = 1e-30;

static double magnitude(vp_extent extent) {
  return fmax(extent.high, -extent.low);
}

static vp_extent extent_of(const vp_system *system, const double *y, int array) {
  return vp_array_extent(&system->grid, system->unknowns[array].place,
                         y + vp_array_at(system, array));
}

double vp_tolerance_floor(const vp_tolerance *tolerance, int field) {
  return tolerance->atol * fmin(1, tolerance->typical[field]);
}

void vp_measure(const vp_tolerance *tolerance, const double *y, vp_magnitudes *sizes) {
  const vp_system *system = tolerance->system;
  sizes->departure = sizes->displacement = 0;
  for (int i = 0; i < system->fields; i++) {
    const vp_extent c = sizes->field[i] = extent_of(system, y, i);
    sizes->scale[i] = fmax(magnitude(c), tolerance->typical[i]);
    sizes->departure = fmax(sizes->departure, (c.high - c.low) / sizes->scale[i]);
  }
  for (int axis = 0; axis < system->axes; axis++) {
    const vp_extent u = extent_of(system, y, system->fields + axis);
    sizes->displacement = fmax(sizes->displacement, magnitude(u));
    sizes->departure =
        fmax(sizes->departure, (u.high - u.low) / vp_grid_longest_side(&system->grid));
  }
}

double vp_largest(const vp_system *system, const double *y, int first, int count) {
  double largest = 0;
  for (int array = first; array < first + count; array++)
    largest = fmax(largest, magnitude(extent_of(system, y, array)));
  return largest;
}

double vp_relative_rate(const vp_system *system, const vp_magnitudes *sizes, const double *yp) {
  double rate =
      vp_largest(system, yp, system->fields, system->axes) / vp_grid_longest_side(&system->grid);
  for (int i = 0; i < system->fields; i++)
    rate = fmax(rate, vp_largest(system, yp, i, 1) / sizes->scale[i]);
  return rate;
}

/* An array's weights are 1/(rtol·min(size, cap) + floor). */
typedef struct {
  const vp_grid *grid;
  const double *y;
  double *weights;
  double rtol, cap, spill, floor;
} weighing;

VP_INLINE double weight_of(const weighing *job, double own, double beside) {
  return 1 / (job->rtol * vp_min(vp_max(fabs(own), job->spill * beside), job->cap) + job->floor);
}

/* Along x, the ends are set apart. */
VP_KERNEL static void weigh_band(void *context, const vp_band *band) {
  const weighing job = *(const weighing *)context;
  const ptrdiff_t last = job.grid->cells[0] - 1, width = job.grid->width;
  for (ptrdiff_t row = band->row; row < band->row + band->rows; row++) {
    bool mirrored;
    const double *y = job.y + row * width;
    const double *below = job.y + vp_grid_image(job.grid, 1, false, row - 1, &mirrored) * width;
    const double *above = job.y + vp_grid_image(job.grid, 1, false, row + 1, &mirrored) * width;
    double *w = job.weights + row * width;
    VP_SIMD
    for (ptrdiff_t i = 1; i < last; i++)
      w[i] = weight_of(&job, y[i], vp_max(vp_max(y[i - 1], y[i + 1]), vp_max(below[i], above[i])));
    for (ptrdiff_t i = 0; i <= last; i += last > 0 ? last : 1) {
      const double left = y[vp_grid_image(job.grid, 0, false, i - 1, &mirrored)];
      const double right = y[vp_grid_image(job.grid, 0, false, i + 1, &mirrored)];
      w[i] = weight_of(&job, y[i], vp_max(vp_max(left, right), vp_max(below[i], above[i])));
    }
  }
}

/* A density that is everywhere below its floor, but multiplying, would be lost in a long step. */
static bool multiplies(vp_system *system, int i, const double *y) {
  vp_formulas *f = &system->formulas;
  const vp_field_parts *field = &system->field[i];
  if (vp_traits(f, field->source) & VP_ON_RATE)
    return true;
  const int slope = vp_graph_derivative(&f->graph, field->source, field->value);
  return slope != VP_ZERO &&
         vp_system_number(system, (vp_state){.y = y}, vp_greatest(f, slope, VP_CENTRES)) > 0;
}

static void weigh_field(const vp_tolerance *tolerance, const vp_magnitudes *sizes, int i,
                        const double *y, double *weights) {
  vp_system *system = tolerance->system;
  const vp_species *species = &system->tissue->fields[i];
  const double rtol = tolerance->rtol, atol = vp_tolerance_floor(tolerance, i);
  const double cap = sizes->departure > 0 ? sizes->departure * sizes->scale[i] : INFINITY;
  const double size = magnitude(sizes->field[i]), rounding = ROUNDING * sizes->scale[i];
  if (species->is_signed) {
    vp_vector_fill(&(vp_space){&system->grid, 1, 1},
                   1 / (rtol * fmin(size, cap) + fmin(atol, rtol * cap) + rounding), weights);
    return;
  }
  /* The norm is a mean, so one cell may hold all the error. Even then a vanishing density should
   * stay above −atol. */
  const double in_one_cell =
      0.1 * atol / sqrt((double)(system->visible.fields * vp_grid_count(&system->grid)));
  double floor = fmin(in_one_cell, rtol * cap) + rounding;
  if (size > 0 && rtol * size < floor && multiplies(system, i, y))
    floor = fmax(rtol * size, FAINTEST * tolerance->typical[i]);
  weighing job = {&system->grid, y + vp_array_at(system, i),
                  weights,       rtol,
                  cap,           system->field[i].diffuses ? SPILL : 0,
                  floor};
  vp_grid_each(&system->grid, weigh_band, &job);
}

/* u passes through zero, so it is weighed against its largest value. */
double vp_displacement_tolerance(const vp_tolerance *tolerance, const vp_magnitudes *sizes) {
  const double length = vp_grid_longest_side(&tolerance->system->grid);
  const double cap = sizes->departure > 0 ? sizes->departure * length : INFINITY;
  return tolerance->rtol * sizes->displacement +
         fmin(tolerance->atol * fmin(1, length), tolerance->rtol * cap) +
         ROUNDING * (length + sizes->displacement);
}

/* What a unit of strain can make of a channel's inner variable number k: itself in a network, and
 * else the stress, or that row of the law. */
static double per_strain(const vp_system *system, int k) {
  const vp_chain *chain = &system->chain;
  if (system->is_network)
    return 1;
  const vp_blend top = chain->row[chain->stress_order], row = chain->row[k];
  const double modulus = (fabs(top.b) + fabs(top.c)) / fabs(top.a);
  return k == chain->order ? modulus : fabs(row.a) * modulus + fabs(row.b) + fabs(row.c);
}

/* Each may err by what u's error makes of it in the longest wave. */
static void weigh_hidden(const vp_tolerance *tolerance, const vp_magnitudes *sizes, const double *y,
                         double *weights) {
  const vp_system *system = tolerance->system;
  const vp_grid *grid = &system->grid;
  const double length = vp_grid_longest_side(grid),
               spacing = fmin(grid->spacing[0], grid->spacing[grid->dim - 1]);
  const double strain = M_PI * vp_displacement_tolerance(tolerance, sizes) / length +
                        ROUNDING * (length + sizes->displacement) / spacing;
  for (const vp_channel *c = system->mechanics.channels;
       c < system->mechanics.channels + system->mechanics.channel_count; c++)
    for (int k = 0; k < c->count; k++) {
      const double allowed = tolerance->rtol * vp_largest(system, y, c->first + k, 1) +
                             strain * per_strain(system, k + 1);
      vp_vector_fill(&(vp_space){grid, 1, 1}, allowed > 0 ? 1 / allowed : 0,
                     weights + vp_array_at(system, c->first + k));
    }
}

void vp_weigh(const vp_tolerance *tolerance, const vp_magnitudes *sizes, const double *y,
              double *weights) {
  const vp_system *system = tolerance->system;
  for (int i = 0; i < system->fields; i++)
    weigh_field(tolerance, sizes, i, y, weights + vp_array_at(system, i));
  if (system->axes > 0)
    vp_vector_fill(&(vp_space){&system->grid, 1, 1},
                   1 / vp_displacement_tolerance(tolerance, sizes),
                   weights + vp_array_at(system, system->fields));
  if (system->hidden.fields > 0)
    weigh_hidden(tolerance, sizes, y, weights);
}
