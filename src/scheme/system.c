#include "base/error.h"
#include "scheme/equations.h"

#include <math.h>
#include <stdlib.h>

static void lay_out(vp_system *system) {
  const vp_simulation_options *settings = system->problem.settings;
  vp_grid *grid = &system->grid;
  *grid = (vp_grid){.dim = settings->cells[1] > 0 ? 2 : 1,
                    .cells = {1, 1},
                    .team = system->problem.team,
                    .threads = system->problem.team ? settings->threads : 1};
  for (int axis = 0; axis < grid->dim; axis++) {
    grid->cells[axis] = (ptrdiff_t)settings->cells[axis];
    grid->spacing[axis] = settings->length[axis] / (double)settings->cells[axis];
    grid->wall[axis] = settings->boundary[axis] == VP_WALL;
    for (int upper = 0; upper < 2; upper++) {
      const vp_edge *edge = &settings->edges[2 * axis + upper];
      grid->moves[axis][upper] = edge->matrix == VP_EDGE_FREE || edge->displacement;
    }
  }
  vp_grid_lay_out(grid);
  system->space = settings->geometry == VP_SPHERE ? 3
                  : settings->geometry == VP_DISC ? 2
                                                  : grid->dim;
}

static vp_status write_equations(vp_system *system, vp_error *error) {
  vp_formulas *f = &system->formulas;
  const bool moves = system->problem.purpose == VP_MOTION;
  vp_formulas_init(f, &system->grid, system->problem.order);
  if (!vp_graph_init(&system->timed) || f->graph.failed)
    return vp_no_memory(error);
  f->knob_count = VP_OWN_KNOBS;
  f->knobs[VP_KNOB_ONSET] = 1;
  system->count = system->fields = moves ? system->tissue->field_count : 0;
  vp_write_domain(system);
  if (system->tissue->law)
    vp_write_mechanics(system);
  if (moves)
    vp_write_transport(system);
  if (system->refusal.status != VP_OK)
    return vp_fail(error, system->refusal.status, "%s", system->refusal.message);
  const int visible = system->fields + system->axes, weighed = system->fields + (system->axes > 0);
  system->visible = (vp_space){&system->grid, visible, weighed};
  system->whole = (vp_space){&system->grid, moves ? system->count : visible, weighed};
  bool is_hidden = system->is_network;
  for (int side = 0; side < 4; side++)
    is_hidden = is_hidden || system->edges[side].displacement != VP_ZERO;
  const int hidden = is_hidden ? system->whole.fields - visible : 0;
  system->hidden = (vp_space){&system->grid, hidden, hidden};

  if (system->problem.is_continuum)
    return f->graph.failed ? vp_no_memory(error) : VP_OK;

  vp_result results[VP_MAX_UNKNOWNS + VP_MAX_MODES];
  int count = 0;
  for (const vp_unknown *u = system->unknowns; count < system->whole.fields; count++, u++)
    results[count] = (vp_result){u->equation, VP_TO_VECTOR, .index = count, .place = u->place};
  for (int m = 0; m < system->mechanics.mode_count; m++)
    results[count++] = (vp_result){system->mechanics.modes[m].moment, VP_TO_NUMBER, .index = m};
  system->residual = vp_program_compile(f, count, results, NULL);
  return system->residual ? VP_OK : vp_no_memory(error);
}

vp_status vp_system_create(const vp_problem *problem, vp_system **system, vp_error *error) {
  vp_system *made = *system = calloc(1, sizeof *made);
  if (!made)
    return vp_no_memory(error);
  made->problem = *problem;
  made->tissue = vp_model_tissue(problem->model);
  lay_out(made);
  const vp_status status = write_equations(made, error);
  if (status != VP_OK) {
    vp_system_free(made);
    *system = NULL;
  }
  return status;
}

void vp_system_free(vp_system *system) {
  if (!system)
    return;
  vp_program_free(system->residual);
  vp_graph_free(&system->timed);
  vp_formulas_free(&system->formulas);
  free(system);
}

void vp_system_residual(vp_system *system, vp_state state, double *residual, double *moments) {
  vp_run run = vp_run_at(state);
  run.vector = residual;
  run.numbers = moments;
  vp_program_run(system->residual, &run);
}

bool vp_system_array(vp_system *system, vp_state state, int node, vp_place place, double *array) {
  vp_run run = vp_run_at(state);
  run.vector = array;
  return vp_program_once(&system->formulas, 1, &(vp_result){node, VP_TO_VECTOR, .place = place},
                         &run);
}

double vp_system_number(vp_system *system, vp_state state, int node) {
  double number = NAN;
  vp_run run = vp_run_at(state);
  run.numbers = &number;
  (void)vp_program_once(&system->formulas, 1, &(vp_result){node, .kind = VP_TO_NUMBER}, &run);
  return number;
}

/* A state in forces is packed as files of format 1 have it: the inner variables by order and then
 * by axis, and last a number for each periodic axis, which is not used. */
static int packed_unknown(const vp_system *system, int position) {
  const int inner = position - system->visible.fields;
  if (!system->problem.in_forces || inner < 0)
    return position;
  return system->mechanics.channels[inner % system->axes].first + inner / system->axes;
}

static size_t spare_numbers(const vp_system *system) {
  return system->problem.in_forces ? (size_t)system->mechanics.mode_count : 0;
}

size_t vp_system_packed_size(const vp_system *system) {
  size_t size = spare_numbers(system);
  for (int i = 0; i < system->whole.fields; i++)
    size += vp_grid_store(&system->grid, system->unknowns[i].place, NULL, NULL);
  return size;
}

void vp_system_pack(const vp_system *system, const double *y, double *packed) {
  for (int position = 0; position < system->whole.fields; position++) {
    const int i = packed_unknown(system, position);
    packed +=
        vp_grid_store(&system->grid, system->unknowns[i].place, y + vp_array_at(system, i), packed);
  }
  for (size_t i = 0; i < spare_numbers(system); i++)
    packed[i] = 0;
}

void vp_system_unpack(const vp_system *system, const double *packed, double *y) {
  for (int position = 0; position < system->whole.fields; position++) {
    const int i = packed_unknown(system, position);
    packed +=
        vp_grid_load(&system->grid, system->unknowns[i].place, packed, y + vp_array_at(system, i));
  }
}
