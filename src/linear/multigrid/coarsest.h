/* The exact solution of a multigrid's coarsest equations, by LU factors that skip their zeros. */
#ifndef VP_LINEAR_MULTIGRID_COARSEST_H
#define VP_LINEAR_MULTIGRID_COARSEST_H

#include "base/arena.h"

/* An unknown, its equation's right side, and where that equation's defect is put. */
typedef struct {
  float *x;
  const float *b, *defect;
} vp_slot;

typedef struct {
  int count;
  vp_slot *slots; /* the caller adds them, neighbours close together */
  double *matrix, *work;
  int *pivots, *ends;
} vp_coarsest;

void vp_coarsest_init(vp_coarsest *coarsest, int most, vp_arena *arena);

/* Finds the matrix by setting each unknown in turn. Every b must be zero. */
void vp_coarsest_factor(vp_coarsest *coarsest, void (*find_defects)(void *context), void *context);

void vp_coarsest_solve(const vp_coarsest *coarsest);

#endif
