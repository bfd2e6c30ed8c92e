#include "term/expression.h"

#include "base/error.h"
#include "term/expression_tape.h"

#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct vp_expression {
  atomic_size_t references;
  vp_tape value, with_derivatives;
  char text[];
};

static bool is_valid(const vp_expression_node *node, int position) {
  int operands = vp_xop_operands(node->op);
  return (unsigned)node->op <= VP_XOP_MAX && !isnan(node->number) &&
         (operands < 1 || (node->a >= 0 && node->a < position)) &&
         (operands < 2 || (node->b >= 0 && node->b < position));
}

static vp_status compile(vp_expression *expression, size_t count, const vp_expression_node *nodes,
                         vp_error *error) {
  vp_expression_graph graph;
  VP_TRY(vp_graph_build(count, nodes, &graph, error));
  vp_status status = vp_tape_compile(&graph, 1, &expression->value, error);
  if (status == VP_OK)
    status = vp_tape_compile(&graph, 3, &expression->with_derivatives, error);
  free(graph.nodes);
  return status;
}

vp_status vp_expression_create(size_t count, const vp_expression_node *nodes, const char *text,
                               vp_expression **expression, vp_error *error) {
  *expression = NULL;
  if (count < 1 || count > VP_MAX_NODES)
    return vp_fail(error, VP_INVALID, "an expression has 1 to %d nodes, got %zu", VP_MAX_NODES,
                   count);
  for (int i = 0; i < (int)count; i++)
    if (!is_valid(&nodes[i], i))
      return vp_fail(error, VP_INVALID, "node %d of the expression is malformed", i + 1);
  size_t length = strlen(text) + 1;
  vp_expression *made = calloc(1, sizeof *made + length);
  if (!made)
    return vp_no_memory(error);
  atomic_init(&made->references, 1);
  memcpy(made->text, text, length);
  vp_status status = compile(made, count, nodes, error);
  if (status == VP_OK)
    *expression = made;
  else
    vp_expression_free(made);
  return status;
}

void vp_expression_evaluate(const vp_expression *expression, size_t count, const double *n,
                            const double *rho, double *value, double *d_n, double *d_rho) {
  vp_tape_run(d_n ? &expression->with_derivatives : &expression->value, count, n, rho,
              (double *[]){value, d_n, d_rho});
}

const char *vp_expression_text(const vp_expression *expression) {
  return expression->text;
}

vp_expression *vp_expression_retain(vp_expression *expression) {
  atomic_fetch_add(&expression->references, 1);
  return expression;
}

void vp_expression_free(vp_expression *expression) {
  if (!expression || atomic_fetch_sub(&expression->references, 1) > 1)
    return;
  free(expression->value.steps);
  free(expression->with_derivatives.steps);
  free(expression);
}
