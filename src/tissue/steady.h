/* The uniform steady state of a model's terms. */
#ifndef VP_TISSUE_STEADY_H
#define VP_TISSUE_STEADY_H

#include "tissue/model.h"

/* Searches from (n, ρ₀), and puts n and ρ, neither negative, in `state`. Reads only the model's
 * parameters and terms. */
vp_status vp_steady_find(const vp_model *model, double n, double state[2], vp_error *error);

#endif
