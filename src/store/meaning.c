/* Both terms are evaluated at the same scattered points. Their true values would not do: those miss
 * a change to a short pulse, or beyond a threshold. So each function gives way to one of its own
 * that is never flat, and passes on any change in its arguments. */
#include "store/meaning.h"

#include "base/error.h"
#include "base/random.h"
#include "term/parse.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The inputs lie near 1 at the first point, and spread over ever more decades at the others. */
enum { POINTS = 48 };
static const double SPREAD_PER_POINT = 0.4, ROUNDING = 1e-12;

static int input_for(void *graph, const char *name) {
  uint64_t hash = 0;
  for (const char *at = name; *at; at++)
    hash = hash * 1000003 + (unsigned char)*at;
  if (strcmp(name, "pi") == 0)
    return -1;
  return vp_graph_input(graph, (int)(hash >> 31 & INT_MAX), (int)(hash & INT_MAX));
}

static double scramble(double x, double pace) {
  return x == 0 ? 0 : x * (2 + sin(pace * (1 + log(fabs(x))) + (x < 0)));
}

static double stand_in(vp_op op, double a, double b) {
  const double pace = 0.3 + 0.01 * op;
  if (op == VP_OP_NEG || (op >= VP_OP_ADD && op <= VP_OP_DIV))
    return vp_op_value(op, a, b);
  if (vp_op_operands(op) == 1)
    return scramble(a, pace);
  const bool commutes = op == VP_OP_MIN || op == VP_OP_MAX;
  return scramble(scramble(a, pace) + scramble(b, commutes ? pace : 2 * pace), pace);
}

static void evaluate(const vp_graph *graph, int point, double *values) {
  for (int i = 0; i < graph->count; i++) {
    const vp_node *node = &graph->nodes[i];
    if (node->op == VP_OP_NUMBER)
      values[i] = node->number;
    else if (node->op == VP_OP_INPUT)
      values[i] =
          exp(SPREAD_PER_POINT * (point + 1) * vp_random_normal((uint64_t)point, (uint64_t)i));
    else
      values[i] = stand_in(node->op, values[node->a], values[node->b]);
  }
}

static vp_status compare_nodes(const vp_graph *graph, int a, int b, bool *same) {
  double *values = calloc((size_t)graph->count, sizeof *values);
  if (!values)
    return VP_NO_MEMORY;
  int agreed = 0, differed = 0;
  for (int point = 0; point < POINTS; point++) {
    evaluate(graph, point, values);
    if (isfinite(values[a]) && isfinite(values[b]))
      ++*(fabs(values[a] - values[b]) <= ROUNDING * fabs(values[a]) ? &agreed : &differed);
  }
  free(values);
  *same = a == b || (differed == 0 && agreed > POINTS / 4);
  return VP_OK;
}

vp_status vp_same_meaning(const char *a, const char *b, bool *same, vp_error *error) {
  *same = strcmp(a, b) == 0;
  if (*same)
    return VP_OK;
  vp_graph graph;
  int first, second;
  vp_status status = vp_graph_init(&graph) ? VP_OK : VP_NO_MEMORY;
  if (status == VP_OK)
    status = vp_term_parse(&graph, a, input_for, &graph, &first, NULL);
  if (status == VP_OK)
    status = vp_term_parse(&graph, b, input_for, &graph, &second, NULL);
  if (status == VP_OK)
    status = compare_nodes(&graph, first, second, same);
  vp_graph_free(&graph);
  return status == VP_NO_MEMORY ? vp_no_memory(error) : VP_OK;
}
