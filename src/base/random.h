/* Seeded noise with the same bits on every machine.
 *
 * Each number depends only on the seed and its own index. Only integer arithmetic, + − × ÷ and
 * sqrt are used, which IEEE 754 fixes exactly; the C library's log and cos differ between
 * systems. */
#ifndef VP_BASE_RANDOM_H
#define VP_BASE_RANDOM_H

#include "viscopat.h"

#include <stdint.h>

/* A normal deviate with mean 0 and variance 1. */
double vp_random_normal(uint64_t seed, uint64_t index);

/* The modes along an axis, for s from 0 to 1 and k up to the highest mode. */
typedef enum {
  VP_MODES_PERIODIC, /* 1, cos 2πks, sin 2πks */
  VP_MODES_EVEN,     /* 1, cos πks: no gradient at the walls */
  VP_MODES_ODD       /* sin πks: zero at the walls */
} vp_modes;

enum { VP_HIGHEST_MODE = 1024 };

/* A random sum of the modes up to `highest`, on the cell centres, x fastest; cells[1] is 0 in 1D.
 * It has no constant part, and a root mean square of 1 over the domain. */
vp_status vp_random_field(uint64_t seed, size_t highest, const size_t cells[2],
                          const vp_modes modes[2], double *values, vp_error *error);

#endif
