#include "analysis/branch_equations.h"

#include "base/error.h"
#include "law/network.h"
#include "scheme/equations.h"

#include <stdlib.h>
#include <string.h>

static bool reads(const vp_tissue *tissue, vp_input kind) {
  for (int i = 0; i < tissue->graph->count; i++)
    if (tissue->reads[i] & VP_READS(kind))
      return true;
  return false;
}

/* The most parts in series that flow for ever; 0 for a solid. */
/* NOLINTNEXTLINE(misc-no-recursion): a law's depth is limited. */
static int flowing_parts(const vp_law *law) {
  int count = law->kind == VP_LAW_DASHPOT;
  for (size_t i = 0; i < law->count; i++) {
    const int own = flowing_parts(law->parts[i]);
    if (law->kind == VP_LAW_PARALLEL && own == 0)
      return 0;
    count = law->kind == VP_LAW_SERIES ? count + own : own > count ? own : count;
  }
  return count;
}

static void classify(vp_standing *self) {
  vp_system *system = self->system;
  const vp_tissue *tissue = system->tissue;
  if (system->axes == 0 || vp_write_term(system, tissue->tether, VP_CENTRES) != VP_ZERO)
    return;
  const vp_blend low = system->chain.row[0];
  self->is_fluid = !reads(tissue, VP_IN_DILATION) &&
                   (system->is_network ? flowing_parts(tissue->law) > 0 : low.b == 0 && low.c == 0);
  self->slides = !self->is_fluid && system->mechanics.has_drag;
}

/* At rest, a fluid's inner variables are just their multiples of the strain. */
static bool compile_flow(vp_standing *self) {
  vp_system *system = self->system;
  vp_result results[VP_MAX_UNKNOWNS];
  int count = 0;
  for (int i = system->visible.fields; i < system->whole.fields && self->is_fluid; i++)
    if (system->unknowns[i].at_rest != VP_ZERO)
      results[count++] = (vp_result){system->unknowns[i].at_rest, VP_TO_VECTOR, .index = i,
                                     .place = system->unknowns[i].place};
  self->flow = count ? vp_program_compile(&system->formulas, count, results, NULL) : NULL;
  return self->flow || !count;
}

static vp_status build(vp_standing *self, const vp_model *model,
                       const vp_simulation_options *settings, int parameter, double value,
                       vp_error *error) {
  const vp_tissue *tissue = vp_model_tissue(model);
  double values[VP_MAX_PARAMETERS];
  memcpy(values, tissue->parameters, (size_t)tissue->parameter_count * sizeof *values);
  values[parameter] = value;
  VP_TRY(vp_model_with_values(model, values, &self->model, error));
  const vp_problem problem = {self->model, settings, .purpose = VP_MOTION,
                              .order = settings->order};
  VP_TRY(vp_system_create(&problem, &self->system, error));
  classify(self);
  double **vectors[] = {&self->y, &self->yp, &self->dy, &self->dyp};
  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    *vectors[i] = vp_arena_take(&self->arena, vp_space_size(&self->system->whole), sizeof(double));
  return compile_flow(self) && !self->arena.failed ? VP_OK : vp_no_memory(error);
}

vp_status vp_standing_create(const vp_model *model, const vp_simulation_options *settings,
                             int parameter, double value, vp_standing **standing, vp_error *error) {
  *standing = calloc(1, sizeof **standing);
  const vp_status status =
      *standing ? build(*standing, model, settings, parameter, value, error) : vp_no_memory(error);
  if (status != VP_OK) {
    vp_standing_free(*standing);
    *standing = NULL;
  }
  return status;
}

void vp_standing_free(vp_standing *self) {
  if (!self)
    return;
  vp_direct_free(self->direct);
  vp_jacobian_free(&self->jacobian);
  vp_program_free(self->flow);
  vp_program_free(self->change);
  vp_system_free(self->system);
  vp_model_free(self->model);
  vp_arena_free(&self->arena);
  free(self);
}

/* ---- What can be followed ---- */

