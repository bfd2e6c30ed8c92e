/* Solves with the fitted scheme's reduced Jacobian by GMRES, preconditioned on the left. */
#ifndef VP_LINEAR_KRYLOV_H
#define VP_LINEAR_KRYLOV_H

#include "linear/gmres.h"
#include "scheme/jacobian.h"

typedef struct vp_krylov vp_krylov;

/* Borrows the Jacobian, whose grid is flat. NULL if memory runs out. */
vp_krylov *vp_krylov_create(vp_jacobian *jacobian);
void vp_krylov_free(vp_krylov *krylov);

/* To be called when the Jacobian has been aimed anew, and before its update. The preconditioner is
 * kept while it still serves, unless `afresh`. */
void vp_krylov_prepare(vp_krylov *krylov, bool afresh);

/* Replaces the right-hand side x by the solution that has these `moments`. Adds to
 * `iterations`, and returns false if they stalled. What is not finite is passed on in x. */
bool vp_krylov_solve(vp_krylov *krylov, const double *moments, const vp_accuracy *accuracy,
                     double *x, long *iterations);

#endif
