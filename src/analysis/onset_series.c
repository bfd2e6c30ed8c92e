#include "analysis/onset_series.h"

#include "base/error.h"
#include "scheme/equations.h"
#include "stability/steady.h"
#include "term/derivative.h"

#include <math.h>

enum { ORDER = 3, OPERATIONS = VP_OP_AT_LEAST + 1 };

struct vp_series_step {
  double d[ORDER + 1][ORDER + 1]; /* the value, differentiated i times by a and j times by b */
  bool varies;
  double complex term[VP_SERIES_TERMS];
};

/* An operation on two inputs, with all of its derivatives. */
typedef struct {
  vp_graph graph;
  int d[ORDER + 1][ORDER + 1];
  double *values;
} operation;

static bool differentiate(operation *o, vp_op op, vp_arena *arena) {
  vp_graph *g = &o->graph;
  if (!vp_graph_init(g))
    return false;
  const int a = vp_graph_input(g, 0, 0), b = vp_graph_input(g, 0, 1);
  for (int i = 0; i <= ORDER; i++)
    for (int j = 0; i + j <= ORDER; j++)
      o->d[i][j] = j > 0   ? vp_graph_derivative(g, o->d[i][j - 1], b)
                   : i > 0 ? vp_graph_derivative(g, o->d[i - 1][0], a)
                           : vp_graph_apply(g, op, a, b);
  o->values = g->failed ? NULL : vp_arena_take(arena, (size_t)g->count, sizeof *o->values);
  return o->values;
}

static double read_operand(void *operands, int kind, int index) {
  (void)kind;
  return ((const double *)operands)[index];
}

static bool is_corner(vp_op op, double a, double b) {
  const bool has_one =
      op == VP_OP_ABS || op == VP_OP_MIN || op == VP_OP_MAX || op == VP_OP_AT_LEAST;
  return has_one && fabs(a - b) <= 1e-12 * fabs(a);
}

static void expand_operation(vp_series *series, const operation *o, vp_node node,
                             vp_series_step *step) {
  const vp_series_step *a = &series->at[node.a], *b = &series->at[node.b];
  double operands[2] = {a->d[0][0], b->d[0][0]};
  vp_graph_evaluate(&o->graph, o->graph.count, read_operand, operands, o->values);
  step->varies = a->varies || b->varies;
  for (int i = 0; i <= (a->varies ? ORDER : 0); i++)
    for (int j = 0; j <= (b->varies ? ORDER - i : 0); j++) {
      step->d[i][j] = o->values[o->d[i][j]];
      if (!isfinite(step->d[i][j]) && !series->flaw)
        series->flaw = "a term does not have three finite derivatives at the uniform state";
    }
  if (step->varies && is_corner(node.op, operands[0], operands[1]))
    series->flaw = "a term has a corner (abs, min or max) at the uniform state";
}

static void expand_leaf(vp_series *series, vp_node node, vp_series_step *step) {
  if (node.op == VP_OP_NUMBER) {
    step->d[0][0] = node.number;
  } else if (node.op == VP_OP_LINEAR) {
    step->d[0][0] = vp_operator_of(node.b).kind == VP_SLOPE ? 0 : series->at[node.a].d[0][0];
    step->varies = true;
  } else if (node.a == VP_Y || node.a == VP_RATE) {
    step->d[0][0] = node.a == VP_Y && node.b < series->system->fields ? series->state[node.b] : 0;
    step->varies = true;
  } else {
    series->flaw = "a term reads x, y or t";
  }
}

static int equation_of(const vp_system *system, int unknown, bool is_uniform) {
  const vp_mechanics *m = &system->mechanics;
  const int axis = unknown - system->fields;
  return is_uniform && !m->is_held && axis >= 0 && axis < m->mode_count
             ? m->modes[axis].moment
             : system->unknowns[unknown].equation;
}

