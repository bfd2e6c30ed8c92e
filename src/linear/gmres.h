/* One cycle of GMRES for A x = b, in a weighted norm. */
#ifndef VP_LINEAR_GMRES_H
#define VP_LINEAR_GMRES_H

#include "base/arena.h"
#include "scheme/vector.h"

/* Only the vectors that an iteration reaches take up memory. */
enum { VP_GMRES_BASIS = 30 };

typedef struct {
  vp_space space;
  /* out = A x, where x has the given norm. */
  void (*multiply)(void *context, const double *x, double norm, double *out);
  void *context;
  double *basis[VP_GMRES_BASIS + 1]; /* the caller puts b in the first */
} vp_gmres;

/* An iteration stops once its weighted error is below `tolerance`, or below `reduction` times the
 * solution's size. */
typedef struct {
  const double *weights;
  double tolerance, reduction;
} vp_accuracy;

/* x is the combination of the first `iterations` basis vectors with these factors. */
typedef struct {
  int iterations;
  double factors[VP_GMRES_BASIS];
  double first_error, error, goal;
} vp_gmres_result;

/* Takes the basis from the arena, which says whether that failed. */
void vp_gmres_init(vp_gmres *gmres, vp_arena *arena);

/* Iterates at least once, unless b is zero. If the goal is not met, start again from the residual.
 */
vp_gmres_result vp_gmres_cycle(const vp_gmres *gmres, const vp_accuracy *accuracy);

#endif
