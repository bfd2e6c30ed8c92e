/* The fields and the displacement that a simulation is given to start from. */
#ifndef VP_SOLVER_INITIAL_H
#define VP_SOLVER_INITIAL_H

#include "solver/parts.h"

/* By visible unknown: the values on the centres, or NULL for `level` everywhere. */
typedef struct {
  const double *values[VP_MAX_FIELDS + 2];
  double level[VP_MAX_FIELDS]; /* of values that are given, their mean */
} vp_initial;

/* Takes them out of the settings, checks them, and fills in the uniform state. */
vp_status vp_initial_read(const vp_model *model, vp_simulation_options *settings,
                          vp_initial *initial, vp_error *error);

/* Puts them in the integrator's y. */
void vp_initial_load(vp_simulation *simulation, const vp_initial *initial);

#endif
