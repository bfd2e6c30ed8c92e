/* The size that a field is likely to have, in whatever units it is given. */
#ifndef VP_SOLVER_TYPICAL_H
#define VP_SOLVER_TYPICAL_H

#include "scheme/system.h"

/* Sets each entry of `typical` that is still 0. A field has its size in y. One that is zero there
 * has that which its source or a held value can give it, if that is below its uniform level, or
 * below 1 where that is zero too. */
void vp_typical_sizes(vp_system *system, const double *y, double *typical);

#endif
