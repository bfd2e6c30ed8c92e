/* A graph as straight-line code, each step of which acts on a run of points at once. */
#ifndef VP_TERM_EXPRESSION_TAPE_H
#define VP_TERM_EXPRESSION_TAPE_H

#include "term/expression_graph.h"

/* Slots 0 and 1 are n and ρ. The others are rows of a workspace on the stack. */
typedef struct {
  vp_xop op;
  int to, a, b;
  double number;
} vp_step;

typedef struct {
  vp_step *steps;
  int count;
  int outputs;    /* 1 for the value alone, 3 with the derivatives */
  int results[3]; /* their slots */
  size_t width;   /* the points in a row */
} vp_tape;

/* The caller frees tape->steps, also after a failure. */
vp_status vp_tape_compile(const vp_expression_graph *graph, int outputs, vp_tape *tape,
                          vp_error *error);

void vp_tape_run(const vp_tape *tape, size_t count, const double *n, const double *rho,
                 double *const outputs[3]);

#endif
