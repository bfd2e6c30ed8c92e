/* The highest and lowest points of a field, which lie between the cells' centres. */
#ifndef VP_SOLVER_EXTREME_H
#define VP_SOLVER_EXTREME_H

#include "viscopat.h"

/* The greatest value if `sign` is 1, or the least if it is -1, to the order in `settings`.
 * `sampled` is the extreme among the cells, and stays where the field is not smooth. */
double vp_extreme(const vp_simulation_options *settings, const double *values, double sign,
                  double sampled);

#endif
