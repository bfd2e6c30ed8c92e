/* A formula's size is its value with no cancellation: every difference counts as a sum, and every
 * wave or pulse is at its peak. So a source that is only rounding still has the size of its parts,
 * and the tolerances do not chase that noise. */
#include "solver/typical.h"

#include "term/derivative.h"

#include <math.h>
#include <stdlib.h>

/* Below this, a field counts as zero. */
static const double NOTHING = 1e-200;

static double input_size(const vp_system *system, const vp_node *input, const double *typical) {
  if (input->a == VP_KNOB)
    return 1;
  if (input->a != VP_COORDINATE && input->b < system->fields)
    return typical[input->b];
  const bool is_length = input->a == VP_COORDINATE || input->b < system->fields + system->axes;
  return is_length ? vp_grid_longest_side(&system->grid) : 1;
}

static double node_size(const vp_system *system, const vp_node *node, const double *sizes) {
  const vp_graph *g = &system->formulas.graph;
  const double a = sizes[node->a], b = vp_op_operands(node->op) == 2 ? sizes[node->b] : 0;
  switch (node->op) {
  case VP_OP_LINEAR: {
    const vp_operator op = vp_operator_of(node->b);
    return op.kind == VP_SLOPE ? a / system->grid.spacing[op.axis] : a;
  }
  case VP_OP_NEG:
  case VP_OP_ABS:
    return a;
  case VP_OP_SQRT:
    return sqrt(a);
  case VP_OP_SIN:
  case VP_OP_TAN:
  case VP_OP_ASIN:
  case VP_OP_ATAN:
  case VP_OP_TANH:
    return a > 0;
  case VP_OP_ADD:
  case VP_OP_SUB:
  case VP_OP_MIN:
  case VP_OP_MAX:
    return a + b;
  case VP_OP_MUL:
  case VP_OP_GATE:
    return a * b;
  case VP_OP_DIV:
    return b > 0 ? a / b : a;
  case VP_OP_POW:
    return !vp_graph_is_number(g, node->b) ? 1 : a > 0 ? pow(a, g->nodes[node->b].number) : 0;
  default:
    return 1;
  }
}

static void size_nodes(const vp_system *system, const double *typical, double *sizes) {
  const vp_graph *g = &system->formulas.graph;
  for (int i = 0; i < g->count; i++) {
    const vp_node *node = &g->nodes[i];
    sizes[i] = node->op == VP_OP_NUMBER  ? fabs(node->number)
               : node->op == VP_OP_INPUT ? input_size(system, node, typical)
                                         : node_size(system, node, sizes);
  }
}

/* A gain lasts for the field's own time of turnover, or else for the longest that any field has. */
static double reach(const vp_system *system, int i, const int *turnover, const double *sizes) {
  double slowest = INFINITY;
  for (int k = 0; k < system->fields; k++)
    if (sizes[turnover[k]] > 0)
      slowest = fmin(slowest, sizes[turnover[k]]);
  const double rate = sizes[turnover[i]] > 0 ? sizes[turnover[i]] : isinf(slowest) ? 1 : slowest;
  double size = sizes[system->field[i].source] / rate;
  for (int side = 0; side < 4; side++)
    if (system->edges[side].values[i] >= 0)
      size = fmax(size, sizes[system->edges[side].values[i]]);
  return size;
}

static double most_for(const vp_system *system, int i) {
  const double uniform = fabs(system->tissue->fields[i].uniform);
  return uniform > 0 ? uniform : 1;
}

/* One field may feed the next, so sizes spread from pass to pass. */
static void size_empty_fields(vp_system *system, double *typical) {
  vp_graph *g = &system->formulas.graph;
  int turnover[VP_MAX_FIELDS] = {VP_ZERO};
  bool is_empty[VP_MAX_FIELDS] = {false};
  for (int i = 0; i < system->fields; i++) {
    turnover[i] = vp_graph_derivative(g, system->field[i].source, system->field[i].value);
    is_empty[i] = typical[i] == 0;
  }
  double *sizes = calloc((size_t)g->count, sizeof *sizes);
  g->failed |= !sizes;
  for (int pass = 0; sizes && pass < system->fields; pass++) {
    size_nodes(system, typical, sizes);
    for (int i = 0; i < system->fields; i++) {
      const double size = reach(system, i, turnover, sizes);
      if (is_empty[i] && size > NOTHING)
        typical[i] = fmax(typical[i], fmin(size, most_for(system, i)));
    }
  }
  free(sizes);
}

void vp_typical_sizes(vp_system *system, const double *y, double *typical) {
  bool any_empty = false;
  for (int i = 0; i < system->fields; i++) {
    const vp_extent c = vp_array_extent(&system->grid, VP_CENTRES, y + vp_array_at(system, i));
    if (typical[i] == 0 && fmax(c.high, -c.low) > NOTHING)
      typical[i] = fmax(c.high, -c.low);
    any_empty = any_empty || typical[i] == 0;
  }
  if (any_empty)
    size_empty_fields(system, typical);
  for (int i = 0; i < system->fields; i++)
    if (typical[i] == 0)
      typical[i] = most_for(system, i);
}
