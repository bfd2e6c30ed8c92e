#include "scheme/quantities.h"

#include "scheme/equations.h"

#include <math.h>

/* ---- A component of u or v, between faces and centres ---- */

typedef struct {
  const vp_grid *grid;
  int axis;
  const double *first;
  ptrdiff_t step;
  bool on_faces;
} line;

/* On centres, the value at an edge that moves is where the two nearest point. */
static double at_edge(const line *l, bool upper) {
  const ptrdiff_t cells = l->grid->cells[l->axis], near = upper ? cells - 1 : 0;
  if (!l->grid->moves[l->axis][upper])
    return 0;
  if (l->on_faces)
    return l->first[(upper ? cells - 1 : cells) * l->step];
  const ptrdiff_t next = cells == 1 ? near : upper ? near - 1 : 1;
  return 1.5 * l->first[near * l->step] - 0.5 * l->first[next * l->step];
}

/* Beyond an edge, the values continue oddly about the one on it. */
static double value_at(const line *l, ptrdiff_t position) {
  bool mirrored;
  const double value =
      l->first[vp_grid_image(l->grid, l->axis, l->on_faces, position, &mirrored) * l->step];
  return mirrored ? 2 * at_edge(l, position > 0) - value : value;
}

/* Midway between a position and the next, to fourth order at least. */
static double midway(const line *l, int half, ptrdiff_t position) {
  const double inner = value_at(l, position) + value_at(l, position + 1);
  double sum = 0.5 * inner;
  half = half < 2 ? 2 : half;
  for (int k = 1; k < half; k++)
    sum += vp_middle_weight(half, k) *
           (value_at(l, position - k) + value_at(l, position + 1 + k) - inner);
  return sum;
}

static void to_centres(const vp_system *system, int axis, const double *array, double *values) {
  const vp_grid *grid = &system->grid;
  line faces = {grid, axis, NULL, grid->step[axis], true};
  for (ptrdiff_t y = 0; y < grid->cells[1]; y++)
    for (ptrdiff_t x = 0; x < grid->cells[0]; x++) {
      faces.first = array + (axis == 0 ? vp_grid_index(grid, 0, y) : x);
      *values++ = midway(&faces, system->formulas.half, (axis == 0 ? x : y) - 1);
    }
}

static void add_on_faces(const vp_system *system, int axis, const double *values, double *array) {
  const vp_grid *grid = &system->grid;
  const ptrdiff_t nx = grid->cells[0];
  line centres = {grid, axis, NULL, axis == 0 ? 1 : nx, false};
  for (ptrdiff_t y = 0; y < vp_grid_slots(grid, vp_faces(axis), 1); y++)
    for (ptrdiff_t x = 0; x < vp_grid_slots(grid, vp_faces(axis), 0); x++) {
      centres.first = values + (axis == 0 ? y * nx : x);
      array[vp_grid_index(grid, x, y)] += midway(
          &centres, system->formulas.half, vp_grid_position(grid, axis, true, axis == 0 ? x : y));
    }
  vp_grid_clear(grid, vp_faces(axis) | VP_MOVING, 0, grid->rows, array);
}

/* Each pass interpolates what the passes before it missed. */
void vp_displacement_load(const vp_system *system, int axis, const double *values, double *scratch,
                          double *array) {
  const vp_grid *grid = &system->grid;
  vp_vector_fill(&(vp_space){grid, 1, 1}, 0, array);
  for (int pass = 0; pass < 4; pass++) {
    to_centres(system, axis, array, scratch);
    for (ptrdiff_t i = 0; i < vp_grid_count(grid); i++)
      scratch[i] = values[i] - scratch[i];
    add_on_faces(system, axis, scratch, array);
  }
  to_centres(system, axis, array, scratch);
}

/* ---- By name ---- */

typedef struct {
  const char *name;
  int node;
  vp_place place;
} quantity;

