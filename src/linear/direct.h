/* Solves with the reduced Jacobian by sparse LU factorisation, in KLU. */
#ifndef VP_LINEAR_DIRECT_H
#define VP_LINEAR_DIRECT_H

#include "scheme/jacobian.h"

typedef struct vp_direct vp_direct;

/* Borrows the Jacobian. Fails if the factors would not fit in
 * memory. */
vp_status vp_direct_create(const vp_jacobian *jacobian, vp_direct **direct, vp_error *error);

/* Factors the Jacobian as it now is. Keeps the last pivots if they still serve, unless `afresh`.
 * Returns VP_FAILED for a singular matrix, or VP_NO_MEMORY. */
vp_status vp_direct_factor(vp_direct *direct, bool afresh);

/* Replaces the right-hand side x by the solution that has these `moments`. */
void vp_direct_solve(vp_direct *direct, const double *moments, double *x);

void vp_direct_free(vp_direct *direct);

#endif
