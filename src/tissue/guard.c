#include "tissue/guard.h"

#include <math.h>
#include <stdlib.h>

/* A node may be needed with its densities as they are, cut off at zero, or raised by a trace. */
enum { PLAIN, CUT, RAISED, FORMS };

typedef struct {
  bool has_density, is_guarded; /* in it, or in anything that it is made from */
  bool needed[FORMS];
  int place[FORMS];
} forms;

/* As 1 + n² is: a density near zero does not take it near zero. */
static bool is_offset(const vp_graph *graph, int node) {
  const vp_node *n = &graph->nodes[node];
  return n->op == VP_OP_ADD && (graph->nodes[n->a].number > 0 || graph->nodes[n->b].number > 0);
}

/* Whether the operation has no value, or no slope, where this operand is zero. */
static bool is_delicate(const vp_graph *graph, const forms *all, const vp_node *node, int operand) {
  const vp_node *second = &graph->nodes[node->b];
  const int own = operand ? node->b : node->a;
  const bool whole =
      second->op == VP_OP_NUMBER && second->number >= 0 && second->number == floor(second->number);
  const bool delicate = operand ? node->op == VP_OP_DIV
                                : node->op == VP_OP_LOG || node->op == VP_OP_SQRT ||
                                      (node->op == VP_OP_POW && !whole);
  return delicate && all[own].has_density && !is_offset(graph, own);
}

static int form_of_operand(const vp_graph *graph, const forms *all, int i, int operand, int form) {
  const vp_node *node = &graph->nodes[i];
  if (form == RAISED || is_delicate(graph, all, node, operand))
    return RAISED;
  return all[i].is_guarded && (node->op == VP_OP_MUL || node->op == VP_OP_DIV) ? CUT : form;
}

static void survey(const vp_graph *graph, const vp_species *fields, forms *all) {
  for (int i = 0; i < graph->count; i++) {
    const vp_node *node = &graph->nodes[i];
    all[i].has_density = node->op == VP_OP_INPUT &&
                         (node->a == VP_IN_FIELD || node->a == VP_IN_MEAN) &&
                         !fields[node->b].is_signed;
    for (int k = 0; k < vp_op_operands(node->op); k++) {
      const forms *operand = &all[k ? node->b : node->a];
      all[i].has_density |= operand->has_density;
      all[i].is_guarded |= operand->is_guarded || is_delicate(graph, all, node, k);
    }
  }
}

static int copy(vp_graph *graph, const vp_graph *from, const forms *all, int i, int form) {
  const vp_node *node = &from->nodes[i];
  if (node->op == VP_OP_NUMBER)
    return vp_graph_number(graph, node->number);
  if (node->op != VP_OP_INPUT)
    return vp_graph_apply(graph, node->op,
                          all[node->a].place[form_of_operand(from, all, i, 0, form)],
                          all[node->b].place[form_of_operand(from, all, i, 1, form)]);
  const int input = vp_graph_input(graph, node->a, node->b);
  if (form == PLAIN || !all[i].has_density)
    return input;
  const int cut = vp_mul(graph, vp_graph_apply(graph, VP_OP_AT_LEAST, input, VP_ZERO), input);
  return form == CUT ? cut : vp_add(graph, cut, vp_graph_number(graph, VP_TRACE));
}

void vp_guard_densities(vp_graph *graph, const vp_graph *from, const vp_species *fields,
                        size_t count, int *const *terms) {
  forms *all = calloc((size_t)from->count, sizeof *all);
  graph->failed |= !all;
  if (!all)
    return;
  survey(from, fields, all);
  for (size_t i = 0; i < count; i++)
    all[*terms[i]].needed[PLAIN] = true;
  for (int i = from->count - 1; i >= 0; i--) {
    const vp_node *node = &from->nodes[i];
    for (int form = PLAIN; form < FORMS; form++)
      for (int k = 0; all[i].needed[form] && k < vp_op_operands(node->op); k++)
        all[k ? node->b : node->a].needed[form_of_operand(from, all, i, k, form)] = true;
  }
  for (int i = 0; i < from->count; i++)
    for (int form = PLAIN; form < FORMS; form++)
      if (all[i].needed[form])
        all[i].place[form] = copy(graph, from, all, i, form);
  for (size_t i = 0; i < count; i++)
    *terms[i] = all[*terms[i]].place[PLAIN];
  free(all);
}
