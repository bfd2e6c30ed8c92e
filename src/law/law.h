/* Stress-strain laws, as the rest of the library sees them. */
#ifndef VP_LAW_LAW_H
#define VP_LAW_LAW_H

#include "viscopat.h"

/* Σ a[j] ∂ₜʲσ = Σ b[j] ∂ₜʲε + Σ c[j] ∂ₜʲθ I. `order` is the highest j with a nonzero entry, and
 * the entries above it are zero. In 1D, b + c acts. */
typedef struct {
  int order;
  double a[VP_MAX_ORDER + 1], b[VP_MAX_ORDER + 1], c[VP_MAX_ORDER + 1];
} vp_coefficients;

/* The law in `dim` dimensions; `nu` serves the elements that have none of their own. */
vp_status vp_law_coefficients(const vp_law *law, int dim, double nu, vp_coefficients *coefficients,
                              vp_error *error);

/* Another reference to the law, for vp_law_free to release. Thread-safe. */
vp_law *vp_law_retain(const vp_law *law);

#endif
