/* What is watched while a simulation runs: its strain, and the limits beyond which its equations
 * mean nothing. */
#ifndef VP_SOLVER_WATCH_H
#define VP_SOLVER_WATCH_H

#include "solver/parts.h"

/* Returns whether there was memory. It adds to what the clock looks ahead at, so it comes first. */
bool vp_watch_init(vp_simulation *simulation);

/* Fails, naming the place and time, if the state shown is past a limit. */
vp_status vp_watch_limits(vp_simulation *simulation, vp_error *error);

/* To be called after each step. If a limit was met within it, the run ends at that time. */
void vp_watch_step(vp_simulation *simulation);

/* The extremes of the normal strains, up to the state shown. */
vp_extent vp_watch_strain(const vp_simulation *simulation);

#endif
