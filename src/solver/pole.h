/* A singularity that arises during a run. Where the active stress outweighs the matrix's
 * instantaneous stiffness, a growth rate passes through infinity, and an implicit step damps it on
 * either side. So the integrator may pass such a point, or fail at it, by chance. */
#ifndef VP_SOLVER_POLE_H
#define VP_SOLVER_POLE_H

#include "solver/parts.h"

/* Writes the formulas. The result is the least margin against a pole, with the fields frozen as
 * they are in each cell: 1 without active stress, and negative where there is one. */
int vp_pole_write(vp_simulation *simulation);

/* Fails if the state shown is singular. Ask only if the margin is negative: that alone is not
 * enough, since the wave must also fit where it is so. */
vp_status vp_pole_judge(vp_simulation *simulation, vp_error *error);

#endif
