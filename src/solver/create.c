/* Making a simulation, starting it, and freeing it. */
#include "base/error.h"
#include "base/machine.h"
#include "solver/check.h"
#include "solver/diagnosis.h"
#include "solver/gauge.h"
#include "solver/initial.h"
#include "solver/roughness.h"
#include "solver/watch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Refuses what the system would otherwise kill for. The count is that of IDA's vectors, the
 * Jacobian's coefficients and the Krylov solver's usual needs. */
static vp_status check_memory(const vp_system *system, vp_error *error) {
  const double arrays = 19.0 * system->whole.fields + 30.0 * system->visible.fields;
  const double needed = arrays * (double)system->grid.size * sizeof(double);
  if (needed < 1e8 || needed < vp_machine_memory())
    return VP_OK;
  return vp_fail(error, VP_NO_MEMORY,
                 "a grid of %td cells needs %.3g GB of memory with this law, and %.3g GB is there; "
                 "use fewer cells",
                 vp_grid_count(&system->grid), needed / 1e9, vp_machine_memory() / 1e9);
}

static const char *copy_text(vp_arena *arena, const char *text) {
  char *copy = text ? vp_arena_take(arena, strlen(text) + 1, 1) : NULL;
  return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

static void copy_edge(vp_arena *arena, vp_edge *edge) {
  vp_named_term *values =
      edge->value_count ? vp_arena_take(arena, edge->value_count, sizeof *values) : NULL;
  for (size_t i = 0; i < edge->value_count && values; i++)
    values[i] = (vp_named_term){copy_text(arena, edge->values[i].name),
                                copy_text(arena, edge->values[i].term)};
  edge->values = values;
  edge->load = copy_text(arena, edge->load);
  edge->displacement = copy_text(arena, edge->displacement);
}

/* A limit that is already past would hide behind the failure that it causes. */
static vp_status start(vp_simulation *simulation, double t, bool at_rest, vp_error *error) {
  vp_integrator *integrator = &simulation->integrator;
  vp_error *failure = &simulation->failure;
  const vp_outcome outcome = vp_integrator_start(integrator, t, at_rest);
  if (integrator->newton.direct)
    simulation->settings.linear = VP_LINEAR_KLU;
  failure->status = VP_OK;
  simulation->milestone = 0;
  simulation->last_meaningful = INFINITY;
  if (at_rest)
    simulation->initial = integrator->sizes;
  if (at_rest && simulation->system->is_network)
    simulation->initial_modulus =
        vp_gauge_locate(simulation, simulation->system->mechanics.least_modulus, NULL, 0);
  if (outcome == VP_OUT_OF_MEMORY || vp_watch_limits(simulation, failure) == VP_OK) {
    if (outcome == VP_SOLVED)
      return VP_OK;
    (void)vp_simulation_explain(
        simulation, outcome,
        simulation->system->axes ? "no motion balances the forces" : "it could not start", failure);
  }
  return vp_fail(error, failure->status, "%s", failure->message);
}

/* Makes all but the state. A twin works on its parent's threads. */
static vp_status assemble(vp_simulation *simulation, vp_team *team, bool in_forces,
                          const vp_advice *advice, vp_error *error) {
  vp_simulation_options *settings = &simulation->settings;
  for (int side = 0; side < 4; side++)
    copy_edge(&simulation->arena, &settings->edges[side]);
  if (simulation->arena.failed)
    return vp_no_memory(error);
  if (!team && settings->threads > 1)
    VP_TRY(vp_team_create(settings->threads, &simulation->team, error));
  const vp_problem problem = {.model = simulation->model,
                              .settings = settings,
                              .team = team ? team : simulation->team,
                              .purpose = VP_MOTION,
                              .order = settings->order,
                              .in_forces = in_forces};
  VP_TRY(vp_system_create(&problem, &simulation->system, error));
  VP_TRY(check_memory(simulation->system, error));
  if (!vp_watch_init(simulation))
    return vp_no_memory(error);
  return vp_integrator_init(&simulation->integrator, simulation->system, settings, advice,
                            &simulation->notices, error);
}

/* Keeps what is in y as the run's origin, and starts from it. */
static vp_status begin(vp_simulation *simulation, double t, bool at_rest, vp_error *error) {
  const vp_system *system = simulation->system;
  const size_t size =
      (size_t)vp_array_at(system, (at_rest ? system->visible : system->whole).fields);
  double *y = realloc(simulation->origin.y, size * sizeof *y);
  if (!y)
    return vp_no_memory(error);
  memcpy(y, vp_values(simulation->integrator.y), size * sizeof *y);
  simulation->origin = (vp_origin){t, y, at_rest};
  return start(simulation, t, at_rest, error);
}

static vp_status build(vp_simulation *simulation, bool in_forces, vp_error *error) {
  vp_simulation_options *settings = &simulation->settings;
  vp_initial initial;
  vp_advice advice = {0};
  VP_TRY(vp_initial_read(simulation->model, settings, &initial, error));
  VP_TRY(vp_model_advise(simulation->model, initial.level, settings, &advice, error));
  if (advice.notice[0])
    vp_notices_give(&simulation->notices, "%s", advice.notice);
  VP_TRY(assemble(simulation, NULL, in_forces, &advice, error));
  if (!settings->unchecked && !(simulation->check = vp_check_create()))
    return vp_no_memory(error);
  vp_initial_load(simulation, &initial);
  vp_simulation_check_start(simulation);
  return begin(simulation, 0, true, error);
}

static vp_status allocate(const vp_model *model, const vp_simulation_options *options,
                          vp_simulation **simulation, vp_error *error) {
  vp_simulation_options settings;
  VP_TRY(vp_simulation_settle(options, &settings, error));
  *simulation = calloc(1, sizeof **simulation);
  if (!*simulation)
    return vp_no_memory(error);
  (*simulation)->model = vp_model_retain(model);
  (*simulation)->settings = settings;
  return VP_OK;
}

static vp_status keep_unless_failed(vp_simulation **simulation, vp_status status) {
  if (status != VP_OK) {
    vp_simulation_free(*simulation);
    *simulation = NULL;
  }
  return status;
}

static vp_status create(const vp_model *model, const vp_simulation_options *options, bool in_forces,
                        vp_simulation **simulation, vp_error *error) {
  const double began = vp_machine_clock();
  if (simulation)
    *simulation = NULL;
  if (!model || !simulation)
    return vp_fail(error, VP_INVALID,
                   "vp_simulation_create needs a model and a place for the result");
  VP_TRY(allocate(model, options, simulation, error));
  vp_simulation *made = *simulation;
  const vp_status status = build(made, in_forces || made->settings.scheme == VP_UPWIND, error);
  made->seconds = vp_machine_clock() - began;
  return keep_unless_failed(simulation, status);
}

static vp_status build_twin(vp_simulation *twin, const vp_simulation *parent, vp_team *team,
                            const vp_origin *from, vp_regrid_way *ways, vp_error *error) {
  const vp_system *old = parent->system;
  const vp_seed *seed = &parent->integrator.seed;
  const vp_advice advice = {
      .growth = seed->growth, .speed = seed->speed, .is_local = seed->is_local};
  if (twin->settings.scheme != parent->settings.scheme)
    return vp_fail(error, VP_INVALID, "a state cannot change its scheme");
  if (team)
    twin->settings.threads = old->grid.threads;
  VP_TRY(assemble(twin, team, old->problem.in_forces, &advice, error));
  const vp_system *new = twin->system;
  for (int i = 0; i < (from->at_rest ? new->visible : new->whole).fields; i++) {
    const vp_place place = new->unknowns[i].place;
    const bool is_density = i < new->fields && !new->tissue->fields[i].is_signed;
    vp_regrid_way way = is_density ? VP_AS_DENSITY : VP_BY_WAVES;
    if (!vp_regrid((vp_site){&old->grid, place}, from->y + vp_array_at(old, i),
                   (vp_site){&new->grid, place},
                   vp_values(twin->integrator.y) + vp_array_at(new, i), &way))
      return vp_no_memory(error);
    if (ways)
      ways[i] = way;
  }
  memcpy(twin->integrator.tolerance.typical, parent->integrator.tolerance.typical,
         sizeof parent->integrator.tolerance.typical);
  twin->initial = parent->initial;
  twin->initial_modulus = parent->initial_modulus;
  return start(twin, from->t, from->at_rest, error);
}

vp_status vp_simulation_twin(const vp_simulation *parent, const vp_simulation_options *options,
                             const vp_origin *from, vp_regrid_way *ways, vp_simulation **twin,
                             vp_error *error) {
  VP_TRY(allocate(parent->model, options, twin, error));
  return keep_unless_failed(
      twin, build_twin(*twin, parent, parent->system->grid.team, from, ways, error));
}

vp_status vp_simulation_again(const vp_simulation *simulation, const vp_simulation_options *options,
                              vp_simulation **again, vp_error *error) {
  VP_TRY(allocate(simulation->model, options, again, error));
  return keep_unless_failed(again,
                            build_twin(*again, simulation, NULL, &simulation->origin, NULL, error));
}

vp_status vp_simulation_create(const vp_model *model, const vp_simulation_options *options,
                               vp_simulation **simulation, vp_error *error) {
  return create(model, options, false, simulation, error);
}

vp_status vp_simulation_create_format_1(const vp_model *model, const vp_simulation_options *options,
                                        vp_simulation **simulation, vp_error *error) {
  return create(model, options, true, simulation, error);
}

static vp_status load_state(vp_simulation *simulation, double t, const double *y, vp_error *error) {
  const size_t size = vp_system_packed_size(simulation->system);
  bool finite = isfinite(t) && t >= 0;
  for (size_t i = 0; i < size; i++)
    finite = finite && isfinite(y[i]);
  if (!finite)
    return vp_fail(error, VP_INVALID, "the state to carry on from is not finite");
  vp_system_unpack(simulation->system, y, vp_values(simulation->integrator.y));
  return VP_OK;
}

vp_status vp_simulation_restore(vp_simulation *simulation, double t, const double *y,
                                vp_error *error) {
  VP_TRY(load_state(simulation, t, y, error));
  return start(simulation, t, false, error);
}

vp_status vp_simulation_begin_at(vp_simulation *simulation, double t, const double *y,
                                 vp_error *error) {
  VP_TRY(load_state(simulation, t, y, error));
  return begin(simulation, t, false, error);
}

void vp_simulation_free(vp_simulation *simulation) {
  if (!simulation)
    return;
  vp_check_free(simulation->check);
  free(simulation->origin.y);
  vp_program_free(simulation->watch);
  vp_integrator_free(&simulation->integrator);
  vp_system_free(simulation->system);
  vp_team_free(simulation->team);
  vp_model_free(simulation->model);
  vp_arena_free(&simulation->arena);
  free(simulation);
}
