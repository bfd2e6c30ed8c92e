/* Small matrices whose entries know their rounding error, so that elimination can tell an exact
 * dependence, such as a conservation law, from a small number. */
#ifndef VP_STABILITY_MATRIX_H
#define VP_STABILITY_MATRIX_H

#include <float.h>
#include <math.h>

/* `size` is that of the largest term which went into the value. */
typedef struct {
  long double value, size;
} vp_entry;

static inline vp_entry vp_entry_of(long double value) {
  return (vp_entry){value, fabsl(value)};
}

/* x + factor·y, or zero if no more is left than the rounding of doubles. */
static inline vp_entry vp_entry_add(vp_entry x, long double factor, vp_entry y) {
  const long double value = x.value + factor * y.value, added = fabsl(factor) * y.size;
  const long double size = x.size > added ? x.size : added;
  return fabsl(value) < 32 * DBL_EPSILON * size ? (vp_entry){0} : (vp_entry){value, size};
}

enum { VP_MATRIX_ROWS = 72 };

/* Gauss-Jordan elimination in the n × n block at the left of n rows, each of `width` entries.
 * Returns the rank. At full rank the block becomes the identity; otherwise the rows that vanish in
 * it come last. `origin`, which may be NULL, gets the earlier place of each row. */
int vp_eliminate(vp_entry *rows, int n, int width, int *origin);

#endif
