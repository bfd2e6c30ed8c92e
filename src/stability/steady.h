/* The uniform steady state of a tissue. */
#ifndef VP_STABILITY_STEADY_H
#define VP_STABILITY_STEADY_H

#include "stability/uniform.h"

/* The state to which a uniform, unstrained tissue goes from the values `from`, or from each field's
 * `uniform` if that is NULL. Both arrays have a value for each field. Whatever the sources conserve
 * keeps its value. Fails, and names the cause, if there is no such state. */
vp_status vp_steady_state(const vp_model *model, const double *from, double *state,
                          vp_error *error);

/* The same for terms that are already prepared, which it leaves at `state`. */
vp_status vp_uniform_settle(vp_uniform *uniform, const double *from, double *state,
                            vp_error *error);

#endif
