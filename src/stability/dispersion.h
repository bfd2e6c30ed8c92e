/* The dispersion relation: a mode exp(ψt + ik·x) about the uniform steady state exists where a
 * polynomial in ψ and q = k² vanishes. */
#ifndef VP_STABILITY_DISPERSION_H
#define VP_STABILITY_DISPERSION_H

#include "stability/branch.h"

enum { VP_DISPERSION_DEGREE = 2 * VP_BRANCH_DEGREE }; /* the most roots at one wavenumber */

typedef struct {
  int branches;        /* the dimension */
  vp_branch branch[2]; /* compression, then shear */
  /* Of a disturbance that is the same everywhere, and so strains nothing. */
  double complex uniform_root;
  /* A sudden compression meets the force sρ + (stiffness − τ·pull) q + τβ·reach q². The poles are
   * where that vanishes. `stiffness` is the law's at infinite frequency, and may be infinite. */
  double rho, stiffness, pull, reach;
} vp_dispersion;

/* About `state`, or the steady state if that is NULL. Fails if the model has no steady state, or
 * nothing in it determines the displacement. */
vp_status vp_dispersion_init(const vp_model *model, int dim, const double *state,
                             vp_dispersion *dispersion, vp_error *error);

/* The product of the branches at wavenumber k, lowest power first. `p` has room for
 * VP_DISPERSION_DEGREE + 1. */
vp_status vp_dispersion_polynomial(const vp_dispersion *dispersion, double k, double *p,
                                   int *degree, vp_error *error);

/* Its roots, by falling real part. `roots` has room for VP_DISPERSION_DEGREE. */
vp_status vp_dispersion_roots(const vp_dispersion *dispersion, double k, double complex *roots,
                              int *count, vp_error *error);

/* The root with the largest real part at some q. */
typedef struct {
  double q;
  double rate;      /* Re ψ; infinite if the only root is at a pole, NaN if it was not found */
  double frequency; /* |Im ψ| */
  int branch;
} vp_mode;

vp_mode vp_leading_mode(const vp_dispersion *dispersion, double q);

/* The error for a wavenumber at which the roots were not found. */
vp_status vp_dispersion_failure(double k, vp_error *error);

#endif
