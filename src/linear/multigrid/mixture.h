/* One multigrid V-cycle for several transport equations that reactions tie together,
 *
 *   Tᵢ xᵢ + Σⱼ tieᵢⱼ xⱼ = bᵢ.
 *
 * Each cell solves for all its unknowns at once. A fast exchange cancels from the sum of two rows,
 * and what is left decides the slow change, so ties and defects are in double precision. */
#ifndef VP_LINEAR_MULTIGRID_MIXTURE_H
#define VP_LINEAR_MULTIGRID_MIXTURE_H

#include "linear/multigrid/cycle.h"
#include "linear/multigrid/transfer.h"
#include "tissue/tissue.h"

typedef struct {
  double **ties, **factors; /* by rows; a tie that is always zero is NULL */
  double *b[VP_MAX_FIELDS], *defect[VP_MAX_FIELDS];
  float *x[VP_MAX_FIELDS];
  vp_passage by_cell[2], linear[2]; /* to the next level */
} vp_mixture_level;

typedef struct {
  /* The caller sets these. */
  int count;
  const vp_equation *equations[VP_MAX_FIELDS]; /* of the transport form, and of one depth */
  bool is_tied[VP_MAX_FIELDS][VP_MAX_FIELDS];  /* the diagonal too */

  const vp_levels *levels;
  vp_mixture_level *at;
} vp_mixture;

void vp_mixture_init(vp_mixture *mixture, const vp_levels *levels, vp_arena *arena);

/* Derives all else from the finest level's ties, once the equations are coarsened. */
void vp_mixture_prepare(const vp_mixture *mixture);

/* Sets the finest level's x to an approximate solution for its b, in these units. */
void vp_mixture_cycle(const vp_mixture *mixture, const double *units);

#endif