static vp_status check_time(vp_system *system, vp_error *error) {
  const int time = vp_knob(&system->formulas, VP_KNOB_TIME);
  const vp_graph *graph = &system->formulas.graph;
  bool *used = calloc((size_t)graph->count, sizeof *used);
  if (!used)
    return vp_no_memory(error);
  for (int i = 0; i < system->whole.fields; i++)
    used[system->unknowns[i].equation] = true;
  vp_graph_mark(graph, graph->count, used);
  const bool changes = used[time];
  free(used);
  return changes ? vp_fail(error, VP_INVALID,
                           "a term or an edge depends on t, so nothing stays steady; put a "
                           "parameter or a number in its place")
                 : VP_OK;
}

static bool is_only_carried(vp_system *system, int i) {
  const vp_species *species = &system->tissue->fields[i];
  bool inert = system->field[i].source == VP_ZERO && !system->field[i].diffuses &&
               species->long_range_diffusion == VP_ZERO;
  for (int j = 0; j < system->fields; j++)
    inert = inert && species->taxis[j] == VP_ZERO && species->long_range_taxis[j] == VP_ZERO;
  return inert;
}

vp_status vp_standing_check(vp_standing *self, vp_error *error) {
  vp_system *system = self->system;
  const vp_tissue *tissue = system->tissue;
  VP_TRY(check_time(system, error));
  for (int i = 0; i < system->fields; i++)
    if (is_only_carried(system, i))
      return vp_fail(error, VP_INVALID,
                     "the steady states are not isolated, so they form no branch: %s has neither "
                     "a source nor diffusion, and keeps whatever profile its past has left. %s",
                     tissue->fields[i].name,
                     tissue->is_paper && i == VP_FIELD_RHO
                         ? "Turnover would make them isolated, as with turnover = function(n, "
                           "rho) return 0.1 * (1 - rho) end"
                         : "A source that turns it over, or diffusion, would make them isolated");
  if (self->is_fluid && system->is_network && flowing_parts(tissue->law) > 1)
    return vp_fail(error, VP_INVALID,
                   "this law has varying moduli and two parts in series that both flow for ever; "
                   "write them as one dashpot");
  for (int side = 0; side < 4 && self->is_fluid; side++)
    if (system->edges[side].displacement != VP_ZERO)
      return vp_fail(error, VP_INVALID,
                     "a fluid forgets an edge's displacement, so a steady state has none; leave "
                     "it out");
  return VP_OK;
}

bool vp_standing_is_symmetric(vp_standing *self, int axis) {
  vp_system *system = self->system;
  if (axis >= system->grid.dim || system->grid.wall[axis] ||
      reads(system->tissue, axis ? VP_IN_Y : VP_IN_X))
    return false;
  int traits = 0;
  for (const vp_edge_parts *edge = system->edges; edge < system->edges + 4; edge++) {
    traits |= vp_traits(&system->formulas, edge->load);
    traits |= vp_traits(&system->formulas, edge->displacement);
    for (int i = 0; i < system->fields; i++)
      traits |= edge->values[i] < 0 ? 0 : vp_traits(&system->formulas, edge->values[i]);
  }
  return !(traits & VP_ON_PLACE);
}

/* ---- Between x and y ---- */

/* From x, in `y`, to y and y′. */
static void split(const vp_standing *self, double *y, double *yp) {
  const vp_system *system = self->system;
  const ptrdiff_t u = vp_array_at(system, system->fields);
  const size_t bytes = (size_t)vp_array_at(system, system->axes) * sizeof *y;
  vp_vector_fill(&system->whole, 0, yp);
  if (!self->is_fluid)
    return;
  memcpy(yp + u, y + u, bytes);
  memset(y + u, 0, bytes);
  if (self->flow)
    vp_program_run(self->flow, &(vp_run){{[VP_Y] = yp}, .vector = yp});
}

static void drop_strain(vp_standing *self, double *y) {
  if (!self->flow)
    return;
  vp_vector_fill(&self->system->whole, 0, self->dyp);
  vp_program_run(self->flow, &(vp_run){{[VP_Y] = y}, .vector = self->dyp});
  vp_vector_sum(&self->system->whole, 1, y, -1, self->dyp, y);
}

