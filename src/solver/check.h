/* A run's check of its own grid. A companion solves the same problem on fewer cells and to a looser
 * tolerance, a little behind the run, and the two are compared as they go. The run is only read. */
#ifndef VP_SOLVER_CHECK_H
#define VP_SOLVER_CHECK_H

#include "solver/parts.h"

/* Returns NULL if there is no memory. The companion is made when it is first needed. */
vp_check *vp_check_create(void);
void vp_check_free(vp_check *check);

/* To be called before each step, with the end of the last one shown. */
void vp_check_follow(const vp_simulation *simulation);

double vp_check_seconds(const vp_check *check);

#endif
