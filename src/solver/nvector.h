/* IDA's vectors, on the grid's own layout, threads and kernels.
 *
 * They all come from a pool that is made beforehand, because SUNDIALS 6 does not survive a clone
 * that fails. Norms cover the system's visible and hidden spaces only. */
#ifndef VP_SOLVER_NVECTOR_H
#define VP_SOLVER_NVECTOR_H

#include "scheme/system.h"
#include "solver/sundials.h"

/* IDA takes 16. The rest are never touched, and so take up no memory. */
enum { VP_POOL_VECTORS = 22 };

typedef struct vp_pool vp_pool;

/* The pool lives in the arena. Returns NULL if that fails. */
vp_pool *vp_pool_create(const vp_system *system, SUNContext context, vp_arena *arena);

/* The pool's next vector. */
N_Vector vp_pool_take(vp_pool *pool);

static inline double *vp_values(N_Vector vector) {
  return NV_DATA_S(vector);
}

#endif