void vp_standing_adopt(vp_standing *self, double *y, const double *yp) {
  const vp_system *system = self->system;
  const ptrdiff_t u = vp_array_at(system, system->fields);
  drop_strain(self, y);
  if (self->is_fluid)
    memcpy(y + u, yp + u, (size_t)vp_array_at(system, system->axes) * sizeof *y);
}

void vp_standing_place(vp_standing *self) {
  split(self, self->y, self->yp);
}

/* ---- G, A and B ---- */

/* Where nothing holds the body, its moments only choose a frame, and no step changes them. */
static void keep_frame(const vp_standing *self, vp_misfit *misfit) {
  if (!self->system->mechanics.is_held)
    memset(misfit->moments, 0, sizeof misfit->moments);
}

void vp_standing_residual(vp_standing *self, vp_misfit *misfit) {
  vp_system_residual(self->system, vp_standing_state(self), misfit->rows, misfit->moments);
  keep_frame(self, misfit);
}

static int change_of_input(void *context, int kind, int index) {
  return kind > VP_RATE ? VP_ZERO : vp_array(context, kind == VP_Y ? VP_DELTA : VP_TARGET, index);
}

static vp_program *compile_change(vp_system *system) {
  vp_changes changes = {&system->formulas, change_of_input, .context = system};
  vp_result results[VP_MAX_UNKNOWNS + VP_MAX_MODES];
  int count = 0;
  for (const vp_unknown *u = system->unknowns; count < system->whole.fields; count++, u++)
    results[count] = (vp_result){vp_change(&changes, u->equation), VP_TO_VECTOR, .index = count,
                                 .place = u->place};
  for (int m = 0; m < system->mechanics.mode_count; m++)
    results[count++] = (vp_result){vp_change(&changes, system->mechanics.modes[m].moment),
                                   VP_TO_NUMBER, .index = m};
  vp_changes_free(&changes);
  return vp_program_compile(&system->formulas, count, results, NULL);
}

bool vp_standing_change(vp_standing *self, bool by_rate, vp_misfit *misfit) {
  if (!self->change)
    self->change = compile_change(self->system);
  if (!self->change)
    return false;
  split(self, self->dy, self->dyp);
  if (by_rate)
    vp_vector_fill(&self->system->whole, 0, self->dyp);
  vp_run run = vp_run_at(vp_standing_state(self));
  run.from[VP_DELTA] = by_rate ? self->dyp : self->dy;
  run.from[VP_TARGET] = by_rate ? self->dy : self->dyp;
  run.vector = misfit->rows;
  run.numbers = misfit->moments;
  vp_program_run(self->change, &run);
  keep_frame(self, misfit);
  return true;
}

vp_status vp_standing_factor(vp_standing *self, double shift, vp_error *error) {
  if (!self->jacobian.system)
    VP_TRY(vp_jacobian_init(&self->jacobian, self->system, error));
  vp_jacobian_aim(&self->jacobian, vp_standing_state(self), shift);
  vp_jacobian_update(&self->jacobian);
  if (!self->direct)
    VP_TRY(vp_direct_create(&self->jacobian, &self->direct, error));
  const vp_status status = vp_direct_factor(self->direct, true);
  if (status == VP_NO_MEMORY)
    return vp_no_memory(error);
  return status == VP_OK ? VP_OK : vp_fail(error, status, "the equations are singular");
}

/* The simulation's Jacobian gives δu, and δv is the shift times that. */
void vp_standing_solve(vp_standing *self, vp_misfit *misfit) {
  const vp_system *system = self->system;
  vp_jacobian_reduce(&self->jacobian, misfit->rows, self->dy, misfit->moments);
  keep_frame(self, misfit);
  vp_direct_solve(self->direct, misfit->moments, self->dy);
  vp_jacobian_recover(&self->jacobian, misfit->rows, self->dy);
  drop_strain(self, self->dy);
  double *u = self->dy + vp_array_at(system, system->fields);
  if (self->is_fluid)
    vp_vector_scale(&(vp_space){&system->grid, system->axes, 1}, self->jacobian.cj, u, u);
}
