/* Formulas for whole arrays: a graph whose inputs are vectors, coordinates and knobs, and whose
 * linear operators are the grid's stencils. Everything that the engine computes on the grid is
 * written as such a formula, once, and run as a program (program.h). */
#ifndef VP_SCHEME_FORMULAS_H
#define VP_SCHEME_FORMULAS_H

#include "base/arena.h"
#include "scheme/stencil.h"
#include "term/graph.h"

/* The kinds of input. The first five are vectors, whose `index` picks an array. */
typedef enum {
  VP_Y,
  VP_RATE,   /* y′ */
  VP_GIVEN,  /* a state that is not solved for */
  VP_DELTA,  /* what a Jacobian acts on */
  VP_TARGET, /* the right-hand side of its equations */
  VP_KNOB,   /* a number that is set from outside */
  VP_COORDINATE
} vp_source;

enum { VP_VECTORS = VP_KNOB, VP_MAX_KNOBS = 512 };

/* What a formula depends on. */
enum { VP_ON_PLACE = 1, VP_ON_STATE = 2, VP_ON_DELTA = 4, VP_ON_RATE = 8 };

typedef struct {
  int traits;
  double *fixed; /* the values of a formula in coordinates alone, once a program has needed them */
} vp_note;

/* Memory that programs use in turn, as large as any has needed. */
typedef struct {
  double *values;
  ptrdiff_t size;
  vp_arena arena;
} vp_workspace;

typedef struct {
  vp_graph graph;
  const vp_grid *grid;
  int half; /* of the stencils: half the order */
  int knob_count;
  double knobs[VP_MAX_KNOBS];
  vp_note *notes;
  int noted, note_room;
  /* Shared by all programs, since one runs at a time: whole arrays, and rows for each thread. */
  vp_workspace pool, scratch;
  vp_arena arena;
} vp_formulas;

/* Free it after a failure too, which `graph.failed` tells of. */
void vp_formulas_init(vp_formulas *f, const vp_grid *grid, int order);
void vp_formulas_free(vp_formulas *f);

/* The note of a node, which moves as the graph grows. */
vp_note *vp_formulas_note(vp_formulas *f, int node);

static inline int vp_traits(vp_formulas *f, int node) {
  return vp_formulas_note(f, node)->traits;
}

/* A new knob's position in `knobs`. */
int vp_formulas_add_knob(vp_formulas *f);

static inline int vp_knob(vp_formulas *f, int position) {
  return vp_graph_input(&f->graph, VP_KNOB, position);
}

/* The distance from the domain's lower edge along an axis. */
int vp_coordinate(vp_formulas *f, int axis, vp_place place);

/* An operator's result. Along the y of a line, and on a formula that is the same everywhere, a
 * slope is zero and the others change nothing. */
int vp_operate(vp_formulas *f, vp_operator op, int node);

/* To the faces normal to an axis, or from them to the centres, at the full order or the second. */
int vp_to_faces(vp_formulas *f, vp_operator_kind kind, int axis, int node);
int vp_to_centres(vp_formulas *f, vp_operator_kind kind, int axis, int node);
int vp_near_faces(vp_formulas *f, vp_operator_kind kind, int axis, int node);
int vp_near_centres(vp_formulas *f, vp_operator_kind kind, int axis, int node);

/* Interpolates from the centres to a place. */
int vp_move(vp_formulas *f, int node, vp_place place);

/* Over the slots of a place: the sum divided by the number of cells, and the extremes. */
int vp_sum(vp_formulas *f, int node, vp_place place);
int vp_least(vp_formulas *f, int node, vp_place place);
int vp_greatest(vp_formulas *f, int node, vp_place place);

#endif
