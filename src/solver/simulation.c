/* Advancing a simulation, and reading its state. */
#include "base/error.h"
#include "base/machine.h"
#include "scheme/quantities.h"
#include "solver/check.h"
#include "solver/diagnosis.h"
#include "solver/watch.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A run has stalled if this many steps add less than this part to its time. */
enum { STALL_STEPS = 500 };
static const double STALL_PROGRESS = 1e-6;

/* On this many cells, KLU's second opinion on a failed step takes seconds. */
enum { QUICK_FOR_KLU = 10000 };

/* Steps double at a steady state. Beyond this time their squares would soon overflow. */
static const double LATEST = 1e100;

static bool has_stalled(vp_simulation *simulation) {
  const vp_integrator *integrator = &simulation->integrator;
  if (integrator->last_step < 1e-14 * integrator->elapsed)
    return true;
  if ((integrator->steps - integrator->steps_at_origin) % STALL_STEPS != STALL_STEPS - 1)
    return false;
  const double progress = vp_integrator_reached(integrator) - simulation->milestone;
  simulation->milestone = vp_integrator_reached(integrator);
  return progress < STALL_PROGRESS * integrator->elapsed;
}

/* The errors of a Krylov iteration that was about to give up stay in IDA's history, where no step
 * is short enough to get past them. So KLU has one fresh start. */
static bool steps_afresh(vp_simulation *simulation) {
  vp_integrator *integrator = &simulation->integrator;
  if (integrator->trouble == VP_DIVERGED && vp_simulation_cells(simulation) <= QUICK_FOR_KLU)
    vp_newton_fall_back(&integrator->newton);
  if (!integrator->newton.krylov || !integrator->newton.direct || simulation->began_afresh)
    return false;
  simulation->began_afresh = true;
  simulation->milestone = 0;
  return vp_integrator_start(integrator, vp_integrator_reached(integrator), false) == VP_SOLVED &&
         vp_integrator_step(integrator);
}

static vp_status take_step(vp_simulation *simulation, vp_error *error) {
  vp_integrator *integrator = &simulation->integrator;
  const double t = vp_integrator_reached(integrator);
  if (integrator->steps >= simulation->settings.max_steps)
    return vp_fail(error, VP_FAILED,
                   "the simulation stopped at t = %.6g, having taken solver.max_steps = %ld steps, "
                   "the last of %.2g; raise max_steps, or loosen solver.rtol",
                   t, simulation->settings.max_steps, integrator->last_step);
  if (t > LATEST)
    return vp_fail(error, VP_FAILED, "the simulation cannot go beyond t = %g", LATEST);
  if (!vp_integrator_step(integrator) && !steps_afresh(simulation))
    return vp_simulation_explain(simulation, integrator->trouble, "no step was short enough",
                                 error);
  if (has_stalled(simulation))
    return vp_simulation_explain(simulation, integrator->trouble, "the steps shrank to nothing",
                                 error);
  vp_watch_step(simulation);
  return VP_OK;
}

vp_status vp_simulation_step(vp_simulation *simulation, vp_error *error) {
  if (!simulation)
    return vp_fail(error, VP_INVALID, "the simulation is NULL");
  vp_error *failure = &simulation->failure;
  if (failure->status == VP_OK)
    vp_check_follow(simulation);
  const double began = vp_machine_clock();
  const bool stepped = failure->status == VP_OK && take_step(simulation, failure) == VP_OK;
  simulation->seconds += vp_machine_clock() - began;
  if (simulation->integrator.newton.direct)
    simulation->settings.linear = VP_LINEAR_KLU;
  vp_integrator_show(&simulation->integrator, vp_simulation_reached(simulation));
  return stepped ? VP_OK : vp_fail(error, failure->status, "%s", failure->message);
}

vp_status vp_simulation_advance(vp_simulation *simulation, double t, vp_error *error) {
  if (!simulation)
    return vp_fail(error, VP_INVALID, "the simulation is NULL");
  vp_integrator *integrator = &simulation->integrator;
  const double reached = vp_integrator_reached(integrator);
  const double earliest = reached - integrator->last_step;
  if (!(t >= earliest - 4 * DBL_EPSILON * reached && t <= LATEST))
    return vp_fail(error, VP_INVALID, "the time must be between %.15g and %g, got %.15g", earliest,
                   LATEST, t);
  while (vp_simulation_reached(simulation) < t)
    VP_TRY(vp_simulation_step(simulation, error));
  vp_integrator_show(integrator, t);
  return VP_OK;
}

double vp_simulation_time(const vp_simulation *simulation) {
  return simulation ? simulation->integrator.shown : NAN;
}

double vp_simulation_reached(const vp_simulation *simulation) {
  return fmin(vp_integrator_reached(&simulation->integrator), simulation->last_meaningful);
}

size_t vp_simulation_cells(const vp_simulation *simulation) {
  return simulation ? (size_t)vp_grid_count(&simulation->system->grid) : 0;
}

const vp_simulation_options *vp_simulation_settings(const vp_simulation *simulation) {
  return &simulation->settings;
}

