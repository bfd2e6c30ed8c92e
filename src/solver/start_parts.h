/* What the search for a start works on, for start.c and rest.c. */
#ifndef VP_SOLVER_START_PARTS_H
#define VP_SOLVER_START_PARTS_H

#include "solver/newton.h"
#include "solver/tolerance.h"

typedef struct {
  const vp_tolerance *tolerance;
  bool at_rest; /* y holds the fields and u alone; otherwise the material's inner state too */
  double *y, *yp;
  double *weights; /* scratch */
  bool is_slack;   /* scratch too: somewhere, too little drag to keep u from jumping */
  /* Results. The last says that the state is the one before the edges come to bear, at time 0. */
  double first_step, instant;
  bool is_sudden;
} vp_start;

static inline vp_state vp_start_state(const vp_start *start) {
  return (vp_state){start->y, start->yp, NULL};
}

#endif
