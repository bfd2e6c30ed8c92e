#include "solver/roughness.h"

#include "tissue/model.h"

#include <math.h>

/* A field is unresolved where a difference of the scheme's order exceeds this part of its range. A
 * sine wave does so with fewer than six cells a wavelength at order 2, and four at order 8. A step
 * or a spike does on any grid. */
static double roughest(int order) {
  return order == 2 ? 0.5 : order == 4 ? 1 : order == 6 ? 2.5 : 8;
}

/* A start is sharp if βΔρ is this many times ρ. In a pattern the two are alike. */
static const double SHARP = 5;

/* Beside an edge that is more than a mirror, a field may well have a slope. */
static double largest_difference(const vp_system *system, const double *f, int axis, int order) {
  const vp_grid *grid = &system->grid;
  const ptrdiff_t step = grid->step[axis], margin = grid->wall[axis];
  double largest = 0;
  for (ptrdiff_t along = margin; along < grid->cells[axis] - margin; along++) {
    bool mirrored;
    const double *line[2 * VP_MAX_HALF + 1] = {NULL};
    double weight[2 * VP_MAX_HALF + 1] = {0};
    for (int k = 0; k <= order; k++) {
      line[k] = f + vp_grid_image(grid, axis, false, along + k - order / 2, &mirrored) * step;
      weight[k] = k == 0 ? 1 : -weight[k - 1] * (order + 1 - k) / k;
    }
    for (ptrdiff_t i = 0; i < grid->cells[1 - axis] * grid->step[1 - axis];
         i += grid->step[1 - axis]) {
      double sum = 0;
      for (int k = 0; k <= order; k++)
        sum += weight[k] * line[k][i];
      largest = vp_max(largest, fabs(sum));
    }
  }
  return largest;
}

/* The largest such difference against the range; 0 for a field that is flat within tolerance. */
static double roughness(const vp_simulation *simulation, int field) {
  const vp_tolerance *tolerance = &simulation->integrator.tolerance;
  const vp_extent extent = vp_field_extent(simulation, field);
  const double range = extent.high - extent.low;
  if (range <= 100 * (tolerance->rtol * fmax(extent.high, -extent.low) +
                      vp_tolerance_floor(tolerance, field)))
    return 0;
  double largest = 0;
  for (int axis = 0; axis < simulation->system->grid.dim; axis++)
    largest =
        fmax(largest, largest_difference(simulation->system, vp_field_values(simulation, field),
                                         axis, simulation->settings.order));
  return largest / range;
}

void vp_simulation_check_start(vp_simulation *simulation) {
  const vp_system *system = simulation->system;
  const vp_tissue *tissue = system->tissue;
  for (int axis = 0; axis < system->grid.dim && tissue->is_paper; axis++)
    simulation->initial_sharpness = fmax(
        simulation->initial_sharpness,
        vp_model_parameters(simulation->model)->beta *
            largest_difference(system, vp_field_values(simulation, VP_FIELD_RHO), axis, 2) /
            (pow(system->grid.spacing[axis], 2) * vp_field_extent(simulation, VP_FIELD_RHO).high));
  for (int i = 0; i < system->fields && simulation->settings.scheme == VP_FITTED; i++) {
    const vp_species *species = &tissue->fields[i];
    const vp_extent extent = vp_field_extent(simulation, i);
    if (species->is_signed || species->diffusion != VP_ZERO ||
        species->long_range_diffusion != VP_ZERO || system->field[i].source != VP_ZERO ||
        system->field[i].transport[0].drift == VP_ZERO || extent.low > 0 || extent.high == 0)
      continue;
    vp_notices_give(&simulation->notices,
                    "initial.%s is zero in some cells, and the fitted scheme carries no %s into an "
                    "empty cell, so their edge stays in place; to let it move, give %s a smooth "
                    "edge and a small positive floor",
                    species->name, tissue->is_paper ? "matrix" : species->name, species->name);
    return;
  }
}

bool vp_start_is_sharp(const vp_simulation *simulation) {
  return simulation->initial_sharpness > SHARP;
}

const char *vp_rough_field(const vp_simulation *simulation) {
  for (int i = 0; i < simulation->system->fields; i++)
    if (roughness(simulation, i) > roughest(simulation->settings.order))
      return simulation->system->tissue->fields[i].name;
  return NULL;
}