const vp_model *vp_simulation_model(const vp_simulation *simulation) {
  return simulation->model;
}

const char *vp_simulation_notice(vp_simulation *simulation) {
  return simulation ? vp_notices_take(&simulation->notices) : NULL;
}

const char *vp_simulation_name(const vp_simulation *simulation, size_t index) {
  return simulation ? vp_quantity_name(simulation->system, index) : NULL;
}

static vp_status no_such_field(const vp_simulation *simulation, const char *name, vp_error *error) {
  char known[700] = "";
  for (size_t i = 0, used = 0; vp_simulation_name(simulation, i) && used < sizeof known; i++)
    used += (size_t)snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "",
                             vp_simulation_name(simulation, i));
  return vp_fail(error, VP_INVALID, "the simulation has no field '%.100s'; it has %s", name, known);
}

vp_status vp_simulation_values(const vp_simulation *simulation, const char *name, size_t count,
                               double *values, vp_error *error) {
  if (!simulation || !name || !values)
    return vp_fail(error, VP_INVALID, "the simulation, the name or the array of values is NULL");
  size_t index = 0;
  while (vp_simulation_name(simulation, index) &&
         strcmp(vp_simulation_name(simulation, index), name) != 0)
    index++;
  if (!vp_simulation_name(simulation, index))
    return no_such_field(simulation, name, error);
  if (count != vp_simulation_cells(simulation))
    return vp_fail(error, VP_INVALID, "the array holds %zu values, but the grid has %zu cells",
                   count, vp_simulation_cells(simulation));
  const vp_integrator *integrator = &simulation->integrator;
  return vp_quantity(simulation->system, vp_integrator_state(integrator), index,
                     vp_values(integrator->scratch), values)
             ? VP_OK
             : vp_no_memory(error);
}

vp_status vp_simulation_field(const vp_simulation *simulation, vp_field field, size_t count,
                              double *values, vp_error *error) {
  if (!simulation || !values)
    return vp_fail(error, VP_INVALID, "the simulation or the array of values is NULL");
  const int dim = simulation->system->grid.dim;
  if ((unsigned)field >= 2U + (unsigned)dim)
    return vp_fail(error, VP_INVALID, "a %dD simulation has no field %d", dim, (int)field);
  return vp_simulation_values(simulation, vp_field_name(field), count, values, error);
}

vp_status vp_simulation_edge(const vp_simulation *simulation, vp_side side, double *force,
                             double *displacement, vp_error *error) {
  if (!simulation || !force || !displacement)
    return vp_fail(error, VP_INVALID, "the simulation or the place for a result is NULL");
  vp_system *system = simulation->system;
  if ((unsigned)side > VP_TOP || system->edges[side].matrix == VP_EDGE_NONE)
    return vp_fail(error, VP_INVALID, "the grid has no edge on that side");
  if (!system->mechanics.has_stress)
    return vp_fail(error, VP_INVALID, "this simulation has no stress, and so no force on an edge");
  return vp_edge_measure(system, vp_integrator_state(&simulation->integrator), side, force,
                         displacement)
             ? VP_OK
             : vp_no_memory(error);
}

size_t vp_simulation_state_size(const vp_simulation *simulation) {
  return vp_system_packed_size(simulation->system);
}

void vp_simulation_state(const vp_simulation *simulation, double *y, double *yp) {
  vp_system_pack(simulation->system, vp_values(simulation->integrator.y), y);
  if (yp)
    vp_system_pack(simulation->system, vp_values(simulation->integrator.yp), yp);
}

/* Between steps, the Newton iteration's vectors are free. */
vp_status vp_simulation_residual(vp_simulation *simulation, const double *y, const double *yp,
                                 double *residual, vp_error *error) {
  vp_system *system = simulation->system;
  vp_newton *newton = &simulation->integrator.newton;
  double *rates = vp_values(simulation->integrator.scratch);
  if (!y || !yp || !residual)
    return vp_fail(error, VP_INVALID, "an array is NULL");
  vp_system_unpack(system, y, newton->delta);
  vp_system_unpack(system, yp, rates);
  (void)vp_integrator_state(&simulation->integrator);
  vp_system_residual(system, (vp_state){newton->delta, rates, NULL}, newton->residual,
                     newton->moments);
  vp_system_pack(system, newton->residual, residual);
  return VP_OK;
}

vp_stats vp_simulation_stats(const vp_simulation *simulation) {
  const vp_integrator *integrator = &simulation->integrator;
  const vp_extent strain = vp_watch_strain(simulation);
  return (vp_stats){.steps = integrator->steps,
                    .failed_steps = integrator->failed_steps,
                    .residuals = integrator->newton.residuals,
                    .jacobians = integrator->newton.jacobians,
                    .newton_iterations = integrator->newton.iterations,
                    .linear_iterations = integrator->newton.linear_iterations,
                    .seconds = simulation->seconds,
                    .check_seconds = vp_check_seconds(simulation->check),
                    .step_size = integrator->last_step,
                    .least_strain = strain.low,
                    .greatest_strain = strain.high};
}
