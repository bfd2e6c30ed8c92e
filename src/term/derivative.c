#include "term/derivative.h"

#include <math.h>
#include <stdlib.h>

static int above(vp_graph *g, int a, int b) {
  return vp_graph_apply(g, VP_OP_ABOVE, a, b);
}

static int of_unary(vp_graph *g, vp_op op, int self, int a) {
  switch (op) {
  case VP_OP_EXP:
    return self;
  case VP_OP_LOG:
    return vp_div(g, VP_ONE, a);
  case VP_OP_SQRT:
    return vp_div(g, vp_graph_number(g, 0.5), self);
  case VP_OP_ABS:
    return vp_sub(g, vp_scale(g, 2, above(g, a, VP_ZERO)), VP_ONE);
  case VP_OP_SIN:
    return vp_call(g, VP_OP_COS, a);
  case VP_OP_COS:
    return vp_scale(g, -1, vp_call(g, VP_OP_SIN, a));
  case VP_OP_TAN:
    return vp_add(g, VP_ONE, vp_mul(g, self, self));
  case VP_OP_ASIN:
  case VP_OP_ACOS:
    return vp_div(g, vp_graph_number(g, op == VP_OP_ASIN ? 1 : -1),
                  vp_call(g, VP_OP_SQRT, vp_sub(g, VP_ONE, vp_mul(g, a, a))));
  case VP_OP_ATAN:
    return vp_div(g, VP_ONE, vp_add(g, VP_ONE, vp_mul(g, a, a)));
  case VP_OP_TANH:
    return vp_sub(g, VP_ONE, vp_mul(g, self, self));
  case VP_OP_BERNOULLI:
    return vp_call(g, VP_OP_BERNOULLI_SLOPE, a);
  default:
    return vp_graph_number(g, NAN);
  }
}

int vp_graph_partial(vp_graph *g, int node, int operand) {
  const vp_node n = g->nodes[node];
  const int own = operand ? n.b : n.a, other = operand ? n.a : n.b;
  switch (n.op) {
  case VP_OP_ADD:
    return VP_ONE;
  case VP_OP_SUB:
    return vp_graph_number(g, operand ? -1 : 1);
  case VP_OP_MUL:
  case VP_OP_GATE:
    return other;
  case VP_OP_DIV:
    return operand ? vp_scale(g, -1, vp_mul(g, node, vp_div(g, VP_ONE, n.b)))
                   : vp_div(g, VP_ONE, n.b);
  case VP_OP_POW:
    return operand ? vp_graph_apply(g, VP_OP_GATE, node, vp_call(g, VP_OP_LOG, n.a))
                   : vp_graph_apply(g, VP_OP_GATE, n.b,
                                    vp_graph_apply(g, VP_OP_POW, n.a, vp_sub(g, n.b, VP_ONE)));
  case VP_OP_MIN:
    return above(g, other, own);
  case VP_OP_MAX:
    return above(g, own, other);
  case VP_OP_ATAN2:
    return vp_div(g, vp_scale(g, operand ? -1 : 1, other),
                  vp_add(g, vp_mul(g, n.a, n.a), vp_mul(g, n.b, n.b)));
  case VP_OP_ABOVE:
  case VP_OP_AT_LEAST:
    return VP_ZERO;
  default:
    return of_unary(g, n.op, node, n.a);
  }
}

/* Goes from the result to the operands. A zero factor outweighs an infinite one, as it must in
 * 1/(1 + exp(1000)) or sqrt(max(x, 0)). */
int vp_graph_derivative(vp_graph *graph, int node, int variable) {
  if (node < variable)
    return VP_ZERO;
  int *slope = calloc((size_t)node + 1, sizeof *slope);
  bool *varies = calloc((size_t)node + 1, sizeof *varies);
  int result = VP_ZERO;
  graph->failed |= !slope || !varies;
  if (slope && varies) {
    varies[variable] = true;
    for (int i = variable + 1; i <= node; i++) {
      const vp_node n = graph->nodes[i];
      varies[i] = n.op > VP_OP_LINEAR && (varies[n.a] || varies[n.b]);
    }
    slope[node] = VP_ONE;
    for (int i = node; i > variable; i--) {
      const vp_node n = graph->nodes[i];
      for (int k = 0; varies[i] && slope[i] != VP_ZERO && k < vp_op_operands(n.op); k++) {
        const int to = k ? n.b : n.a;
        if (varies[to])
          slope[to] =
              vp_add(graph, slope[to],
                     vp_graph_apply(graph, VP_OP_GATE, slope[i], vp_graph_partial(graph, i, k)));
      }
    }
    result = slope[variable];
  }
  free(slope);
  free(varies);
  return result;
}
