/* Write f, h and T for proliferation, turnover and traction, with their derivatives as subscripts,
 * all at the steady state (n, ρ). A mode with dilation θ disturbs the densities by δn and δρ:
 *
 *   (ψ + d) δn − e δρ = −ψθn,         d = Dq − fₙ,   e = αnq + f_ρ,
 *   −hₙ δn + (ψ − h_ρ) δρ = −ψθρ.
 *
 * With Δ the determinant of this pair, the balance of forces is
 *
 *   (q(b + c) + sρa) Δ − τqaψ N = 0,
 *   N = ρTₙ (n(ψ − h_ρ) + ρe) + (ρT_ρ + T(1 − βq)) (nhₙ + ρ(ψ + d)),
 *
 * where a, b and c are the law's polynomials in ψ. Without turnover Δ = ψ(ψ + d), and the neutral
 * root ψ = 0 is divided out. In 2D, shear leaves the densities alone: qb/2 + sρa = 0. */
#include "stability/dispersion.h"

#include "base/error.h"
#include "base/roots.h"
#include "law/network.h"
#include "stability/steady.h"
#include "tissue/model.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double value, d_n, d_rho;
} linear_term;

typedef struct {
  double n, rho;
  linear_term T, f, h;
} steady_state;

static vp_status linearise(const vp_model *model, const double *state, steady_state *at,
                           vp_error *error) {
  double own[2];
  if (!state) {
    VP_TRY(vp_steady_state(model, NULL, own, error));
    state = own;
  }
  at->n = state[0];
  at->rho = state[1];
  linear_term *terms[VP_TERM_COUNT] = {
      [VP_TRACTION] = &at->T, [VP_PROLIFERATION] = &at->f, [VP_TURNOVER] = &at->h};
  for (int i = 0; i < VP_TERM_COUNT; i++) {
    linear_term *term = terms[i];
    vp_model_term(model, (vp_term)i, 1, &at->n, &at->rho, &term->value, &term->d_n, &term->d_rho);
    if (!isfinite(term->value + term->d_n + term->d_rho))
      return vp_fail(error, VP_INVALID,
                     "%s has no finite derivative at the steady state n = %g, rho = %g",
                     vp_term_names[i], at->n, at->rho);
  }
  return VP_OK;
}

/* Zero where only rounding is left, so that a conserved quantity does not seem to grow. */
static double difference(double x, double y) {
  return fabs(x - y) <= 16 * DBL_EPSILON * fabs(x) ? 0 : x - y;
}

/* Δ */
static vp_factor kinetics(const vp_parameters *p, const steady_state *at) {
  linear_term f = at->f, h = at->h;
  return (vp_factor){
      {{difference(f.d_n * h.d_rho, f.d_rho * h.d_n), -difference(f.d_n, -h.d_rho), 1},
       {difference(-p->D * h.d_rho, p->alpha * at->n * h.d_n), p->D}}};
}

/* sρΔ − τqψN */
static vp_factor load(const vp_parameters *p, const steady_state *at, const vp_factor *delta) {
  double n = at->n, rho = at->rho;
  double by_n = rho * at->T.d_n, by_rho = rho * at->T.d_rho + at->T.value;
  double by_curvature = -p->beta * at->T.value;
  double cells = rho * at->f.d_rho - n * at->h.d_rho, matrix = n * at->h.d_n - rho * at->f.d_n;
  double N[3][2] = {
      {by_n * cells + by_rho * matrix, by_n * n + by_rho * rho},
      {by_n * rho * p->alpha * n + by_rho * rho * p->D + by_curvature * matrix, by_curvature * rho},
      {by_curvature * rho * p->D, 0}};
  vp_factor result;
  for (int i = 0; i <= VP_BRANCH_Q_DEGREE; i++)
    for (int j = 0; j < 3; j++)
      result.p[i][j] = p->s * rho * delta->p[i][j] - (i && j ? p->tau * N[i - 1][j - 1] : 0);
  return result;
}

