/* One multigrid V-cycle for the whole of the mechanics, with its true moduli and edges:
 *
 *   hold u − div(2 shear dev ε) − ∇p = b,
 *   compliance p − bulk div u − (pull + reach Δ) ρ = b,
 *   store ρ + div(density u) = b.
 *
 * The last row, and ρ, may be absent. Beyond an edge, every array but ρ is zero. The balance on a
 * free edge is then that of its half cell, and so has half the usual right side. */
#ifndef VP_LINEAR_MULTIGRID_BODY_H
#define VP_LINEAR_MULTIGRID_BODY_H

#include "linear/multigrid/coarsest.h"
#include "linear/multigrid/levels.h"
#include "linear/multigrid/transfer.h"
#include "viscopat.h"

/* The unknowns, after the two components of u. */
enum { VP_BODY_PRESSURE = 2, VP_BODY_PARTNER, VP_BODY_UNKNOWNS };

/* The coefficients, all on centres. The last four go with ρ. */
enum {
  VP_BODY_HOLD,
  VP_BODY_SHEAR,
  VP_BODY_COMPLIANCE,
  VP_BODY_BULK,
  VP_BODY_PULL,
  VP_BODY_REACH,
  VP_BODY_STORE,
  VP_BODY_DENSITY,
  VP_BODY_COEFFICIENTS
};

typedef struct {
  const vp_grid *grid;
  float per[2]; /* 1/h, or 0 along an axis where nothing can vary */
  float *given[VP_BODY_COEFFICIENTS];
  float *corner, *hold[2], *carry[2]; /* the shear modulus, hold and density where they act */
  float *mobility[2]; /* 1 over the balance's diagonal; 0 where u is not solved for */
  float *leak[2];     /* div(mobility ∇)'s diagonal, without and with the density */
  float *x[VP_BODY_UNKNOWNS], *b[VP_BODY_UNKNOWNS], *spare[VP_BODY_UNKNOWNS];
  vp_passage by_cell[2], passages[VP_BODY_UNKNOWNS][2];
  vp_crossing averaging, crossings[VP_BODY_UNKNOWNS]; /* to the next level */
} vp_body_level;

typedef struct {
  /* The caller sets these. */
  vp_hold edges[4];
  int unknowns;
  bool is_signed; /* ρ */
  vp_sides held;  /* where ρ is */

  int depth;
  vp_body_level *at;
  vp_coarsest coarsest;
} vp_body;

void vp_body_init(vp_body *body, const vp_levels *levels, vp_arena *arena);

/* Derives all else from the finest level's `given` and `hold`. Beside a jump, the hold on a face is
 * not the mean of its cells', and one that is too large would hide the error there. */
void vp_body_prepare(vp_body *body);

/* Sets the finest level's x to an approximate solution for its b; or improves the u that is there,
 * if `from_u`, and leaves it as it is on the edges that are not free. */
void vp_body_cycle(const vp_body *body, bool from_u);

/* For vp_coarsest_factor. */
void vp_body_coarsest_defects(void *body);

#endif
