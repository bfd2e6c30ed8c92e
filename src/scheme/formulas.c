#include "scheme/formulas.h"

#include <stdlib.h>

static bool make_room(vp_formulas *f, int count) {
  if (count <= f->note_room)
    return true;
  vp_note *notes = realloc(f->notes, 2 * (size_t)count * sizeof *notes);
  f->graph.failed |= !notes;
  if (notes) {
    f->notes = notes;
    f->note_room = 2 * count;
  }
  return notes;
}

void vp_formulas_init(vp_formulas *f, const vp_grid *grid, int order) {
  *f = (vp_formulas){.grid = grid, .half = order / 2};
  if (vp_graph_init(&f->graph) && make_room(f, 128))
    (void)vp_formulas_note(f, VP_ONE);
}

void vp_formulas_free(vp_formulas *f) {
  vp_graph_free(&f->graph);
  vp_arena_free(&f->arena);
  free(f->notes);
  vp_arena_free(&f->pool.arena);
  vp_arena_free(&f->scratch.arena);
}

static int traits_of(const vp_formulas *f, const vp_node *node) {
  static const int OF_INPUT[] = {[VP_Y] = VP_ON_PLACE | VP_ON_STATE,
                                 [VP_RATE] = VP_ON_PLACE | VP_ON_STATE | VP_ON_RATE,
                                 [VP_GIVEN] = VP_ON_PLACE | VP_ON_STATE,
                                 [VP_DELTA] = VP_ON_PLACE | VP_ON_DELTA,
                                 [VP_TARGET] = VP_ON_PLACE | VP_ON_DELTA,
                                 [VP_KNOB] = VP_ON_STATE,
                                 [VP_COORDINATE] = VP_ON_PLACE};
  if (node->op == VP_OP_NUMBER || node->op == VP_OP_INPUT)
    return node->op == VP_OP_INPUT ? OF_INPUT[node->a] : 0;
  const int traits = f->notes[node->a].traits;
  if (node->op != VP_OP_LINEAR)
    return traits | f->notes[node->b].traits;
  return vp_operator_reduces(vp_operator_of(node->b)) ? traits & ~VP_ON_PLACE : traits;
}

vp_note *vp_formulas_note(vp_formulas *f, int node) {
  if (!make_room(f, node + 1))
    return f->notes;
  for (; f->noted <= node; f->noted++)
    f->notes[f->noted] = (vp_note){traits_of(f, &f->graph.nodes[f->noted]), NULL};
  return &f->notes[node];
}

int vp_formulas_add_knob(vp_formulas *f) {
  f->graph.failed |= f->knob_count == VP_MAX_KNOBS;
  return f->knob_count < VP_MAX_KNOBS ? f->knob_count++ : 0;
}

int vp_coordinate(vp_formulas *f, int axis, vp_place place) {
  if (axis >= f->grid->dim)
    return VP_ZERO;
  return vp_graph_input(&f->graph, VP_COORDINATE, axis + 2 * ((place & vp_faces(axis)) != 0));
}

int vp_operate(vp_formulas *f, vp_operator op, int node) {
  const vp_grid *grid = f->grid;
  if ((vp_traits(f, node) & VP_ON_PLACE) && op.axis < grid->dim)
    return vp_graph_apply(&f->graph, VP_OP_LINEAR, node, vp_operator_code(op));
  if (op.kind != VP_SUM)
    return op.kind == VP_SLOPE ? VP_ZERO : node;
  const ptrdiff_t slots = vp_grid_slots(grid, op.place, 0) * vp_grid_slots(grid, op.place, 1);
  return vp_scale(&f->graph, (double)slots / (double)vp_grid_count(grid), node);
}

int vp_to_faces(vp_formulas *f, vp_operator_kind kind, int axis, int node) {
  return vp_operate(f, (vp_operator){kind, axis, f->half, vp_faces(axis)}, node);
}

int vp_to_centres(vp_formulas *f, vp_operator_kind kind, int axis, int node) {
  return vp_operate(f, (vp_operator){kind, axis, f->half, VP_CENTRES}, node);
}

int vp_near_faces(vp_formulas *f, vp_operator_kind kind, int axis, int node) {
  return vp_operate(f, (vp_operator){kind, axis, 1, vp_faces(axis)}, node);
}

int vp_near_centres(vp_formulas *f, vp_operator_kind kind, int axis, int node) {
  return vp_operate(f, (vp_operator){kind, axis, 1, VP_CENTRES}, node);
}

int vp_move(vp_formulas *f, int node, vp_place place) {
  for (int axis = 0; axis < 2; axis++)
    if (place & vp_faces(axis))
      node = vp_to_faces(f, VP_MIDDLE, axis, node);
  return node;
}

int vp_sum(vp_formulas *f, int node, vp_place place) {
  return vp_operate(f, (vp_operator){.kind = VP_SUM, .place = place & VP_CORNERS}, node);
}

int vp_least(vp_formulas *f, int node, vp_place place) {
  return vp_operate(f, (vp_operator){.kind = VP_LEAST, .place = place & VP_CORNERS}, node);
}

int vp_greatest(vp_formulas *f, int node, vp_place place) {
  return vp_scale(&f->graph, -1, vp_least(f, vp_scale(&f->graph, -1, node), place));
}
