/* One factor of the dispersion relation, for compression or for shear, and its roots. */
#ifndef VP_STABILITY_BRANCH_H
#define VP_STABILITY_BRANCH_H

#include "law/spectrum.h"

#include <complex.h>

enum {
  VP_BRANCH_DEGREE = VP_MAX_ORDER + 2, /* the most in ψ */
  VP_BRANCH_Q_DEGREE = 3,              /* the most in q */
  VP_FACTOR_TERMS = 4
};

/* Σ p[i][j] qⁱ ψʲ, for what multiplies one of the law's polynomials. */
typedef struct {
  double p[VP_BRANCH_Q_DEGREE + 1][VP_FACTOR_TERMS];
} vp_factor;

/* P = Σ p[i][j] qⁱ ψʲ, with i ≤ q_degree and j ≤ degree. It has no factor q.
 *
 * Coefficients blur the roots that lie among crowded relaxation rates. So for a network of third
 * order or above, P is also kept as a(ψ) (Q(ψ)·resisting + load), with `modulus` holding Q/ψ and
 * all the roots of a. If `is_fluid`, a neutral root has been divided out, and Q/ψ stands for Q. */
typedef struct {
  int degree, q_degree;
  double p[VP_BRANCH_Q_DEGREE + 1][VP_BRANCH_DEGREE + 1];
  bool has_fractions, is_fluid;
  vp_spectrum modulus;
  vp_factor resisting, load;
} vp_branch;

/* At one ψ, and by powers of q: P/R, its derivative by ψ, and the size of the terms that it was
 * summed from. R is a polynomial in ψ that is not zero there, and `rest` is R′/R. */
typedef struct {
  long double complex value[VP_BRANCH_Q_DEGREE + 1], slope[VP_BRANCH_Q_DEGREE + 1], rest;
  long double size[VP_BRANCH_Q_DEGREE + 1];
} vp_local;

vp_local vp_branch_local(const vp_branch *branch, double complex psi);

/* The coefficients in ψ at one q. In extended precision, for its range: a long law's coefficients
 * span hundreds of decades before q³ multiplies them. */
void vp_branch_at(const vp_branch *branch, long double q, long double *p);

/* Rounds p to doubles, first taking out a common power of two if they would not fit. */
bool vp_fit_doubles(long double *p, int degree, double *rounded);

/* The roots in ψ. Returns how many there are, or -1 if they were not found. */
int vp_branch_roots(const vp_branch *branch, double q, double complex *roots);

/* The real part of one of them, to more digits if it is small beside the imaginary part. It is 0
 * where only rounding is left, as in an undamped oscillation. */
double vp_branch_rate(const vp_branch *branch, double q, double complex root);

#endif