/* q^q_power ψ^−skip · f, without the terms that would have a negative power. */
static vp_factor shifted(const vp_factor *f, int q_power, int skip) {
  vp_factor result = {0};
  for (int i = 0; i <= VP_BRANCH_Q_DEGREE; i++)
    for (int j = skip; j < 3 && i >= q_power && i - q_power <= VP_BRANCH_Q_DEGREE; j++)
      result.p[i][j - skip] = f->p[i - q_power][j];
  return result;
}

static void add_product(vp_branch *branch, const double *law, int order, const vp_factor *by) {
  for (int i = 0; i <= VP_BRANCH_Q_DEGREE; i++)
    for (int j = 0; j < 3; j++)
      for (int m = 0; m <= order; m++)
        branch->p[i][m + j] += law[m] * by->p[i][j];
}

/* Multiplies out modulus · resisting + a · load, and divides by the factor q that s = 0 leaves. */
static vp_status expand(vp_branch *branch, const double *modulus, const vp_coefficients *law,
                        const char *motion, vp_error *error) {
  add_product(branch, modulus, law->order, &branch->resisting);
  add_product(branch, law->a, law->order, &branch->load);
  int lowest = -1;
  for (int i = 0; i <= VP_BRANCH_Q_DEGREE; i++)
    for (int j = 0; j <= VP_BRANCH_DEGREE; j++) {
      if (!isfinite(branch->p[i][j]))
        return vp_fail(error, VP_INVALID,
                       "the dispersion relation overflows; rescale the law and the parameters");
      if (branch->p[i][j] == 0)
        continue;
      lowest = lowest < 0 ? i : lowest;
      branch->q_degree = i - lowest;
      branch->degree = j > branch->degree ? j : branch->degree;
    }
  if (lowest < 0)
    return vp_fail(error, VP_INVALID,
                   "nothing determines the displacement: s is 0, and the law does not resist %s",
                   motion);
  size_t kept = (size_t)branch->q_degree + 1;
  memmove(branch->p, branch->p + lowest, kept * sizeof branch->p[0]);
  memset(branch->p + kept, 0, (VP_BRANCH_Q_DEGREE + 1 - kept) * sizeof branch->p[0]);
  branch->resisting = shifted(&branch->resisting, -lowest, 0);
  branch->load = shifted(&branch->load, -lowest, 0);
  return VP_OK;
}

/* In 2D compression meets b + c, the mean of the deviatoric and the areal modulus. */
static vp_status add_fractions(const vp_model *model, vp_dispersion *dispersion, vp_error *error) {
  const vp_law *law = vp_model_law(model);
  vp_branch *branch = dispersion->branch;
  if (dispersion->branches == 1) {
    VP_TRY(vp_network_spectrum(law, VP_AXIAL, 0, &branch[0].modulus, error));
  } else {
    vp_spectrum area;
    VP_TRY(vp_network_plane(law, vp_model_parameters(model)->nu, &branch[1].modulus, &area, error));
    (void)vp_spectrum_add(&branch[0].modulus, 0.5L, &branch[1].modulus);
    (void)vp_spectrum_add(&branch[0].modulus, 0.5L, &area);
  }
  branch[0].has_fractions = branch[1].has_fractions = true;
  return VP_OK;
}

static int by_falling_real_part(const void *first, const void *second) {
  double complex a = *(const double complex *)first, b = *(const double complex *)second;
  if (creal(a) != creal(b))
    return creal(a) > creal(b) ? -1 : 1;
  return (cimag(a) < cimag(b)) - (cimag(a) > cimag(b));
}

static double complex uniform_root(const vp_factor *delta, int skip) {
  double complex roots[2] = {0, 0};
  if (vp_roots(delta->p[0] + skip, 2 - skip, roots) == 2)
    qsort(roots, 2, sizeof *roots, by_falling_real_part);
  return roots[0];
}

