/* What a law does under load, in 1D. */
#ifndef VP_LAW_RESPONSE_H
#define VP_LAW_RESPONSE_H

#include "law/law.h"

#include <stdbool.h>

/* The strain under a unit stress, and the stress under a unit strain, applied at t = 0. At t = 0
 * they give the limit from above, so a dashpot's impulse is left out. */
vp_status vp_law_creep(const vp_law *law, size_t count, const double *t, double *strain,
                       vp_error *error);
vp_status vp_law_relaxation(const vp_law *law, size_t count, const double *t, double *stress,
                            vp_error *error);

/* The real and imaginary parts of σ/ε at the angular frequencies omega. */
vp_status vp_law_modulus(const vp_law *law, size_t count, const double *omega, double *storage,
                         double *loss, vp_error *error);

/* The stress under a strain that is zero before t[0] and linear between the samples. The times
 * must not decrease; a repeated time is a jump. */
vp_status vp_law_stress(const vp_law *law, size_t count, const double *t, const double *strain,
                        double *stress, vp_error *error);

/* In a linear law each kind of creep has its own kind of recovery, so four facts tell all. */
typedef struct {
  bool instantaneous, delayed, flows, relaxes;
} vp_properties;

vp_status vp_law_properties(const vp_law *law, vp_properties *properties, vp_error *error);

/* Whether no history of strain can draw more work from the material than was put in. */
vp_status vp_law_passive(const vp_law *law, int dim, double nu, bool *passive, vp_error *error);

/* The relative uncertainty of the relaxation rates of a law given by coefficients, if it has more
 * than four. It is 0 for springs and dashpots, whose rates never pass through coefficients. */
vp_status vp_law_blur(const vp_law *law, double *blur, vp_error *error);

#endif
