/* Arithmetic on several arrays that lie one after another. */
#ifndef VP_SCHEME_VECTOR_H
#define VP_SCHEME_VECTOR_H

#include "base/simd.h"
#include "scheme/grid.h"

typedef struct {
  const vp_grid *grid;
  int fields;
  int weighed; /* the arrays in a vector of weights; the last serves all further fields */
} vp_space;

static inline size_t vp_space_size(const vp_space *space) {
  return (size_t)(space->fields * space->grid->size);
}

/* out = Σ c[j] x[j] over j < count. `out` may be x[0] or x[1]. */
void vp_vector_combine(const vp_space *space, int count, const double *c, const double *const *x,
                       double *out);

/* out = a x + b y, and out = a x. */
void vp_vector_sum(const vp_space *space, double a, const double *x, double b, const double *y,
                   double *out);
void vp_vector_scale(const vp_space *space, double a, const double *x, double *out);

void vp_vector_fill(const vp_space *space, double value, double *out);

/* out[j] = a x[j] + b y[j] for each j < count in turn, so one result may feed the next. */
void vp_vector_sums(const vp_space *space, int count, double a, const double *const *x, double b,
                    const double *const *y, double *const *out);

enum { VP_MAX_DOTS = 32 };

/* products[j] is the mean over the cells of (w x)(w y[j]). */
void vp_vector_dots(const vp_space *space, const double *x, int count, const double *const *y,
                    const double *w, double *products);
double vp_vector_norm(const vp_space *space, const double *x, const double *w);

typedef struct {
  double low, high;
} vp_extent;

/* Of one array, over the slots of a place; and over the cells. */
vp_extent vp_array_extent(const vp_grid *grid, vp_place place, const double *array);
double vp_array_mean(const vp_grid *grid, const double *array);

/* Adds a constant to the slots of a place. */
void vp_array_shift(const vp_grid *grid, vp_place place, double by, double *array);

/* A sum is kept in this many parts whatever the processor, so that its rounding is the same. */
enum { VP_LANES = 8 };

VP_INLINE double vp_lanes_total(const double *lanes) {
  return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
         ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

/* Of consecutive values, for kernels. */
VP_INLINE double vp_run_sum(const double *x, ptrdiff_t count) {
  double lanes[VP_LANES] = {0}, rest = 0;
  ptrdiff_t i = 0;
  for (; i + VP_LANES <= count; i += VP_LANES) {
    VP_SIMD
    for (int lane = 0; lane < VP_LANES; lane++)
      lanes[lane] += x[i + lane];
  }
  for (; i < count; i++)
    rest += x[i];
  return vp_lanes_total(lanes) + rest;
}

VP_INLINE vp_extent vp_run_extent(const double *x, ptrdiff_t count) {
  double low[VP_LANES], high[VP_LANES];
  vp_extent extent = {x[0], x[0]};
  for (int lane = 0; lane < VP_LANES; lane++)
    low[lane] = high[lane] = x[0];
  ptrdiff_t i = 0;
  for (; i + VP_LANES <= count; i += VP_LANES) {
    VP_SIMD
    for (int lane = 0; lane < VP_LANES; lane++) {
      low[lane] = vp_min(low[lane], x[i + lane]);
      high[lane] = vp_max(high[lane], x[i + lane]);
    }
  }
  for (; i < count; i++)
    extent = (vp_extent){vp_min(extent.low, x[i]), vp_max(extent.high, x[i])};
  for (int lane = 0; lane < VP_LANES; lane++)
    extent = (vp_extent){vp_min(extent.low, low[lane]), vp_max(extent.high, high[lane])};
  return extent;
}

#endif
