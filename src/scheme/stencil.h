/* The linear operators of the grid. Each acts along one axis, between centres and faces, and its
 * width is data. Beyond an edge, values on centres are mirrored and values on faces change sign. */
#ifndef VP_SCHEME_STENCIL_H
#define VP_SCHEME_STENCIL_H

#include "scheme/grid.h"

enum { VP_MAX_HALF = 4 }; /* points on either side, at order 8 */

typedef enum {
  VP_SLOPE,
  VP_MIDDLE, /* the value midway */
  VP_BELOW,  /* the nearest value on one side */
  VP_ABOVE,
  VP_WINDOW,  /* the plain mean of the points */
  VP_SHARPEN, /* from faces to faces, such that the narrowest slope of the result is the wide one */
  /* These two reduce a whole array to one number. A sum is divided by the number of cells. */
  VP_SUM,
  VP_LEAST
} vp_operator_kind;

typedef struct {
  vp_operator_kind kind;
  int axis, half;
  vp_place place; /* of the result along the axis; or of the operand, if that is reduced */
} vp_operator;

/* An operator as the number that a graph's node holds. */
static inline int vp_operator_code(vp_operator op) {
  return (int)op.kind | op.axis << 3 | op.half << 4 | op.place << 7;
}

static inline vp_operator vp_operator_of(int code) {
  return (vp_operator){(vp_operator_kind)(code & 7), code >> 3 & 1, code >> 4 & 7, code >> 7};
}

static inline bool vp_operator_reduces(vp_operator op) {
  return op.kind >= VP_SUM;
}

/* How far it looks, in half cells. */
static inline int vp_operator_reach(vp_operator op) {
  return vp_operator_reduces(op) ? 0 : 2 * op.half - 1 - (op.kind == VP_SHARPEN);
}

/* The weight of the pair of points number k, from the middle outwards, in VP_MIDDLE. */
double vp_middle_weight(int half, int k);

/* One result is Σ weight[k] (factor[k][0]·value at[k][0] + factor[k][1]·value at[k][1]). */
typedef struct {
  ptrdiff_t slot;
  ptrdiff_t at[VP_MAX_HALF][2];
  double factor[VP_MAX_HALF][2];
} vp_points;

typedef struct {
  vp_operator op;
  double weight[VP_MAX_HALF];
  vp_points inside; /* relative to the result's index */
  ptrdiff_t period; /* in cells, or 0 between edges */
  int end_count;
  vp_points ends[2 * VP_MAX_HALF + 1]; /* for the slots that look past an end, ascending */
} vp_stencil;

void vp_stencil_init(vp_stencil *stencil, const vp_grid *grid, vp_operator op);

/* Applies it to some rows. Both pointers are to the first of them, and along y `from` is part of a
 * whole array. They do not overlap. */
void vp_stencil_apply(const vp_stencil *stencil, const vp_grid *grid, ptrdiff_t row, ptrdiff_t rows,
                      const double *from, double *to);

#endif