vp_status vp_dispersion_init(const vp_model *model, int dim, const double *state,
                             vp_dispersion *dispersion, vp_error *error) {
  if (dim != 1 && dim != 2)
    return vp_fail(error, VP_INVALID, "dim must be 1 or 2, got %d", dim);
  const vp_parameters *p = vp_model_parameters(model);
  vp_coefficients law;
  steady_state at;
  VP_TRY(vp_model_coefficients(model, dim, &law, error));
  VP_TRY(linearise(model, state, &at, error));

  double compression[VP_MAX_ORDER + 1] = {0};
  for (int m = 0; m <= law.order; m++)
    compression[m] = difference(law.b[m], -law.c[m]);
  int top = law.order;
  while (top > 0 && law.a[top] == 0 && compression[top] == 0)
    top--;
  vp_factor delta = kinetics(p, &at), force = load(p, &at, &delta);
  int neutral = delta.p[0][0] == 0 && delta.p[1][0] == 0;
  *dispersion =
      (vp_dispersion){.branches = dim,
                      .uniform_root = uniform_root(&delta, neutral),
                      .rho = at.rho,
                      .stiffness = law.a[top] == 0 ? HUGE_VAL : compression[top] / law.a[top],
                      .pull = at.rho * (at.n * at.T.d_n + at.rho * at.T.d_rho + at.T.value),
                      .reach = at.rho * at.T.value};

  vp_branch *branch = dispersion->branch;
  branch[0].resisting = shifted(&delta, 1, neutral);
  branch[0].load = shifted(&force, 0, neutral);
  VP_TRY(expand(&branch[0], compression, &law, "compression", error));
  if (dim == 2) {
    branch[1].resisting.p[1][0] = 0.5;
    branch[1].load.p[0][0] = p->s * at.rho;
    VP_TRY(expand(&branch[1], law.b, &law, "shear", error));
  }
  return law.order > 2 && vp_model_law(model)->mechanical ? add_fractions(model, dispersion, error)
                                                          : VP_OK;
}

vp_status vp_dispersion_failure(double k, vp_error *error) {
  if (!isfinite(k))
    return vp_fail(error, VP_INVALID, "k must be a finite number, got %s",
                   isnan(k) ? "NaN" : "infinity");
  return vp_fail(error, VP_FAILED,
                 "the dispersion relation at k = %g is beyond the range of double precision", k);
}

vp_status vp_dispersion_polynomial(const vp_dispersion *dispersion, double k, double *p,
                                   int *degree, vp_error *error) {
  long double compression[VP_BRANCH_DEGREE + 1] = {0}, shear[VP_BRANCH_DEGREE + 1] = {1};
  long double product[VP_DISPERSION_DEGREE + 1] = {0};
  const vp_branch *branch = dispersion->branch;
  vp_branch_at(&branch[0], k * k, compression);
  if (dispersion->branches == 2)
    vp_branch_at(&branch[1], k * k, shear);
  *degree = branch[0].degree + branch[1].degree;
  for (int i = 0; i <= branch[0].degree; i++)
    for (int j = 0; j <= branch[1].degree; j++)
      product[i + j] += compression[i] * shear[j];
  return vp_fit_doubles(product, *degree, p) ? VP_OK : vp_dispersion_failure(k, error);
}

vp_status vp_dispersion_roots(const vp_dispersion *dispersion, double k, double complex *roots,
                              int *count, vp_error *error) {
  *count = 0;
  for (int b = 0; b < dispersion->branches; b++) {
    int found = vp_branch_roots(&dispersion->branch[b], k * k, roots + *count);
    if (found < 0)
      return vp_dispersion_failure(k, error);
    *count += found;
  }
  qsort(roots, (size_t)*count, sizeof *roots, by_falling_real_part);
  return VP_OK;
}

vp_mode vp_leading_mode(const vp_dispersion *dispersion, double q) {
  vp_mode mode = {.q = q, .rate = -HUGE_VAL};
  for (int b = 0; b < dispersion->branches; b++) {
    double complex roots[VP_BRANCH_DEGREE];
    int count = vp_branch_roots(&dispersion->branch[b], q, roots);
    if (count < 0)
      return (vp_mode){.q = q, .rate = NAN};
    if (count == 0 && b == 0)
      return (vp_mode){.q = q, .rate = HUGE_VAL};
    for (int i = 0; i < count; i++) {
      double rate = vp_branch_rate(&dispersion->branch[b], q, roots[i]);
      if (rate > mode.rate)
        mode = (vp_mode){q, rate, fabs(cimag(roots[i])), b};
    }
  }
  return mode;
}
