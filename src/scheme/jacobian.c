#include "scheme/jacobian.h"

#include "base/error.h"
#include "scheme/equations.h"

#include <stdlib.h>

typedef struct {
  vp_system *system;
  const bool *varies;
  vp_changes changes;
} follower;

/* δy′ = cj δy. */
static int change_of_input(void *context, int kind, int index) {
  follower *self = context;
  vp_system *system = self->system;
  if (kind == VP_RATE)
    return vp_mul(&system->formulas.graph, vp_knob(&system->formulas, VP_KNOB_CJ),
                  vp_change(&self->changes, vp_array(system, VP_Y, index)));
  const bool varies =
      kind == VP_Y && index < system->visible.fields && (!self->varies || self->varies[index]);
  return varies ? vp_array(system, VP_DELTA, index) : VP_ZERO;
}

void vp_jacobian_vary(vp_system *system, vp_variation variation, int count, vp_result *results) {
  const vp_mechanics *m = &system->mechanics;
  follower held = {
      system, variation.varies, {&system->formulas, change_of_input, .context = &held}};
  follower full = {
      system, variation.varies, {&system->formulas, change_of_input, .context = &full}};
  const bool solves = system->problem.purpose == VP_MOTION;
  for (int k = 0; k < m->channel_count && solves; k++) {
    if (variation.stress)
      vp_changes_set(&full.changes, m->stress, variation.stress);
    (system->is_network ? vp_solve_network : vp_solve_chain)(
        system, &m->channels[k], variation.with_right, &held.changes, &full.changes);
  }
  if (variation.stress)
    vp_changes_set(&full.changes, m->stress, variation.stress);
  for (int i = 0; i < system->fields && variation.is_smooth; i++)
    if (system->field[i].smooth_equation != VP_ZERO)
      vp_changes_set(&full.changes, system->unknowns[i].equation,
                     vp_change(&full.changes, system->field[i].smooth_equation));
  for (int i = 0; i < count; i++)
    results[i].node = vp_change(&full.changes, results[i].node);
  vp_changes_free(&held.changes);
  vp_changes_free(&full.changes);
}

int vp_jacobian_rows(const vp_system *system, bool with_moments, vp_result *results) {
  int count = 0;
  for (const vp_unknown *u = system->unknowns; count < system->visible.fields; count++, u++)
    results[count] = (vp_result){u->equation, VP_TO_VECTOR, .index = count, .place = u->place};
  for (int m = 0; with_moments && m < system->mechanics.mode_count; m++)
    results[count++] = (vp_result){system->mechanics.modes[m].moment, VP_TO_NUMBER, .index = m};
  return count;
}

vp_program *vp_jacobian_compile(vp_jacobian *jacobian, int count, vp_result *results) {
  vp_formulas *f = &jacobian->system->formulas;
  const int kept = jacobian->keep.count;
  vp_collect(f, count, results);
  vp_program *program = vp_program_compile(f, count, results, &jacobian->keep);
  if (!program || !jacobian->prepare || jacobian->keep.count == kept)
    return program;
  vp_program *prepare = vp_program_compile(f, jacobian->keep.count, jacobian->keep.results, NULL);
  vp_program_free(prepare ? jacobian->prepare : program);
  jacobian->prepare = prepare ? prepare : jacobian->prepare;
  return prepare ? program : NULL;
}

/* A sum is left out: the direct solver treats it apart. */
static bool find_reach(vp_jacobian *jacobian, int count, const vp_result *results) {
  vp_formulas *f = &jacobian->system->formulas;
  int(*halves)[2] =
      calloc((size_t)f->graph.count, sizeof *halves); /* 1 + the reach along each axis */
  if (!halves)
    return false;
  for (int i = 0; i < count; i++)
    halves[results[i].node][0] = halves[results[i].node][1] = 1;
  for (int i = f->graph.count - 1; i >= 0; i--) {
    const vp_node n = f->graph.nodes[i];
    const vp_operator op = vp_operator_of(n.op == VP_OP_LINEAR ? n.b : 0);
    for (int axis = 0; axis < 2 && halves[i][0] && !vp_operator_reduces(op); axis++) {
      const int far =
          halves[i][axis] + (n.op == VP_OP_LINEAR && op.axis == axis ? vp_operator_reach(op) : 0);
      for (int k = 0; k < vp_op_operands(n.op); k++)
        if (halves[k ? n.b : n.a][axis] < far)
          halves[k ? n.b : n.a][axis] = far;
      if (n.op == VP_OP_INPUT && n.a == VP_DELTA && jacobian->reach[n.b] < far / 2)
        jacobian->reach[n.b] = far / 2;
    }
  }
  free(halves);
  return true;
}

