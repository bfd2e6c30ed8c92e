/* Symbolic differentiation. */
#include "term/expression_graph.h"

#include "base/error.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* Whole powers up to this one become products, which vectorise. */
enum { LARGEST_PRODUCT = 16 };

/* The nodes that one of the script's can give rise to. The most come from x^-15: seven operations,
 * each with up to four more for either derivative. */
enum { GROWTH = 64 };

static int intern(vp_expression_graph *graph, vp_expression_node node) {
  for (int i = 0; i < graph->count; i++) {
    const vp_expression_node *old = &graph->nodes[i];
    if (old->op == node.op && old->a == node.a && old->b == node.b && old->number == node.number)
      return i;
  }
  graph->nodes[graph->count] = node;
  return graph->count++;
}

static int number(vp_expression_graph *graph, double value) {
  return intern(graph, (vp_expression_node){.op = VP_XOP_NUMBER, .number = value});
}

static int unary(vp_expression_graph *graph, vp_xop op, int a) {
  return intern(graph, (vp_expression_node){.op = op, .a = a});
}

static int binary(vp_expression_graph *graph, vp_xop op, int a, int b) {
  return intern(graph, (vp_expression_node){.op = op, .a = a, .b = b});
}

static int whole_power(vp_expression_graph *graph, int base, int exponent) {
  int product = VP_NODE_ONE;
  for (int rest = abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2)
      product = product == VP_NODE_ONE ? base : binary(graph, VP_XOP_MUL, product, base);
    if (rest > 1)
      base = binary(graph, VP_XOP_MUL, base, base);
  }
  return exponent < 0 ? binary(graph, VP_XOP_DIV, VP_NODE_ONE, product) : product;
}

static int power(vp_expression_graph *graph, int base, int exponent) {
  double p = graph->nodes[exponent].number;
  if (graph->nodes[exponent].op == VP_XOP_NUMBER && p == floor(p) && fabs(p) <= LARGEST_PRODUCT)
    return whole_power(graph, base, (int)p);
  return binary(graph, VP_XOP_POW, base, exponent);
}

/* ---- Arithmetic on derivatives, most of which are 0 or 1 ---- */

static int plus(vp_expression_graph *graph, int a, int b) {
  return a == VP_NODE_ZERO ? b : b == VP_NODE_ZERO ? a : binary(graph, VP_XOP_ADD, a, b);
}

static int minus(vp_expression_graph *graph, int a, int b) {
  if (b == VP_NODE_ZERO)
    return a;
  if (graph->nodes[a].op == VP_XOP_NUMBER && graph->nodes[b].op == VP_XOP_NUMBER)
    return number(graph, graph->nodes[a].number - graph->nodes[b].number);
  return a == VP_NODE_ZERO ? unary(graph, VP_XOP_NEG, b) : binary(graph, VP_XOP_SUB, a, b);
}

static int times(vp_expression_graph *graph, int a, int b) {
  if (a == VP_NODE_ZERO || b == VP_NODE_ZERO)
    return VP_NODE_ZERO;
  return a == VP_NODE_ONE ? b : b == VP_NODE_ONE ? a : binary(graph, VP_XOP_CHAIN, a, b);
}

static int over(vp_expression_graph *graph, int a, int b) {
  return a == VP_NODE_ZERO ? a : binary(graph, VP_XOP_DIV, a, b);
}

/* (aᵇ)′ = b aᵇ⁻¹ a′ + aᵇ log(a) b′ */
static int power_derivative(vp_expression_graph *graph, int self, int da, int db) {
  int a = graph->nodes[self].a, b = graph->nodes[self].b;
  int by_base = times(graph, b, binary(graph, VP_XOP_POW, a, minus(graph, b, VP_NODE_ONE)));
  int by_exponent = times(graph, self, unary(graph, VP_XOP_LOG, a));
  return plus(graph, times(graph, by_base, da), times(graph, by_exponent, db));
}

