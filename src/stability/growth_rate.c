/* Growth rates over arrays. Branches of degree three or less, which cover every law up to second
 * order, go through vectorised kernels. Those give NaN or infinity where the degree drops or an
 * iteration has not settled, and the general root finder takes over there. */
#include "base/cubic.h"
#include "base/error.h"
#include "stability/dispersion.h"

#include <float.h>
#include <stdbool.h>

enum { BLOCK = 256 };

VP_INLINE double coefficient(const vp_branch *branch, int j, double k) {
  double q = k * k;
  return ((branch->p[3][j] * q + branch->p[2][j]) * q + branch->p[1][j]) * q + branch->p[0][j];
}

/* The larger of two rates, or NaN if either is not finite. */
VP_INLINE double faster(double a, double b) {
  return vp_larger(a, b) + (0 * a + 0 * b);
}

VP_KERNEL static void linear_rates(const vp_branch *restrict branch, size_t count,
                                   const double *restrict k, double *restrict rate) {
  VP_SIMD
  for (size_t i = 0; i < count; i++)
    rate[i] = faster(rate[i], -coefficient(branch, 0, k[i]) / coefficient(branch, 1, k[i]));
}

VP_KERNEL static void quadratic_rates(const vp_branch *restrict branch, size_t count,
                                      const double *restrict k, double *restrict rate) {
  VP_SIMD
  for (size_t i = 0; i < count; i++) {
    double scale = 1 / coefficient(branch, 2, k[i]);
    rate[i] = faster(rate[i], vp_quadratic_abscissa(scale * coefficient(branch, 1, k[i]),
                                                    scale * coefficient(branch, 0, k[i])));
  }
}

VP_INLINE double cubic_abscissa(double b, double c, double d) {
  vp_cubic_factors factors = vp_factor_cubic(b, c, d);
  return faster(factors.root, vp_quadratic_abscissa(factors.b, factors.c));
}

VP_KERNEL static void cubic_rates(const vp_branch *restrict branch, size_t count,
                                  const double *restrict k, double *restrict rate) {
  VP_SIMD
  for (size_t i = 0; i < count; i++) {
    double scale = 1 / coefficient(branch, 3, k[i]);
    rate[i] = faster(rate[i], cubic_abscissa(scale * coefficient(branch, 2, k[i]),
                                             scale * coefficient(branch, 1, k[i]),
                                             scale * coefficient(branch, 0, k[i])));
  }
}

/* Leaves what is not finite where the kernels do not serve. */
static void quick_rates(const vp_dispersion *dispersion, size_t count, const double *k,
                        double *rate) {
  const vp_branch *branch = dispersion->branch;
  bool served = !dispersion->linearised.reads_means && branch[0].degree >= 1 &&
                branch[0].degree <= 3 && branch[1].degree <= 3;
  for (size_t i = 0; i < count; i++)
    rate[i] = served ? -DBL_MAX : NAN;
  for (int b = 0; served && b < dispersion->branches; b++) {
    if (branch[b].degree == 1)
      linear_rates(&branch[b], count, k, rate);
    else if (branch[b].degree == 2)
      quadratic_rates(&branch[b], count, k, rate);
    else if (branch[b].degree == 3)
      cubic_rates(&branch[b], count, k, rate);
  }
}

VP_KERNEL static bool all_finite(size_t count, const double *rate) {
  size_t finite = 0;
  for (size_t i = 0; i < count; i++)
    finite += fabs(rate[i]) <= DBL_MAX;
  return finite == count;
}

static vp_status fill_gaps(const vp_dispersion *dispersion, size_t count, const double *k,
                           double *rate, vp_error *error) {
  for (size_t i = 0; i < count; i++) {
    if (!isfinite(rate[i]))
      rate[i] = vp_leading_mode(dispersion, k[i] * k[i]).rate;
    if (isnan(rate[i]))
      return vp_dispersion_failure(k[i], error);
  }
  return VP_OK;
}

vp_status vp_dispersion_rates(const vp_dispersion *dispersion, size_t count, const double *k,
                              double *rate, vp_error *error) {
  for (size_t start = 0; start < count; start += BLOCK) {
    size_t length = count - start < BLOCK ? count - start : BLOCK;
    double block[BLOCK]; /* lets `rate` be `k` itself */
    quick_rates(dispersion, length, k + start, block);
    if (!all_finite(length, block))
      VP_TRY(fill_gaps(dispersion, length, k + start, block, error));
    memcpy(rate + start, block, length * sizeof *block);
  }
  return VP_OK;
}

vp_status vp_model_growth_rate(const vp_model *model, int dim, size_t count, const double *k,
                               double *rate, vp_error *error) {
  if (!model || (count > 0 && (!k || !rate)))
    return vp_fail(error, VP_INVALID, "vp_model_growth_rate: model, k and rate must not be NULL");
  vp_dispersion dispersion;
  VP_TRY(vp_dispersion_init(model, dim, NULL, &dispersion, error));
  return vp_dispersion_rates(&dispersion, count, k, rate, error);
}
