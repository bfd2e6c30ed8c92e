#include "term/graph.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 64, MOST_NODES = 1 << 22 };

/* Whole powers up to this one become products, which vectorise. */
enum { LARGEST_PRODUCT = 16 };

static double bernoulli(double p) {
  return p == 0 ? 1 : p > 700 ? 0 : p / expm1(p);
}

double vp_op_value(vp_op op, double a, double b) {
  switch (op) {
  case VP_OP_NEG:
    return -a;
  case VP_OP_EXP:
    return exp(a);
  case VP_OP_LOG:
    return log(a);
  case VP_OP_SQRT:
    return sqrt(a);
  case VP_OP_ABS:
    return fabs(a);
  case VP_OP_SIN:
    return sin(a);
  case VP_OP_COS:
    return cos(a);
  case VP_OP_TAN:
    return tan(a);
  case VP_OP_ASIN:
    return asin(a);
  case VP_OP_ACOS:
    return acos(a);
  case VP_OP_ATAN:
    return atan(a);
  case VP_OP_TANH:
    return tanh(a);
  case VP_OP_BERNOULLI:
    return bernoulli(a);
  case VP_OP_BERNOULLI_SLOPE:
    return a < 1e-3 ? a / 6 - 0.5 : (1 - bernoulli(a) - a) * bernoulli(a) / a;
  case VP_OP_ADD:
    return a + b;
  case VP_OP_SUB:
    return a - b;
  case VP_OP_MUL:
    return a * b;
  case VP_OP_DIV:
    return a / b;
  case VP_OP_POW:
    return pow(a, b);
  case VP_OP_MIN:
    return a < b || isnan(a) ? a : b;
  case VP_OP_MAX:
    return a > b || isnan(a) ? a : b;
  case VP_OP_ATAN2:
    return atan2(a, b);
  case VP_OP_GATE:
    return a == 0 || b == 0 ? 0 : a * b;
  case VP_OP_ABOVE:
    return 0.5 * ((a > b) + (a >= b));
  case VP_OP_AT_LEAST:
    return a >= b;
  default:
    return NAN;
  }
}

/* ---- The table of nodes ---- */

static uint64_t bits_of(double number) {
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  return bits;
}

/* Where the node is in the table, or the empty place where it belongs. Entries are positions + 1.
 */
static int *entry_for(const vp_graph *graph, vp_node node) {
  const uint64_t odd = 0x9e3779b97f4a7c15, bits = bits_of(node.number);
  uint64_t hash = ((bits ^ bits >> 32) + (uint64_t)node.op) * odd;
  hash = ((hash + (uint64_t)node.a) * odd + (uint64_t)node.b) * odd;
  for (uint64_t at = hash >> 32;; at++) {
    int *entry = &graph->table[at & (2 * (uint64_t)graph->capacity - 1)];
    if (!*entry)
      return entry;
    const vp_node *old = &graph->nodes[*entry - 1];
    if (old->op == node.op && old->a == node.a && old->b == node.b && bits_of(old->number) == bits)
      return entry;
  }
}

static bool grow(vp_graph *graph) {
  const int capacity = graph->capacity ? 2 * graph->capacity : FIRST_CAPACITY;
  vp_node *nodes =
      capacity > MOST_NODES ? NULL : realloc(graph->nodes, (size_t)capacity * sizeof *nodes);
  graph->nodes = nodes ? nodes : graph->nodes;
  int *table = nodes ? calloc(2 * (size_t)capacity, sizeof *table) : NULL;
  graph->failed |= !table;
  if (!table)
    return false;
  free(graph->table);
  graph->table = table;
  graph->capacity = capacity;
  for (int i = 0; i < graph->count; i++)
    *entry_for(graph, nodes[i]) = i + 1;
  return true;
}

static int intern(vp_graph *graph, vp_node node) {
  if (graph->failed || (graph->count == graph->capacity && !grow(graph)))
    return VP_ZERO;
  int *entry = entry_for(graph, node);
  if (!*entry) {
    graph->nodes[graph->count] = node;
    *entry = ++graph->count;
  }
  return *entry - 1;
}

bool vp_graph_init(vp_graph *graph) {
  *graph = (vp_graph){0};
  (void)vp_graph_number(graph, 0);
  (void)vp_graph_number(graph, 1);
  return !graph->failed;
}

void vp_graph_free(vp_graph *graph) {
  free(graph->nodes);
  free(graph->table);
  *graph = (vp_graph){0};
}

int vp_graph_number(vp_graph *graph, double value) {
  return intern(graph, (vp_node){.op = VP_OP_NUMBER, .number = value == 0 ? 0 : value});
}

int vp_graph_input(vp_graph *graph, int kind, int index) {
  return intern(graph, (vp_node){.op = VP_OP_INPUT, .a = kind, .b = index});
}

/* ---- Operations ---- */

