/* A tissue's equations for a small wave exp(ψt + ik·x) on a uniform state, with q = k². The wave
 * disturbs the fields by δc, and has the dilation θ:
 *
 *   (ψ + A₀ + qA₁ + q²A₂) δc + (w₀ + ψw₁ − z M(ψ)) θ = 0
 *   q (g₀ + qg₁)·δc + (q (Q(ψ) + h₀ + ψh₁) + tether + ψ drag) θ = 0
 *
 * The second line is the divergence of the balance of forces. Q = (b + c)/a is the law's normal
 * stress along the wave, for a unit dilation, and M its mean normal stress: Q in 1D, and
 * (b/2 + c)/a in 2D. The law carries no stress in the uniform state, so its moduli count only by
 * their values there. In 2D, shear leaves the fields alone: q b/2a + tether + ψ drag = 0. */
#ifndef VP_STABILITY_LINEARISED_H
#define VP_STABILITY_LINEARISED_H

#include "law/spectrum.h"
#include "stability/matrix.h"
#include "tissue/tissue.h"

typedef struct {
  double value, size; /* as in vp_entry */
} vp_slope;

static inline vp_entry vp_slope_entry(vp_slope slope) {
  return (vp_entry){slope.value, slope.size};
}

typedef struct {
  int dim, n; /* n fields */
  double state[VP_MAX_FIELDS];
  bool reads_means;
  bool has_corner; /* a slope is the mean of two */

  bool has_mechanics; /* if not, the rest of this group is zero */
  vp_slope w[2][VP_MAX_FIELDS], z[VP_MAX_FIELDS], g[2][VP_MAX_FIELDS], h[2];
  double tether, drag;
  vp_coefficients law;
  bool is_passive;
  /* For springs and dashpots: Q/ψ, M/ψ and b/aψ, over one set of rates. */
  bool has_spectra;
  vp_spectrum along, mean, shear;

  /* These come last, and only their first n rows and columns are set. */
  vp_slope A[3][VP_MAX_FIELDS][VP_MAX_FIELDS];
  /* In place of A₀ for a disturbance that is the same everywhere, and so changes the means. */
  vp_slope A_uniform[VP_MAX_FIELDS][VP_MAX_FIELDS];
} vp_linearised;

/* About `state`, or about the steady state if that is NULL. Fails if there is none, if a body force
 * acts, or if nothing determines the displacement. */
vp_status vp_linearise(const vp_model *model, int dim, const double *state, vp_linearised *l,
                       vp_error *error);

/* A sudden compression meets the force Σ force[i] qⁱ, for a unit dilation or, if `is_viscous`, for
 * a unit rate. `modulus` is the law's part of force[1]. */
typedef struct {
  long double force[3];
  double modulus;
  bool is_viscous;
} vp_sudden;

vp_sudden vp_sudden_resistance(const vp_linearised *l);

/* The q > 0 at which it vanishes, so that a root passes through infinity, ascending. Returns how
 * many. */
int vp_poles(const vp_linearised *l, double q[2]);

/* Whether there is a pole with the fields frozen at these values, which need not be steady. If so,
 * `k`, which may be NULL, gets the first. False if the answer depends on place or time. */
bool vp_model_has_pole(const vp_model *model, int dim, const double *fields, double *k);

#endif
