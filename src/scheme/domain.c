/* The body's shape and edges, and the tissue's terms within it. */
#include "base/error.h"
#include "base/words.h"
#include "scheme/equations.h"
#include "term/parse.h"

#include <stdlib.h>
#include <string.h>

static int power(vp_graph *g, int base, int exponent) {
  return vp_graph_apply(g, VP_OP_POW, base, vp_graph_number(g, exponent));
}

/* In a disc or sphere, r to a power on the faces; 1 in a flat body. */
static int radius_to(vp_system *system, int exponent) {
  if (system->space == system->grid.dim)
    return VP_ONE;
  return power(&system->formulas.graph, vp_coordinate(&system->formulas, 0, VP_X_FACES), exponent);
}

/* A cell's volume, over its width and the angle that it spans. */
static int volume(vp_system *system) {
  vp_formulas *f = &system->formulas;
  if (system->space == system->grid.dim)
    return VP_ONE;
  return vp_scale(&f->graph, 1.0 / system->space,
                  vp_near_centres(f, VP_SLOPE, 0, radius_to(system, system->space)));
}

int vp_divergence(vp_system *system, const int vector[2], bool near) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  int sum = VP_ZERO;
  for (int axis = 0; axis < system->grid.dim; axis++) {
    const int through = vp_mul(g, radius_to(system, system->space - 1), vector[axis]);
    sum = vp_add(g, sum, (near ? vp_near_centres : vp_to_centres)(f, VP_SLOPE, axis, through));
  }
  return vp_mul(g, vp_div(g, VP_ONE, volume(system)), sum);
}

int vp_body_mean(vp_system *system, int node) {
  vp_formulas *f = &system->formulas;
  const int weight = volume(system);
  return vp_div(&f->graph, vp_sum(f, vp_mul(&f->graph, weight, node), VP_CENTRES),
                vp_sum(f, weight, VP_CENTRES));
}

int vp_where(vp_system *system, int mask, int on_edge, int inside) {
  vp_graph *g = &system->formulas.graph;
  return vp_add(g, vp_graph_apply(g, VP_OP_GATE, mask, on_edge),
                vp_graph_apply(g, VP_OP_GATE, vp_sub(g, VP_ONE, mask), inside));
}

int vp_edge_slope(vp_system *system, vp_side side, int on_edge, int beside) {
  vp_graph *g = &system->formulas.graph;
  const double per_half = 2 * vp_side_sign(side) / system->grid.spacing[vp_side_axis(side)];
  return vp_graph_apply(g, VP_OP_GATE, vp_scale(g, per_half, system->edges[side].mask),
                        vp_sub(g, on_edge, beside));
}

/* Beside a front, a wide stencil swings to the other sign. This value on the faces stays within a
 * factor of 2 of the two cells', as a smooth one does by itself. */
static int bounded_middle(vp_system *system, int node, int axis) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const int middle = vp_to_faces(f, VP_MIDDLE, axis, node);
  if (f->half == 1 || system->problem.is_continuum || middle == node)
    return middle;
  const int below = vp_near_faces(f, VP_BELOW, axis, node);
  const int above = vp_near_faces(f, VP_ABOVE, axis, node);
  const int low = vp_graph_apply(g, VP_OP_MIN, below, above);
  const int high = vp_graph_apply(g, VP_OP_MAX, below, above);
  const int least = vp_graph_apply(g, VP_OP_MIN, vp_scale(g, 0.5, low), vp_scale(g, 2, low));
  const int most = vp_graph_apply(g, VP_OP_MAX, vp_scale(g, 0.5, high), vp_scale(g, 2, high));
  return vp_graph_apply(g, VP_OP_MAX, vp_graph_apply(g, VP_OP_MIN, middle, most), least);
}

/* ---- Terms ---- */

typedef struct {
  vp_system *system;
  vp_place place;
  int time;
} site;

