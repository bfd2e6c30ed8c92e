/* Stress-strain laws, as the rest of the library sees them. */
#ifndef VP_LAW_LAW_H
#define VP_LAW_LAW_H

#include "viscopat.h"

#include <stdbool.h>

/* Σ a[j] ∂ₜʲσ = Σ b[j] ∂ₜʲε + Σ c[j] ∂ₜʲθ I. `order` is the highest j with a nonzero entry, and
 * the entries above it are zero. In 1D, b + c acts. */
typedef struct {
  int order;
  double a[VP_MAX_ORDER + 1], b[VP_MAX_ORDER + 1], c[VP_MAX_ORDER + 1];
} vp_coefficients;

/* A constant law in 1, 2 or 3 dimensions; `nu` serves the elements that have none of their own. */
vp_status vp_law_coefficients(const vp_law *law, int dim, double nu, vp_coefficients *coefficients,
                              vp_error *error);

/* Whether any element has a term for its modulus. */
bool vp_law_varies(const vp_law *law);

/* A spring or dashpot of modulus m has b = b_factor·m and c = c_factor·m + c_constant. */
void vp_law_element(const vp_law *element, int dim, double nu, double *b_factor, double *c_factor,
                    double *c_constant);

/* What becomes of an element's term: it stays, with a `slot`, or gives way to a number. */
typedef struct {
  bool is_number;
  double value;
  int slot;
} vp_modulus;

/* `modulus` comes in as the element has it. */
typedef vp_status vp_law_rewriter(void *context, const vp_law *element, vp_modulus *modulus,
                                  vp_error *error);

/* The same network, for the caller to free, after `rewrite` has seen each element with a term. */
vp_status vp_law_rewrite(const vp_law *law, vp_law_rewriter *rewrite, void *context, vp_law **copy,
                         vp_error *error);

#endif
