/* Making a simulation, starting it, and freeing it. */
#include "base/error.h"
#include "base/machine.h"
#include "solver/parts.h"
#include "stability/steady.h"

#include <stdio.h>
#include <stdlib.h>

/* A given displacement gets a notice if the grid changes it by this part of its size. */
static const double NOTABLE_CHANGE = 0.05;

static const char *const FIELD_NAMES[] = {"n", "rho", "ux", "uy"};

/* Also finds the mean of each given field. */
static vp_status check_initial(const vp_simulation_options *settings, double *means,
                               vp_error *error) {
  const size_t cells = vp_settings_cells(settings);
  const bool plane = settings->cells[1] > 0;
  if (!plane && settings->initial[VP_FIELD_UY])
    return vp_fail(error, VP_INVALID, "initial.uy needs a 2D grid");
  for (int field = 0; field < 4; field++) {
    const double *values = settings->initial[field];
    const char *name = field == VP_FIELD_UX && !plane ? "u" : FIELD_NAMES[field];
    for (size_t i = 0; values && i < cells; i++) {
      if (!isfinite(values[i]) || (field < VP_U && values[i] < 0))
        return vp_fail(error, VP_INVALID, "initial.%s must be finite%s, but is %g in cell %zu",
                       name, field < VP_U ? " and not negative" : "", values[i], i + 1);
      means[field] += values[i] / (double)cells;
    }
  }
  if (settings->initial[VP_RHO] && means[VP_RHO] == 0)
    return vp_fail(
        error, VP_INVALID,
        "initial.rho is zero everywhere: there is no matrix; give it at least a small density");
  return VP_OK;
}

/* Refuses what the system would otherwise kill for. The count is that of IDA's vectors, the
 * Jacobian's coefficients and the Krylov solver's usual needs. */
static vp_status check_memory(const vp_system *system, vp_error *error) {
  const double fields = 19.0 * system->whole.fields + 60.0 * system->grid.dim;
  const double needed = fields * (double)system->grid.size * sizeof(double);
  if (needed < 1e8 || needed < vp_machine_memory())
    return VP_OK;
  return vp_fail(error, VP_NO_MEMORY,
                 "a grid of %td cells needs %.3g GB of memory with this law, and %.3g GB is there; "
                 "use fewer cells",
                 vp_grid_count(&system->grid), needed / 1e9, vp_machine_memory() / 1e9);
}

/* The faces cannot hold a displacement that is rough, or that does not vanish at a wall. */
static void load_displacement(vp_simulation *simulation, int field, const double *values,
                              double *to) {
  const vp_grid *grid = &simulation->system.grid;
  double *back = simulation->system.traction, size = 0, change = 0;
  vp_grid_to_faces(grid, field - VP_U, values, back, to);
  vp_grid_to_centres(grid, field - VP_U, to, back);
  for (ptrdiff_t i = 0; i < vp_grid_count(grid); i++) {
    size = fmax(size, fabs(values[i]));
    change = fmax(change, fabs(back[i] - values[i]));
  }
  if (change > NOTABLE_CHANGE * size)
    vp_notices_give(
        &simulation->notices,
        "initial.%s was changed by up to %.3g: the fitted scheme keeps it on the cells' "
        "faces, so it must be smooth%s",
        grid->dim == 1 ? "u" : FIELD_NAMES[field], change,
        grid->wall[field - VP_U] ? ", and zero at the walls" : " and periodic");
}

static void load_initial(vp_simulation *simulation, const double *uniform) {
  const vp_system *system = &simulation->system;
  for (int field = 0; field < system->visible.fields; field++) {
    const double *values = simulation->settings.initial[field];
    double *to = vp_values(simulation->integrator.y) + vp_field_at(system, field);
    if (!values)
      vp_field_shift(&system->grid, uniform[field], to);
    else if (field < VP_U || !system->staggered)
      vp_grid_load(&system->grid, VP_CENTRED, values, to);
    else
      load_displacement(simulation, field, values, to);
    simulation->settings.initial[field] = NULL;
  }
}

static vp_status start(vp_simulation *simulation, double t, bool at_rest, vp_error *error) {
  vp_outcome outcome = vp_integrator_start(&simulation->integrator, t, at_rest);
  if (simulation->integrator.newton.direct)
    simulation->settings.linear = VP_LINEAR_KLU;
  simulation->failure.status = VP_OK;
  simulation->milestone = 0;
  if (at_rest)
    simulation->initial = simulation->integrator.sizes;
  if (outcome == VP_SOLVED)
    return VP_OK;
  vp_status status = vp_simulation_explain(simulation, outcome, "no motion balances the forces",
                                           &simulation->failure);
  return vp_fail(error, status, "%s", simulation->failure.message);
}

static vp_status build(vp_simulation *simulation, vp_error *error) {
  const vp_simulation_options *settings = &simulation->settings;
  double uniform[4] = {0}, means[4] = {0};
  VP_TRY(check_initial(settings, means, error));
  if (!settings->initial[VP_N] || !settings->initial[VP_RHO])
    VP_TRY(vp_steady_state(simulation->model, NULL, uniform, error));
  for (int field = VP_N; field <= VP_RHO; field++)
    means[field] = settings->initial[field] ? means[field] : uniform[field];
  vp_advice advice = {0};
  VP_TRY(vp_model_advise(simulation->model, means, settings, &advice, error));
  if (advice.notice[0])
    vp_notices_give(&simulation->notices, "%s", advice.notice);
  if (settings->threads > 1)
    VP_TRY(vp_team_create(settings->threads, &simulation->team, error));
  VP_TRY(vp_system_init(&simulation->system, simulation->model, settings, simulation->team, error));
  VP_TRY(check_memory(&simulation->system, error));
  VP_TRY(vp_integrator_init(&simulation->integrator, &simulation->system, settings, &advice,
                            &simulation->notices, error));
  load_initial(simulation, uniform);
  vp_simulation_check_start(simulation);
  return start(simulation, 0, true, error);
}

vp_status vp_simulation_create(const vp_model *model, const vp_simulation_options *options,
                               vp_simulation **simulation, vp_error *error) {
  const double began = vp_machine_clock();
  vp_simulation_options settings;
  if (simulation)
    *simulation = NULL;
  if (!model || !simulation)
    return vp_fail(error, VP_INVALID,
                   "vp_simulation_create needs a model and a place for the result");
  VP_TRY(vp_simulation_settle(options, &settings, error));
  vp_simulation *made = calloc(1, sizeof *made);
  if (!made)
    return vp_no_memory(error);
  made->model = vp_model_retain(model);
  made->settings = settings;
  vp_status status = build(made, error);
  if (status != VP_OK) {
    vp_simulation_free(made);
    return status;
  }
  made->seconds = vp_machine_clock() - began;
  *simulation = made;
  return VP_OK;
}

vp_status vp_simulation_restore(vp_simulation *simulation, double t, const double *y,
                                vp_error *error) {
  bool finite = isfinite(t) && t >= 0;
  for (size_t i = 0; i < vp_simulation_state_size(simulation); i++)
    finite = finite && isfinite(y[i]);
  if (!finite)
    return vp_fail(error, VP_INVALID, "the state to carry on from is not finite");
  vp_system_unpack(&simulation->system, y, vp_values(simulation->integrator.y));
  return start(simulation, t, false, error);
}

void vp_simulation_free(vp_simulation *simulation) {
  if (!simulation)
    return;
  vp_integrator_free(&simulation->integrator);
  vp_system_free(&simulation->system);
  vp_team_free(simulation->team);
  vp_model_free(simulation->model);
  free(simulation);
}