static bool compile_elimination(vp_jacobian *jacobian) {
  vp_system *system = jacobian->system;
  const int visible = system->visible.fields, inner = system->whole.fields - visible;
  const bool none[VP_MAX_FIELDS + 2] = {false};
  vp_result results[VP_MAX_UNKNOWNS];
  const int count = vp_jacobian_rows(system, true, results);
  vp_jacobian_vary(system, (vp_variation){none, true, 0, jacobian->is_smooth}, count, results);
  for (int i = 0; i < visible; i++)
    results[i].node =
        vp_sub(&system->formulas.graph, vp_array(system, VP_TARGET, i), results[i].node);
  jacobian->reduce = vp_jacobian_compile(jacobian, count, results);
  for (int i = 0; i < inner; i++)
    results[i] = (vp_result){vp_array(system, VP_Y, visible + i), VP_TO_VECTOR,
                             .index = visible + i, .place = system->unknowns[visible + i].place};
  vp_jacobian_vary(system, (vp_variation){.with_right = true}, inner, results);
  jacobian->recover = vp_jacobian_compile(jacobian, inner, results);
  return jacobian->reduce && jacobian->recover;
}

static vp_status init(vp_jacobian *jacobian, vp_system *system, bool is_smooth, vp_error *error) {
  *jacobian = (vp_jacobian){.system = system, .is_smooth = is_smooth};
  vp_result results[VP_MAX_FIELDS + 2 + VP_MAX_MODES];
  const int visible = system->visible.fields, count = vp_jacobian_rows(system, true, results);
  vp_jacobian_vary(system, (vp_variation){.is_smooth = is_smooth}, count, results);
  jacobian->apply = vp_jacobian_compile(jacobian, visible, results);
  jacobian->moments = vp_jacobian_compile(jacobian, count - visible, results + visible);
  if (jacobian->apply && jacobian->moments && find_reach(jacobian, visible, results) &&
      compile_elimination(jacobian))
    jacobian->prepare =
        vp_program_compile(&system->formulas, jacobian->keep.count, jacobian->keep.results, NULL);
  return jacobian->prepare ? VP_OK : vp_no_memory(error);
}

vp_status vp_jacobian_init(vp_jacobian *jacobian, vp_system *system, vp_error *error) {
  return init(jacobian, system, false, error);
}

vp_status vp_jacobian_init_smooth(vp_jacobian *jacobian, vp_system *system, vp_error *error) {
  return init(jacobian, system, true, error);
}

void vp_jacobian_free(vp_jacobian *jacobian) {
  vp_program_free(jacobian->prepare);
  vp_program_free(jacobian->apply);
  vp_program_free(jacobian->moments);
  vp_program_free(jacobian->reduce);
  vp_program_free(jacobian->recover);
  vp_keep_free(&jacobian->keep);
}

void vp_jacobian_aim(vp_jacobian *jacobian, vp_state at, double cj) {
  vp_system *system = jacobian->system;
  jacobian->at = at;
  jacobian->cj = system->formulas.knobs[VP_KNOB_CJ] = cj;
  if (system->axes > 0 && !system->is_network)
    vp_chain_set_knobs(system, cj);
}

void vp_jacobian_update(const vp_jacobian *jacobian) {
  const vp_run run = vp_run_at(jacobian->at);
  vp_program_run(jacobian->prepare, &run);
}

void vp_jacobian_apply(const vp_jacobian *jacobian, const double *x, double *out,
                       const double *imposed, double *found) {
  vp_program_run(jacobian->apply,
                 &(vp_run){{[VP_DELTA] = x}, out, .imposed = imposed, .found = found});
}

void vp_jacobian_moments(const vp_jacobian *jacobian, const double *x, double *moments) {
  vp_program_run(jacobian->moments, &(vp_run){{[VP_DELTA] = x}, .numbers = moments});
}

void vp_jacobian_reduce(const vp_jacobian *jacobian, const double *r, double *delta,
                        double *moments) {
  double inner[VP_MAX_MODES] = {0};
  vp_program_run(jacobian->reduce, &(vp_run){{[VP_TARGET] = r}, delta, .numbers = inner});
  for (int m = 0; m < jacobian->system->mechanics.mode_count; m++)
    moments[m] -= inner[m];
}

void vp_jacobian_recover(const vp_jacobian *jacobian, const double *r, double *delta) {
  vp_program_run(jacobian->recover,
                 &(vp_run){{[VP_DELTA] = delta, [VP_TARGET] = r}, .vector = delta});
}