static int bind(void *context, int kind, int index) {
  const site *at = context;
  vp_system *system = at->system;
  vp_formulas *f = &system->formulas;
  const vp_mechanics *m = &system->mechanics;
  switch ((vp_input)kind) {
  case VP_IN_FIELD:
    return at->place == VP_CENTRES ? system->field[index].value
                                   : system->field[index].on_faces[at->place == VP_Y_FACES];
  case VP_IN_LAPLACIAN:
    return vp_move(f, system->field[index].laplacian, at->place);
  case VP_IN_MEAN:
    return vp_body_mean(system, system->field[index].value);
  case VP_IN_PARAMETER:
    return vp_graph_number(&f->graph, system->tissue->parameters[index]);
  case VP_IN_X:
  case VP_IN_Y:
    return vp_coordinate(f, kind == VP_IN_Y, at->place);
  case VP_IN_T:
    return at->time;
  case VP_IN_DILATION:
    return vp_move(f, m->dilation, at->place);
  case VP_IN_DILATION_RATE:
    return vp_move(f, m->dilation_rate, at->place);
  default:
    if (system->problem.in_forces && system->tissue->law)
      vp_refuse(system,
                "the upwind scheme has no stress for a term to read; use scheme = \"fitted\"");
    return vp_move(f, m->stress, at->place);
  }
}

int vp_write_input(vp_system *system, int kind, int index) {
  return bind(&(site){system, VP_CENTRES, vp_knob(&system->formulas, VP_KNOB_TIME)}, kind, index);
}

/* Whether a term reads t, and whether it compares something that does. */
enum { READS_TIME = 1, JUMPS = 2 };

static int timing_of(vp_system *system, const vp_graph *from, int term) {
  unsigned char *timing = calloc((size_t)term + 1, 1);
  system->formulas.graph.failed |= !timing;
  for (int i = 0; timing && i <= term; i++) {
    const vp_node *n = &from->nodes[i];
    timing[i] = n->op == VP_OP_INPUT ? n->a == VP_IN_T : timing[n->a] | timing[n->b];
    timing[i] |= n->op == VP_OP_AT_LEAST && timing[i] ? JUMPS : 0;
  }
  const int result = timing ? timing[term] : 0;
  free(timing);
  return result;
}

static int same_input(void *graph, int kind, int index) {
  return vp_graph_input(graph, kind, index);
}

/* A `demand` is an edge's load or displacement. */
static int write_timed(vp_system *system, const vp_graph *from, int term, vp_place place,
                       bool is_demand) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph, *timed = &system->timed;
  site at = {system, place & VP_CORNERS, vp_knob(f, VP_KNOB_TIME)};
  const int now = vp_graph_import(g, from, term, bind, &at), timing = timing_of(system, from, term);
  if (timing) {
    system->is_timed = true;
    (void)vp_graph_apply(timed, VP_OP_LINEAR, vp_graph_import(timed, from, term, same_input, timed),
                         0);
    g->failed |= timed->failed;
  }
  if (!(timing & JUMPS) && !is_demand)
    return now;
  const int then = vp_knob(f, VP_KNOB_BEFORE);
  at.time = vp_graph_apply(g, VP_OP_MAX, then, VP_ZERO);
  const int had = is_demand ? vp_graph_apply(g, VP_OP_AT_LEAST, then, VP_ZERO) : VP_ONE;
  const int before = vp_graph_apply(g, VP_OP_GATE, had, vp_graph_import(g, from, term, bind, &at));
  return before == now ? now : vp_where(system, vp_knob(f, VP_KNOB_ONSET), now, before);
}

int vp_write_term(vp_system *system, int term, vp_place place) {
  return write_timed(system, system->tissue->graph, term, place, false);
}

int vp_write_damping_term(vp_system *system, int term, vp_place place) {
  const unsigned local = VP_READS(VP_IN_FIELD) | VP_READS(VP_IN_LAPLACIAN) |
                         VP_READS(VP_IN_DILATION) | VP_READS(VP_IN_DILATION_RATE) |
                         VP_READS(VP_IN_STRESS);
  if (system->formulas.half == 1 || !(place & VP_CORNERS) || !(system->tissue->reads[term] & local))
    return vp_write_term(system, term, place);
  return bounded_middle(system, vp_write_term(system, term, VP_CENTRES), (place & VP_Y_FACES) != 0);
}

/* The clock lets a step cross the corner of |term| only once. */
int vp_write_positive_term(vp_system *system, int term) {
  vp_graph *timed = &system->timed;
  const vp_tissue *tissue = system->tissue;
  if (tissue->reads[term] & VP_READS(VP_IN_T)) {
    const int copy = vp_graph_import(timed, tissue->graph, term, same_input, timed);
    (void)vp_graph_apply(timed, VP_OP_LINEAR, vp_graph_apply(timed, VP_OP_ABS, copy, VP_ZERO), 0);
  }
  return vp_write_term(system, term, VP_CENTRES);
}

