/* What has gone wrong with a run, in the model's terms. */
#ifndef VP_SOLVER_DIAGNOSIS_H
#define VP_SOLVER_DIAGNOSIS_H

#include "solver/parts.h"

/* Leaves a notice, at most once, if a density of the paper's model is below zero. */
void vp_report_deficit(vp_simulation *simulation);

/* Words why the simulation cannot go on, in the model's terms. `symptom` is what was seen. */
vp_status vp_simulation_explain(const vp_simulation *simulation, vp_outcome outcome,
                                const char *symptom, vp_error *error);

#endif
