#include "tissue/guard.h"

#include <math.h>
#include <stdlib.h>

/* A node may be needed in two forms. */
enum { PLAIN, GUARDED };

typedef struct {
  bool needed[2];
  int place[2];
} forms;

/* As 1 + n² is: a density near zero does not take it near zero. */
static bool is_offset(const vp_graph *graph, int node) {
  const vp_node *n = &graph->nodes[node];
  return n->op == VP_OP_ADD && (graph->nodes[n->a].number > 0 || graph->nodes[n->b].number > 0);
}

static int form_of_operand(const vp_graph *graph, const vp_node *node, int operand, int form) {
  const vp_node *second = &graph->nodes[node->b];
  const bool whole =
      second->op == VP_OP_NUMBER && second->number >= 0 && second->number == floor(second->number);
  const bool delicate = operand ? node->op == VP_OP_DIV
                                : node->op == VP_OP_LOG || node->op == VP_OP_SQRT ||
                                      (node->op == VP_OP_POW && !whole);
  return delicate && !is_offset(graph, operand ? node->b : node->a) ? GUARDED : form;
}

static int copy(vp_graph *graph, const vp_graph *from, const vp_species *fields, const forms *all,
                const vp_node *node, int form) {
  if (node->op == VP_OP_NUMBER)
    return vp_graph_number(graph, node->number);
  if (node->op != VP_OP_INPUT)
    return vp_graph_apply(graph, node->op, all[node->a].place[form_of_operand(from, node, 0, form)],
                          all[node->b].place[form_of_operand(from, node, 1, form)]);
  const int input = vp_graph_input(graph, node->a, node->b);
  if (form == PLAIN || (node->a != VP_IN_FIELD && node->a != VP_IN_MEAN) ||
      fields[node->b].is_signed)
    return input;
  const int kept = vp_mul(graph, vp_graph_apply(graph, VP_OP_AT_LEAST, input, VP_ZERO), input);
  return vp_add(graph, kept, vp_graph_number(graph, VP_TRACE));
}

void vp_guard_densities(vp_graph *graph, const vp_graph *from, const vp_species *fields,
                        size_t count, int *const *terms) {
  forms *all = calloc((size_t)from->count, sizeof *all);
  graph->failed |= !all;
  if (!all)
    return;
  for (size_t i = 0; i < count; i++)
    all[*terms[i]].needed[PLAIN] = true;
  for (int i = from->count - 1; i >= 0; i--) {
    const vp_node *node = &from->nodes[i];
    for (int form = PLAIN; form <= GUARDED; form++)
      for (int k = 0; all[i].needed[form] && k < vp_op_operands(node->op); k++)
        all[k ? node->b : node->a].needed[form_of_operand(from, node, k, form)] = true;
  }
  for (int i = 0; i < from->count; i++)
    for (int form = PLAIN; form <= GUARDED; form++)
      if (all[i].needed[form])
        all[i].place[form] = copy(graph, from, fields, all, &from->nodes[i], form);
  for (size_t i = 0; i < count; i++)
    *terms[i] = all[*terms[i]].place[PLAIN];
  free(all);
}
