/* The matrix at rest, just before a run starts. */
#ifndef VP_SOLVER_REST_H
#define VP_SOLVER_REST_H

#include "solver/start_parts.h"

/* Moves u as a rigid body until its moments vanish, unless there is drag. */
vp_outcome vp_rest_centre(vp_newton *newton, const vp_start *start);

/* Sets the inner variables, so that the matrix bears what no dashpot or drag can. A purely elastic
 * matrix has no say in its stress, and gets the u that balances instead. */
vp_outcome vp_rest_find(vp_newton *newton, const vp_start *start);

#endif
