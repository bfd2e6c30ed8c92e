/* What a field's pattern looks like. */
#ifndef VP_SOLVER_PATTERN_H
#define VP_SOLVER_PATTERN_H

#include "solver/simulation.h"

/* `n` holds one value for each cell of the grid in `settings`, whose defaults are filled in. */
vp_status vp_pattern_of(const vp_simulation_options *settings, const double *n, vp_pattern *pattern,
                        vp_error *error);

#endif