/* ---- Edges ---- */

static int edge_name(void *graph, const char *name) {
  const int kind = !strcmp(name, "t") ? VP_IN_T : !strcmp(name, "x") ? VP_IN_X : VP_IN_Y;
  return kind == VP_IN_Y && strcmp(name, "y") != 0 ? -1 : vp_graph_input(graph, kind, 0);
}

static int edge_term(vp_system *system, vp_side side, const char *what, const char *text) {
  int node = VP_ZERO;
  vp_error error;
  if (!text ||
      vp_term_parse(&system->timed, text, edge_name, &system->timed, &node, &error) == VP_OK)
    return write_timed(system, &system->timed, node, vp_faces(vp_side_axis(side)),
                       strcmp(what, "value") != 0);
  if (error.status == VP_NO_MEMORY)
    system->formulas.graph.failed = true;
  else
    vp_refuse(system, "the %s edge's %s: %.800s", vp_side_words[side], what, error.message);
  return VP_ZERO;
}

static void write_edge(vp_system *system, vp_side side) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const vp_edge *given = &system->problem.settings->edges[side];
  vp_edge_parts *edge = &system->edges[side];
  const int axis = vp_side_axis(side), x = vp_coordinate(f, axis, vp_faces(axis));
  const double near = system->grid.spacing[axis] / 4,
               far = vp_grid_length(&system->grid, axis) - near;
  for (int i = 0; i < VP_MAX_FIELDS; i++)
    edge->values[i] = -1;
  edge->matrix = given->matrix;
  if (edge->matrix == VP_EDGE_NONE)
    return;
  edge->mask = side % 2 ? vp_graph_apply(g, VP_OP_AT_LEAST, x, vp_graph_number(g, far))
                        : vp_graph_apply(g, VP_OP_AT_LEAST, vp_graph_number(g, near), x);
  edge->load = edge_term(system, side, "load", given->load);
  edge->displacement = edge_term(system, side, "displacement", given->displacement);
  if (!system->tissue->law && (given->load || given->displacement))
    vp_refuse(system, "an edge has a load or a displacement, but the tissue has no law");
  for (size_t i = 0; i < given->value_count; i++) {
    const vp_named_term *value = &given->values[i];
    const int field = vp_tissue_find(system->tissue, value->name);
    if (field < 0)
      vp_refuse(system, "an edge holds a value for '%.100s', which is not a field", value->name);
    else
      edge->values[field] = edge_term(system, side, "value", value->term);
  }
}

/* A field with no value at an edge has no slope there. */
static void write_field(vp_system *system, int i) {
  vp_formulas *f = &system->formulas;
  vp_field_parts *field = &system->field[i];
  field->value = vp_array(system, system->problem.purpose == VP_MOTION ? VP_Y : VP_GIVEN, i);
  for (int axis = 0; axis < system->grid.dim; axis++) {
    const int middle = field->on_faces[axis] = system->tissue->fields[i].is_signed
                                                   ? vp_to_faces(f, VP_MIDDLE, axis, field->value)
                                                   : bounded_middle(system, field->value, axis);
    field->slope[axis] = vp_to_faces(f, VP_SLOPE, axis, field->value);
    for (vp_side side = 2 * axis; side < 2U * axis + 2; side++) {
      const vp_edge_parts *edge = &system->edges[side];
      if (edge->values[i] < 0)
        continue;
      field->on_faces[axis] = vp_where(system, edge->mask, edge->values[i], field->on_faces[axis]);
      field->slope[axis] = vp_add(&f->graph, field->slope[axis],
                                  vp_edge_slope(system, side, edge->values[i], middle));
    }
  }
  field->laplacian = vp_divergence(system, field->slope, false);
}

void vp_write_domain(vp_system *system) {
  for (vp_side side = VP_LEFT; side <= VP_TOP; side++)
    write_edge(system, side);
  for (int i = 0; i < system->tissue->field_count; i++)
    write_field(system, i);
}

int vp_add_unknown(vp_system *system, vp_place place) {
  if (system->count == VP_MAX_UNKNOWNS)
    vp_refuse(system, "the law has too many inner variables");
  else
    system->unknowns[system->count++].place = place;
  return system->count - 1;
}
