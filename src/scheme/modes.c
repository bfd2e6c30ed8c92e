#include "scheme/modes.h"

#include "scheme/equations.h"

static bool lets_slide(const vp_system *system, int axis) {
  bool slides = system->space == system->grid.dim;
  for (int side = 0; side < 2 * system->grid.dim; side++) {
    const vp_hold hold = system->edges[side].matrix;
    slides =
        slides && hold != VP_EDGE_FIXED && (hold != VP_EDGE_WALL || vp_side_axis(side) != axis);
  }
  return slides;
}

/* The mean of a · b. An edge's face counts half. */
static int product(vp_system *system, const int a[2], const int b[2]) {
  vp_graph *g = &system->formulas.graph;
  int sum = VP_ZERO;
  for (int axis = 0; axis < 2; axis++) {
    const int edges = vp_add(g, system->edges[2 * axis].mask, system->edges[2 * axis + 1].mask);
    const int share = vp_mul(g, vp_sub(g, VP_ONE, vp_scale(g, 0.5, edges)), a[axis]);
    sum = vp_add(g, sum,
                 vp_sum(&system->formulas, vp_mul(g, share, b[axis]),
                        system->unknowns[system->fields + axis].place));
  }
  return sum;
}

/* The distance from the middle along an axis, in longest sides, where the other component lies. */
static int arm(vp_system *system, int axis) {
  vp_graph *g = &system->formulas.graph;
  const int middle = vp_graph_number(g, vp_grid_length(&system->grid, axis) / 2);
  return vp_scale(g, 1 / vp_grid_longest_side(&system->grid),
                  vp_sub(g, vp_coordinate(&system->formulas, axis, VP_CENTRES), middle));
}

static void list_modes(vp_system *system) {
  vp_mechanics *m = &system->mechanics;
  for (int axis = 0; axis < system->axes; axis++)
    if (lets_slide(system, axis))
      m->modes[m->mode_count++] = (vp_rigid_mode){
          {axis == 0 ? VP_ONE : VP_ZERO, axis == 1 ? VP_ONE : VP_ZERO}, .axis = axis};
  if (m->mode_count == 2 && system->grid.wall[0] && system->grid.wall[1])
    m->modes[m->mode_count++] = (vp_rigid_mode){
        {vp_scale(&system->formulas.graph, -1, arm(system, 1)), arm(system, 0)}, .axis = -1};
}

void vp_write_modes(vp_system *system, int load[2]) {
  vp_graph *g = &system->formulas.graph;
  vp_mechanics *m = &system->mechanics;
  int anchored[2] = {VP_ZERO, VP_ZERO}, weight[2] = {VP_ZERO, VP_ZERO},
      size[2] = {VP_ZERO, VP_ZERO};
  list_modes(system);
  for (int axis = 0; axis < system->axes; axis++) {
    const int position = system->fields + axis;
    weight[axis] =
        m->is_held ? m->hold_on[axis]
        : system->problem.purpose == VP_PRESTRESS
            ? VP_ONE
            : vp_write_term(system, system->tissue->anchor, system->unknowns[position].place);
    anchored[axis] = vp_mul(g, weight[axis], vp_array(system, VP_Y, position));
    size[axis] = vp_graph_apply(g, VP_OP_ABS, load[axis], VP_ZERO);
  }
  const int whole[2] = {load[0], load[1]};
  for (vp_rigid_mode *mode = m->modes; mode < m->modes + m->mode_count; mode++) {
    const int weighted[2] = {vp_mul(g, weight[0], mode->along[0]),
                             vp_mul(g, weight[1], mode->along[1])};
    mode->moment = product(system, mode->along, m->is_held ? whole : anchored);
    mode->weight = product(system, mode->along, weighted);
    if (m->is_held)
      continue;
    const int net = product(system, mode->along, whole);
    const int part = vp_div(g, net, product(system, mode->along, mode->along));
    for (int axis = 0; axis < system->axes; axis++)
      load[axis] = vp_sub(g, load[axis], vp_mul(g, part, mode->along[axis]));
    m->imbalance = vp_add(g, m->imbalance, vp_graph_apply(g, VP_OP_ABS, net, VP_ZERO));
    m->load = product(system, (int[]){VP_ONE, VP_ONE}, size);
  }
}
