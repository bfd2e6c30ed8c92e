/* Judging a simulation's state: whether it is steady, whether it is resolved, and why it failed. */
#ifndef VP_SOLVER_DIAGNOSIS_H
#define VP_SOLVER_DIAGNOSIS_H

#include "solver/parts.h"

/* Notes what in the given fields may cause trouble later. */
void vp_simulation_check_start(vp_simulation *simulation);

/* Whether the given ρ is so sharp that its long-range traction may well end the run. */
bool vp_start_is_sharp(const vp_simulation *simulation);

/* The name of a field that varies from one cell to the next, or NULL. */
const char *vp_rough_field(const vp_simulation *simulation);

/* Words why the simulation cannot go on, in the model's terms. `symptom` is what was seen. */
vp_status vp_simulation_explain(const vp_simulation *simulation, vp_outcome outcome,
                                const char *symptom, vp_error *error);

#endif
