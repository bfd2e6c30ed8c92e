/* Fields that change too sharply from one cell to the next, at the start or later. */
#ifndef VP_SOLVER_ROUGHNESS_H
#define VP_SOLVER_ROUGHNESS_H

#include "solver/parts.h"

/* Notes what in the given fields may cause trouble later. */
void vp_simulation_check_start(vp_simulation *simulation);

/* Whether the given ρ is so sharp that its long-range traction may well end the run. */
bool vp_start_is_sharp(const vp_simulation *simulation);

/* The name of a field that varies from one cell to the next, or NULL. */
const char *vp_rough_field(const vp_simulation *simulation);

#endif
