/* The reduced Jacobian, without its sums over the grid, as a matrix in compressed columns.
 *
 * An unknown is felt only so many cells away, so unknowns that are far enough apart share no row,
 * and one product with the Jacobian reads off all their columns. Products with NaN give the
 * pattern. The matrix is therefore as exact as vp_jacobian_apply, and no stencil is written twice.
 */
#ifndef VP_LINEAR_SPARSE_H
#define VP_LINEAR_SPARSE_H

#include "scheme/jacobian.h"

typedef struct {
  int size;           /* unknowns: the slots of the visible space that stand for something */
  int *place;         /* of each unknown in a vector of the visible space */
  int *starts, *rows; /* the entries of column j are starts[j] … starts[j+1] − 1 */
  double *values;
  int colours;
  int *colour_starts, *by_colour; /* the unknowns that are probed together */
  double *probe, *image;
  double *no_sums; /* a zero for each of the Jacobian's sums */
  vp_arena arena;
} vp_sparse;

/* Finds the pattern. Free it after a failure too. */
vp_status vp_sparse_init(vp_sparse *matrix, const vp_jacobian *jacobian, vp_error *error);
void vp_sparse_fill(vp_sparse *matrix, const vp_jacobian *jacobian);
void vp_sparse_free(vp_sparse *matrix);

/* An unknown's slot along an axis. */
int vp_sparse_position(const vp_sparse *matrix, const vp_grid *grid, int unknown, int axis);

#endif