/* `if_a` where a > b, and `if_b` where b > a. */
static int choose(vp_expression_graph *graph, int a, int b, int if_a, int if_b) {
  return plus(graph, times(graph, binary(graph, VP_XOP_ABOVE, a, b), if_a),
              times(graph, binary(graph, VP_XOP_ABOVE, b, a), if_b));
}

/* The derivative of an operation, given those of its operands. */
static int derivative(vp_expression_graph *graph, int self, int da, int db) {
  int a = graph->nodes[self].a, b = graph->nodes[self].b;
  switch (graph->nodes[self].op) {
  case VP_XOP_EXP:
    return times(graph, self, da);
  case VP_XOP_LOG:
    return over(graph, da, a);
  case VP_XOP_SQRT:
    return times(graph, over(graph, number(graph, 0.5), self), da);
  case VP_XOP_TANH:
    return times(graph, minus(graph, VP_NODE_ONE, times(graph, self, self)), da);
  case VP_XOP_ABS:
    return choose(graph, a, VP_NODE_ZERO, da, minus(graph, VP_NODE_ZERO, da));
  case VP_XOP_NEG:
    return minus(graph, VP_NODE_ZERO, da);
  case VP_XOP_ADD:
    return plus(graph, da, db);
  case VP_XOP_SUB:
    return minus(graph, da, db);
  case VP_XOP_MUL:
    return plus(graph, times(graph, b, da), times(graph, a, db));
  case VP_XOP_DIV:
    return over(graph, minus(graph, da, times(graph, self, db)), b);
  case VP_XOP_POW:
    return power_derivative(graph, self, da, db);
  case VP_XOP_MIN:
    return choose(graph, a, b, db, da);
  default: /* VP_XOP_MAX */
    return choose(graph, a, b, da, db);
  }
}

/* The derivative of the value by the node `variable`. `d` has room for each node up to the value.
 */
static int differentiate(vp_expression_graph *graph, int variable, int *d) {
  int value = graph->results[0];
  for (int i = 0; i <= value; i++) {
    vp_expression_node node = graph->nodes[i];
    int operands = vp_xop_operands(node.op);
    int da = operands > 0 ? d[node.a] : VP_NODE_ZERO, db = operands > 1 ? d[node.b] : VP_NODE_ZERO;
    bool constant = da == VP_NODE_ZERO && db == VP_NODE_ZERO;
    d[i] = i == variable ? VP_NODE_ONE : constant ? VP_NODE_ZERO : derivative(graph, i, da, db);
  }
  return d[value];
}

/* Adds one of the script's nodes; `place` says where the earlier ones went. */
static int adopt(vp_expression_graph *graph, vp_expression_node node, const int *place) {
  switch (vp_xop_operands(node.op)) {
  case 0:
    return node.op == VP_XOP_NUMBER ? number(graph, node.number)
                                    : intern(graph, (vp_expression_node){.op = node.op});
  case 1:
    return unary(graph, node.op, place[node.a]);
  default:
    return node.op == VP_XOP_POW ? power(graph, place[node.a], place[node.b])
                                 : binary(graph, node.op, place[node.a], place[node.b]);
  }
}

vp_status vp_graph_build(size_t count, const vp_expression_node *nodes, vp_expression_graph *graph,
                         vp_error *error) {
  size_t room = (count + 1) * GROWTH;
  *graph = (vp_expression_graph){.nodes = calloc(room, sizeof *graph->nodes)};
  int *work = calloc(room, sizeof *work);
  if (!graph->nodes || !work) {
    free(graph->nodes);
    free(work);
    return vp_no_memory(error);
  }
  (void)intern(graph, (vp_expression_node){.op = VP_XOP_N});
  (void)intern(graph, (vp_expression_node){.op = VP_XOP_RHO});
  (void)number(graph, 0);
  (void)number(graph, 1);
  for (size_t i = 0; i < count; i++)
    work[i] = adopt(graph, nodes[i], work);
  graph->results[0] = work[count - 1];
  graph->results[1] = differentiate(graph, VP_NODE_N, work);
  graph->results[2] = differentiate(graph, VP_NODE_RHO, work);
  free(work);
  return VP_OK;
}
