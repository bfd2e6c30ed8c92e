#include "solver/initial.h"

#include "base/error.h"
#include "scheme/quantities.h"
#include "stability/steady.h"

#include <math.h>
#include <string.h>

/* A given displacement gets a notice if the grid changes it by this part of its size. */
static const double NOTABLE_CHANGE = 0.05;

static vp_status take(const vp_tissue *tissue, const vp_simulation_options *settings,
                      vp_named_values given, vp_initial *initial, vp_error *error) {
  if (!given.name || !given.values)
    return vp_fail(error, VP_INVALID, "a start's name or values are NULL");
  const bool plane = settings->cells[1] > 0;
  const int axis = !strcmp(given.name, "ux") ? 0 : !strcmp(given.name, "uy") ? 1 : -1;
  const int at = axis < 0 ? vp_tissue_find(tissue, given.name) : tissue->field_count + axis;
  if (at < 0 || (axis >= 0 && !tissue->law))
    return vp_fail(error, VP_INVALID, "initial.%.100s is not a field of this tissue", given.name);
  if (axis == 1 && !plane)
    return vp_fail(error, VP_INVALID, "initial.uy needs a 2D grid");
  const bool is_density = axis < 0 && !tissue->fields[at].is_signed;
  const size_t cells = vp_settings_cells(settings);
  double mean = 0;
  for (size_t i = 0; i < cells; i++) {
    const double value = given.values[i];
    if (!isfinite(value) || (is_density && value < 0))
      return vp_fail(
          error, VP_INVALID, "initial.%s must be finite%s, but is %g in cell %zu%s",
          axis == 0 && !plane ? "u" : given.name, is_density ? " and not negative" : "", value,
          i + 1,
          isfinite(value) && !tissue->is_paper ? "; set signed = true if it may be negative" : "");
    mean += value / (double)cells;
  }
  if (tissue->is_paper && at == VP_FIELD_RHO && mean == 0)
    return vp_fail(
        error, VP_INVALID,
        "initial.rho is zero everywhere: there is no matrix; give it at least a small density");
  initial->values[at] = given.values;
  if (axis < 0)
    initial->level[at] = mean;
  return VP_OK;
}

vp_status vp_initial_read(const vp_model *model, vp_simulation_options *settings,
                          vp_initial *initial, vp_error *error) {
  const vp_tissue *tissue = vp_model_tissue(model);
  *initial = (vp_initial){{NULL}, {0}};
  for (vp_field field = VP_FIELD_N; field <= VP_FIELD_UY; field++) {
    if (settings->initial[field])
      VP_TRY(take(tissue, settings,
                  (vp_named_values){vp_field_name(field), settings->initial[field]}, initial,
                  error));
    settings->initial[field] = NULL;
  }
  if (settings->start_count > 0 && !settings->starts)
    return vp_fail(error, VP_INVALID, "the options have a start_count, but `starts` is NULL");
  for (size_t i = 0; i < settings->start_count; i++)
    VP_TRY(take(tissue, settings, settings->starts[i], initial, error));
  settings->starts = NULL;
  settings->start_count = 0;

  bool all_given = true;
  double steady[VP_MAX_FIELDS];
  for (int i = 0; i < tissue->field_count; i++)
    all_given = all_given && initial->values[i];
  if (tissue->is_paper && !all_given)
    VP_TRY(vp_steady_state(model, NULL, steady, error));
  for (int i = 0; i < tissue->field_count; i++)
    if (!initial->values[i])
      initial->level[i] = tissue->is_paper ? steady[i] : tissue->fields[i].uniform;
  return VP_OK;
}

/* The faces cannot hold a displacement that is rough, or that does not vanish at a wall. */
static void load_displacement(vp_simulation *simulation, int axis, const double *values,
                              double *to) {
  const vp_grid *grid = &simulation->system->grid;
  double *back = vp_values(simulation->integrator.scratch), size = 0, change = 0;
  vp_displacement_load(simulation->system, axis, values, back, to);
  for (ptrdiff_t i = 0; i < vp_grid_count(grid); i++) {
    size = fmax(size, fabs(values[i]));
    change = fmax(change, fabs(back[i] - values[i]));
  }
  if (change > NOTABLE_CHANGE * size)
    vp_notices_give(
        &simulation->notices,
        "initial.%s was changed by up to %.3g: the fitted scheme keeps it on the cells' "
        "faces, so it must be smooth%s",
        grid->dim == 1 ? "u" : vp_field_name(VP_FIELD_UX + axis), change,
        grid->wall[axis] ? ", and zero at the walls" : " and periodic");
}

void vp_initial_load(vp_simulation *simulation, const vp_initial *initial) {
  const vp_system *system = simulation->system;
  for (int i = 0; i < system->visible.fields; i++) {
    double *to = vp_values(simulation->integrator.y) + vp_array_at(system, i);
    if (initial->values[i] && system->unknowns[i].place == VP_CENTRES)
      (void)vp_grid_load(&system->grid, VP_CENTRES, initial->values[i], to);
    else if (initial->values[i])
      load_displacement(simulation, i - system->fields, initial->values[i], to);
    else if (i < system->fields)
      vp_array_shift(&system->grid, VP_CENTRES, initial->level[i], to);
  }
}
