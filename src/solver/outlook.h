/* Whether a state that has almost stopped changing will stay so. */
#ifndef VP_SOLVER_OUTLOOK_H
#define VP_SOLVER_OUTLOOK_H

#include "solver/parts.h"

/* Disturbs a copy of the state shown, and runs it far ahead. The run itself is only read. */
bool vp_outlook_is_calm(vp_simulation *simulation);

/* Leaves a notice, at most once, if the run is slow enough to stop, but unstable. */
void vp_outlook_report(vp_simulation *simulation);

#endif