/* NOLINTBEGIN(misc-no-recursion): each rule calls for a simpler operation. */
static int whole_power(vp_graph *graph, int base, int exponent) {
  int product = VP_ONE;
  for (int rest = abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2)
      product = vp_mul(graph, product, base);
    if (rest > 1)
      base = vp_mul(graph, base, base);
  }
  return exponent < 0 ? vp_div(graph, VP_ONE, product) : product;
}

/* A number comes first in a product, and joins the number of the other factor. */
static int product(vp_graph *graph, vp_op op, int a, int b) {
  if (vp_graph_is_number(graph, b) || (!vp_graph_is_number(graph, a) && b < a))
    return product(graph, op, b, a);
  if (a == VP_ZERO || a == VP_ONE)
    return a == VP_ZERO ? a : b;
  const vp_node x = graph->nodes[a], y = graph->nodes[b];
  if (x.op != VP_OP_NUMBER || !isfinite(x.number))
    return intern(graph, (vp_node){op, a, b, 0});
  if (y.op == VP_OP_MUL && vp_graph_is_number(graph, y.a) &&
      isnormal(x.number * graph->nodes[y.a].number))
    return vp_scale(graph, x.number * graph->nodes[y.a].number, y.b);
  return intern(graph, (vp_node){VP_OP_MUL, a, b, 0});
}

int vp_graph_apply(vp_graph *graph, vp_op op, int a, int b) {
  if (graph->failed)
    return VP_ZERO;
  if (op == VP_OP_LINEAR)
    return a == VP_ZERO ? a : intern(graph, (vp_node){op, a, b, 0});
  b = vp_op_operands(op) == 2 ? b : VP_ZERO;
  const double x = graph->nodes[a].number, y = graph->nodes[b].number;
  const bool by_number = vp_graph_is_number(graph, b);
  if (by_number && vp_graph_is_number(graph, a))
    return vp_graph_number(graph, vp_op_value(op, x, y));
  if (op == VP_OP_MUL || op == VP_OP_GATE)
    return product(graph, op, a, b);
  if (op == VP_OP_NEG || (op == VP_OP_SUB && a == VP_ZERO))
    return vp_scale(graph, -1, op == VP_OP_NEG ? a : b);
  if ((op == VP_OP_ADD || op == VP_OP_SUB) && b == VP_ZERO)
    return a;
  if ((op == VP_OP_SUB && a == b) || (op == VP_OP_DIV && a == VP_ZERO))
    return VP_ZERO;
  if (op == VP_OP_ADD && b < a)
    return vp_add(graph, b, a);
  if (op == VP_OP_ADD && a == VP_ZERO)
    return b;
  if (op == VP_OP_DIV && by_number && isnormal(1 / y))
    return vp_scale(graph, 1 / y, a);
  if (op == VP_OP_POW && by_number && y == floor(y) && fabs(y) <= LARGEST_PRODUCT)
    return whole_power(graph, a, (int)y);
  return intern(graph, (vp_node){op, a, b, 0});
}
/* NOLINTEND(misc-no-recursion) */

/* ---- Whole formulas ---- */

void vp_graph_mark(const vp_graph *graph, int count, bool *used) {
  for (int i = count - 1; i >= 0; i--) {
    const vp_node *node = &graph->nodes[i];
    const int operands = used[i] ? vp_op_operands(node->op) : 0;
    if (operands > 0)
      used[node->a] = true;
    if (operands > 1)
      used[node->b] = true;
  }
}

int vp_graph_import(vp_graph *graph, const vp_graph *from, int node, vp_binder *bind,
                    void *context) {
  if (vp_graph_is_number(from, node))
    return vp_graph_number(graph, from->nodes[node].number);
  bool *used = calloc((size_t)node + 1, sizeof *used);
  int *place = calloc((size_t)node + 1, sizeof *place), result = VP_ZERO;
  graph->failed |= !used || !place;
  if (used && place) {
    used[node] = true;
    vp_graph_mark(from, node + 1, used);
    for (int i = 0; i <= node; i++) {
      const vp_node old = from->nodes[i];
      if (!used[i])
        continue;
      place[i] = old.op == VP_OP_NUMBER ? vp_graph_number(graph, old.number)
                 : old.op == VP_OP_INPUT
                     ? bind(context, old.a, old.b)
                     : vp_graph_apply(graph, old.op, place[old.a],
                                      old.op == VP_OP_LINEAR ? old.b : place[old.b]);
    }
    result = place[node];
  }
  free(used);
  free(place);
  return result;
}

void vp_graph_evaluate(const vp_graph *graph, int count, vp_reader *read, void *context,
                       double *values) {
  for (int i = 0; i < count; i++) {
    const vp_node *node = &graph->nodes[i];
    values[i] = node->op == VP_OP_NUMBER  ? node->number
                : node->op == VP_OP_INPUT ? read(context, node->a, node->b)
                : node->op == VP_OP_LINEAR
                    ? NAN
                    : vp_op_value(node->op, values[node->a], values[node->b]);
  }
}