/* Differentiates each node that an equation needs, at the uniform state. */
static bool expand(vp_series *series) {
  const vp_graph *g = &series->system->formulas.graph;
  bool *used = vp_arena_take(&series->arena, (size_t)g->count, sizeof *used);
  series->steps = vp_arena_take(&series->arena, (size_t)g->count, sizeof *series->steps);
  series->at = vp_arena_take(&series->arena, (size_t)g->count, sizeof *series->at);
  if (series->arena.failed)
    return false;
  for (int i = 0; i < 2 * series->system->count; i++)
    used[equation_of(series->system, i / 2, i % 2)] = true;
  vp_graph_mark(g, g->count, used);
  operation operations[OPERATIONS] = {0};
  bool has_memory = true;
  for (int i = 0; i < g->count && has_memory; i++) {
    const vp_node node = g->nodes[i];
    operation *o = &operations[node.op];
    if (!used[i])
      continue;
    if (node.op <= VP_OP_LINEAR)
      expand_leaf(series, node, &series->at[i]);
    else if (o->values || differentiate(o, node.op, &series->arena))
      expand_operation(series, o, node, &series->at[i]);
    else
      has_memory = false;
    if (series->at[i].varies)
      series->steps[series->step_count++] = i;
  }
  for (int op = 0; op < OPERATIONS; op++)
    vp_graph_free(&operations[op].graph);
  return has_memory;
}

vp_status vp_series_init(vp_series *series, const vp_model *model, int dim, vp_error *error) {
  *series = (vp_series){.settings = {.cells = {8, dim == 2 ? 8 : 0}, .length = {1, 1}}};
  const vp_problem problem = {
      .model = model, .settings = &series->settings, .order = 4, .is_continuum = true};
  VP_TRY(vp_steady_state(model, NULL, series->state, error));
  VP_TRY(vp_system_create(&problem, &series->system, error));
  for (int axis = 0; axis < 2; axis++)
    if (vp_write_term(series->system, series->system->tissue->force[axis], VP_CENTRES) != VP_ZERO)
      series->flaw = "the tissue has a body force, which singles out a direction";
  return expand(series) ? VP_OK : vp_no_memory(error);
}

void vp_series_free(vp_series *series) {
  vp_system_free(series->system);
  vp_arena_free(&series->arena);
}

/* Faà di Bruno's formula: the sum over the ways to split a term into two or three others. */
static double complex products(const vp_series_step *step, const vp_series_step *operands[2],
                               int term) {
  double complex sum = 0;
  for (int part = 1; 2 * part < term; part++)
    for (int by = 0; by < 4 && (part & term) == part; by++) {
      const int p = by & 1, q = by >> 1;
      sum += step->d[2 - p - q][p + q] * operands[p]->term[part] * operands[q]->term[term - part];
    }
  for (int by = 0; by < 8 && term == 7; by++) {
    const int p = by & 1, q = by >> 1 & 1, r = by >> 2;
    sum += step->d[3 - p - q - r][p + q + r] * operands[p]->term[1] * operands[q]->term[2] *
           operands[r]->term[4];
  }
  return sum;
}

static double complex symbol_of(vp_operator op, const double k[2]) {
  switch (op.kind) {
  case VP_SLOPE:
    return I * k[op.axis];
  case VP_MIDDLE:
    return 1;
  case VP_SUM:
    return k[0] == 0 && k[1] == 0;
  default:
    return NAN;
  }
}

void vp_series_term(vp_series *series, int term, const double k[2], const double complex *y,
                    const double complex *rate, double complex *equations) {
  const vp_system *system = series->system;
  for (int s = 0; s < series->step_count; s++) {
    const vp_node *node = &system->formulas.graph.nodes[series->steps[s]];
    vp_series_step *step = &series->at[series->steps[s]];
    if (node->op == VP_OP_INPUT) {
      step->term[term] = (node->a == VP_Y ? y : rate)[node->b];
    } else if (node->op == VP_OP_LINEAR) {
      step->term[term] = symbol_of(vp_operator_of(node->b), k) * series->at[node->a].term[term];
    } else {
      const vp_series_step *operands[2] = {&series->at[node->a], &series->at[node->b]};
      step->term[term] =
          step->d[1][0] * operands[0]->term[term] + step->d[0][1] * operands[1]->term[term];
      if (term & (term - 1) && node->op != VP_OP_ADD && node->op != VP_OP_SUB)
        step->term[term] += products(step, operands, term);
    }
  }
  for (int i = 0; i < system->count; i++)
    equations[i] = series->at[equation_of(system, i, k[0] == 0 && k[1] == 0)].term[term];
}
