/* A state from which the integrator can start. IDACalcIC does not cover this system, because ∂ₜu
 * appears in the fields' equations. */
#ifndef VP_SOLVER_START_H
#define VP_SOLVER_START_H

#include "solver/start_parts.h"

/* Completes y, and finds the y′ for which F(t, y, y′) = 0, at the time that the system's knob
 * holds. */
vp_outcome vp_start_find(vp_newton *newton, vp_start *start);

#endif
