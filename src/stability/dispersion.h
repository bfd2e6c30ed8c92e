/* The dispersion relation: the roots ψ for which a mode exp(ψt + ik·x) about a uniform state
 * exists, at each q = k². */
#ifndef VP_STABILITY_DISPERSION_H
#define VP_STABILITY_DISPERSION_H

#include "stability/branch.h"
#include "stability/pencil.h"

/* The most roots at one wavenumber. */
enum { VP_DISPERSION_DEGREE = VP_PENCIL_SIZE + VP_BRANCH_DEGREE };

typedef struct {
  vp_linearised linearised;
  int branches;        /* 2 for mechanics in 2D, and otherwise 1 */
  vp_branch branch[2]; /* compression, then shear */
  /* If not, branch[0] is empty, and compression's roots are the pencil's, less `neutral` zeros. */
  bool is_polynomial;
  int neutral;
  /* Of a disturbance that is the same everywhere, and so strains nothing; the leading one first. */
  int uniform_count;
  double complex uniform_roots[VP_MAX_FIELDS];
} vp_dispersion;

/* As vp_linearise. Roots that are zero at every wavenumber, as conservation makes them, are left
 * out; in the paper's model, only that of ρ. */
vp_status vp_dispersion_init(const vp_model *model, int dim, const double *state,
                             vp_dispersion *dispersion, vp_error *error);

/* The product of the branches at wavenumber k, lowest power first. `p` has room for
 * VP_DISPERSION_DEGREE + 1. */
vp_status vp_dispersion_polynomial(const vp_dispersion *dispersion, double k, double *p,
                                   int *degree, vp_error *error);

/* The roots, by falling real part. `roots` has room for VP_DISPERSION_DEGREE. At k = 0 they are the
 * limits of long waves, unless the sources read means, which only a uniform disturbance changes. */
vp_status vp_dispersion_roots(const vp_dispersion *dispersion, double k, double complex *roots,
                              int *count, vp_error *error);

/* As vp_model_growth_rate. */
vp_status vp_dispersion_rates(const vp_dispersion *dispersion, size_t count, const double *k,
                              double *rate, vp_error *error);

/* The root with the largest real part at some q. */
typedef struct {
  double q;
  /* Re ψ. It is infinite if the only root is at a pole, 0 if every root is neutral, and NaN if they
   * were not found. */
  double rate;
  double frequency; /* |Im ψ| */
  int branch;
} vp_mode;

vp_mode vp_leading_mode(const vp_dispersion *dispersion, double q);

/* That of the uniform disturbance, with a rate of −∞ if every field is conserved. */
vp_mode vp_uniform_mode(const vp_dispersion *dispersion);

/* The error for a wavenumber at which the roots were not found. */
vp_status vp_dispersion_failure(double k, vp_error *error);

#endif