static quantity quantity_at(const vp_system *system, size_t index) {
  const vp_mechanics *m = &system->mechanics;
  const bool plane = system->grid.dim == 2, round = system->space > system->grid.dim;
  const bool staggered = system->problem.settings->scheme != VP_UPWIND;
  const vp_place x = staggered ? VP_X_FACES : VP_CENTRES, y = staggered ? VP_Y_FACES : VP_CENTRES;
  const struct {
    bool exists;
    quantity is;
  } all[] = {{true, {"ux", m->u[0], x}},
             {plane, {"uy", m->u[1], y}},
             {true, {"vx", m->v[0], x}},
             {plane, {"vy", m->v[1], y}},
             {true, {"dilation", m->dilation, VP_CENTRES}},
             {m->has_stress, {"stress", m->stress, VP_CENTRES}},
             {m->has_stress && plane, {"stress_xx", m->normal[0], VP_CENTRES}},
             {m->has_stress && plane, {"stress_yy", m->normal[1], VP_CENTRES}},
             {m->has_stress && plane, {"stress_xy", m->shear, VP_CORNERS}},
             {plane, {"strain_xx", m->strain[0], VP_CENTRES}},
             {plane, {"strain_yy", m->strain[1], VP_CENTRES}},
             {plane, {"strain_xy", m->shear_strain, x | y}},
             {round, {"stress_radial", m->normal[0], VP_CENTRES}},
             {round, {"stress_hoop", m->normal[1], VP_CENTRES}},
             {round, {"strain_radial", m->strain[0], VP_CENTRES}},
             {round, {"strain_hoop", m->strain[1], VP_CENTRES}}};
  if (index < (size_t)system->fields)
    return (quantity){system->tissue->fields[index].name, system->field[index].value, VP_CENTRES};
  index -= (size_t)system->fields;
  for (size_t i = 0; i < sizeof all / sizeof *all && system->axes > 0; i++)
    if (all[i].exists && index-- == 0)
      return all[i].is;
  return (quantity){0};
}

const char *vp_quantity_name(const vp_system *system, size_t index) {
  return quantity_at(system, index).name;
}

bool vp_quantity(vp_system *system, vp_state state, size_t index, double *scratch, double *values) {
  vp_formulas *f = &system->formulas;
  quantity q = quantity_at(system, index);
  if (q.place == VP_CORNERS)
    q = (quantity){.node = vp_to_centres(f, VP_MIDDLE, 0, vp_to_centres(f, VP_MIDDLE, 1, q.node))};
  const vp_node node = f->graph.nodes[q.node];
  const double *array = scratch;
  if (node.op == VP_OP_INPUT && node.a <= VP_RATE)
    array = (node.a == VP_Y ? state.y : state.yp) + vp_array_at(system, node.b);
  else if (!vp_system_array(system, state, q.node, q.place, scratch))
    return false;
  if (q.place == VP_CENTRES)
    (void)vp_grid_store(&system->grid, VP_CENTRES, array, values);
  else
    to_centres(system, q.place == VP_Y_FACES, array, values);
  return true;
}

bool vp_edge_measure(vp_system *system, vp_state state, vp_side side, double *force,
                     double *displacement) {
  vp_formulas *f = &system->formulas;
  const vp_grid *grid = &system->grid;
  const int axis = vp_side_axis(side), mask = system->edges[side].mask;
  const double cells = (double)grid->cells[axis], radius = vp_grid_length(grid, 0);
  const double area = grid->dim == 2       ? vp_grid_length(grid, 1 - axis)
                      : system->space == 2 ? 2 * M_PI * radius
                      : system->space == 3 ? 4 * M_PI * radius * radius
                                           : 1;
  const int stress = vp_graph_apply(&f->graph, VP_OP_GATE, mask, system->mechanics.traction[axis]);
  const int moved = vp_mul(&f->graph, mask, system->mechanics.u[axis]);
  double sums[2] = {0};
  vp_run run = vp_run_at(state);
  run.numbers = sums;
  const vp_result results[] = {{vp_sum(f, stress, vp_faces(axis)), VP_TO_NUMBER, .index = 0},
                               {vp_sum(f, moved, vp_faces(axis)), VP_TO_NUMBER, .index = 1}};
  const bool made = vp_program_once(f, 2, results, &run);
  *force = area * cells * sums[0];
  *displacement = 0 + vp_side_sign(side) * cells * sums[1];
  return made;
}
