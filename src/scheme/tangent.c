#include "scheme/tangent.h"

#include "term/derivative.h"

#include <stdlib.h>
#include <string.h>

void vp_changes_set(vp_changes *changes, int node, int change) {
  vp_graph *graph = &changes->formulas->graph;
  if (node >= changes->room) {
    int *known = realloc(changes->known, (size_t)graph->count * sizeof *known);
    graph->failed |= !known;
    if (!known)
      return;
    memset(known + changes->room, 0, (size_t)(graph->count - changes->room) * sizeof *known);
    changes->known = known;
    changes->room = graph->count;
  }
  changes->known[node] = change + 1;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the longest term. */
int vp_change(vp_changes *changes, int node) {
  vp_formulas *f = changes->formulas;
  vp_graph *g = &f->graph;
  if (g->failed || !(vp_traits(f, node) & VP_ON_STATE))
    return VP_ZERO;
  if (node < changes->room && changes->known[node])
    return changes->known[node] - 1;
  const vp_node n = g->nodes[node];
  int change = VP_ZERO;
  if (n.op == VP_OP_INPUT)
    change = changes->of_input(changes->context, n.a, n.b);
  else if (n.op == VP_OP_LINEAR)
    change = vp_operate(f, vp_operator_of(n.b), vp_change(changes, n.a));
  for (int k = 0; n.op > VP_OP_LINEAR && k < vp_op_operands(n.op); k++) {
    const int inner = vp_change(changes, k ? n.b : n.a);
    if (inner != VP_ZERO)
      change =
          vp_add(g, change, vp_graph_apply(g, VP_OP_GATE, vp_graph_partial(g, node, k), inner));
  }
  vp_changes_set(changes, node, change);
  return change;
}

void vp_changes_free(vp_changes *changes) {
  free(changes->known);
}

/* ---- Collecting ---- */

typedef struct {
  int coefficient, leaf;
} summand;

/* Σ coefficient·leaf, by ascending leaf. */
typedef struct {
  summand *summands;
  int count, uses;
} form;

typedef struct {
  vp_formulas *f;
  form *forms;
  vp_arena arena;
} collector;

static bool make_form(collector *c, form *made, int room) {
  made->count = 0;
  made->summands = vp_arena_take(&c->arena, (size_t)room + 1, sizeof *made->summands);
  c->f->graph.failed |= !made->summands;
  return made->summands;
}

static int write_out(collector *c, const form *sum) {
  vp_graph *g = &c->f->graph;
  int node = VP_ZERO;
  for (int i = 0; i < sum->count; i++)
    node = vp_add(g, node, vp_mul(g, sum->summands[i].coefficient, sum->summands[i].leaf));
  return node;
}

static void append(form *sum, int coefficient, int leaf) {
  if (coefficient != VP_ZERO && leaf != VP_ZERO)
    sum->summands[sum->count++] = (summand){coefficient, leaf};
}

/* made = p·a + q·b */
static void merge(collector *c, int p, const form *a, int q, const form *b, form *made) {
  vp_graph *g = &c->f->graph;
  for (int i = 0, j = 0; i < a->count || j < b->count;) {
    const bool from_a =
        j == b->count || (i < a->count && a->summands[i].leaf <= b->summands[j].leaf);
    const int leaf = from_a ? a->summands[i].leaf : b->summands[j].leaf;
    int sum = from_a ? vp_graph_apply(g, VP_OP_GATE, p, a->summands[i++].coefficient) : VP_ZERO;
    if (j < b->count && b->summands[j].leaf == leaf)
      sum = vp_add(g, sum, vp_graph_apply(g, VP_OP_GATE, q, b->summands[j++].coefficient));
    append(made, sum, leaf);
  }
}

/* A factor that is the same everywhere passes through a stencil, which y and y′ then share. */
static void through_stencil(collector *c, vp_operator op, const form *inner, form *made) {
  const summand *only = inner->count == 1 ? inner->summands : NULL;
  if (op.kind == VP_BELOW && !c->f->grid->wall[op.axis]) /* a face has the slot of that cell */
    merge(c, VP_ONE, inner, VP_ZERO, &(form){0}, made);
  else if (only && !(vp_traits(c->f, only->coefficient) & VP_ON_PLACE))
    append(made, only->coefficient, vp_operate(c->f, op, only->leaf));
  else
    append(made, VP_ONE, vp_operate(c->f, op, write_out(c, inner)));
}

/* An operand that is free of δ has an empty form. A sum with several readers is made once. */
static void find_form(collector *c, int node) {
  vp_graph *g = &c->f->graph;
  const vp_node n = g->nodes[node];
  form *made = &c->forms[node];
  const form *a = &c->forms[n.op == VP_OP_INPUT ? VP_ZERO : n.a];
  const form *b = &c->forms[n.op > VP_OP_LINEAR ? n.b : VP_ZERO];
  if (!make_form(c, made, a->count + b->count))
    return;
  if (n.op == VP_OP_INPUT)
    append(made, VP_ONE, node);
  else if (n.op == VP_OP_LINEAR)
    through_stencil(c, vp_operator_of(n.b), a, made);
  else
    merge(c, a->count ? vp_graph_partial(g, node, 0) : VP_ZERO, a,
          b->count ? vp_graph_partial(g, node, 1) : VP_ZERO, b, made);
  if (made->uses > 1 && made->count > 1) {
    const int whole = write_out(c, made);
    made->count = 0;
    append(made, VP_ONE, whole);
  }
}

void vp_collect(vp_formulas *f, int count, vp_result *results) {
  const int nodes = f->graph.count;
  form *const forms = f->graph.failed ? NULL : calloc((size_t)nodes, sizeof(form));
  f->graph.failed |= !forms;
  if (!forms)
    return;
  collector c = {f, forms, {0}};
  for (int i = 0; i < count; i++)
    c.forms[results[i].node].uses++;
  for (int i = nodes - 1; i >= 0; i--) {
    const vp_node n = f->graph.nodes[i];
    if (!(vp_traits(f, i) & VP_ON_DELTA))
      c.forms[i].uses = 0;
    for (int k = 0; c.forms[i].uses && k < vp_op_operands(n.op); k++)
      c.forms[k ? n.b : n.a].uses++;
  }
  for (int i = 0; i < nodes; i++)
    if (c.forms[i].uses)
      find_form(&c, i);
  for (int i = 0; i < count; i++)
    results[i].node = write_out(&c, &c.forms[results[i].node]);
  vp_arena_free(&c.arena);
  free(forms);
}
