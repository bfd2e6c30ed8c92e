#include "stability/dispersion.h"

#include "base/error.h"
#include "stability/expand.h"
#include "stability/scales.h"

#include <stdlib.h>
#include <string.h>

static int by_falling_real_part(const void *first, const void *second) {
  double complex a = *(const double complex *)first, b = *(const double complex *)second;
  if (creal(a) != creal(b))
    return creal(a) > creal(b) ? -1 : 1;
  return (cimag(a) < cimag(b)) - (cimag(a) > cimag(b));
}

static vp_status not_found(int count, double k, vp_error *error) {
  return count == VP_NO_ROOM ? vp_no_memory(error) : vp_dispersion_failure(k, error);
}

/* The fewest zero roots at a few wavenumbers of no special kind. */
static vp_status count_neutral(vp_dispersion *dispersion, vp_error *error) {
  double low, high;
  vp_scales(&dispersion->linearised, &low, &high);
  if (low > high)
    low = high = 1;
  const double trials[] = {0.7654321 * low, 1.0987654 * sqrt(low) * sqrt(high), 1.3456789 * high};
  dispersion->neutral = VP_PENCIL_SIZE;
  for (int i = 0; i < 3 && dispersion->neutral > 0; i++) {
    double complex roots[VP_PENCIL_SIZE];
    const int count = vp_pencil_roots(&dispersion->linearised, trials[i], 0, roots);
    if (count < 0)
      return not_found(count, sqrt(trials[i]), error);
    int zeros = 0;
    while (zeros < count && roots[zeros] == 0)
      zeros++;
    dispersion->neutral = zeros < dispersion->neutral ? zeros : dispersion->neutral;
  }
  return VP_OK;
}

vp_status vp_dispersion_init(const vp_model *model, int dim, const double *state,
                             vp_dispersion *dispersion, vp_error *error) {
  const vp_linearised *l = &dispersion->linearised;
  VP_TRY(vp_linearise(model, dim, state, &dispersion->linearised, error));
  const bool sparing = vp_model_tissue(model)->is_paper;
  vp_branch *branch = dispersion->branch;
  dispersion->branches = l->has_mechanics ? dim : 1;
  dispersion->neutral = 0;
  dispersion->is_polynomial = vp_expand_compression(l, sparing, &branch[0]);
  if (!dispersion->is_polynomial)
    branch[0] = (vp_branch){0};
  branch[1] = (vp_branch){0};
  if ((dispersion->branches == 2 && !vp_expand_shear(l, sparing, &branch[1])) ||
      (sparing && !dispersion->is_polynomial))
    return vp_fail(error, VP_INVALID,
                   "the dispersion relation overflows; rescale the law and the parameters");
  const int count = dispersion->uniform_count = vp_uniform_roots(l, dispersion->uniform_roots);
  if (count < 0)
    return not_found(count, 0, error);
  qsort(dispersion->uniform_roots, (size_t)count, sizeof(double complex), by_falling_real_part);
  return dispersion->is_polynomial ? VP_OK : count_neutral(dispersion, error);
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
  if (!dispersion->is_polynomial)
    return vp_fail(error, VP_INVALID,
                   "this tissue's dispersion relation is too large to keep as a polynomial; ask "
                   "for its roots");
  vp_branch_at(&branch[0], k * k, compression);
  if (dispersion->branches == 2)
    vp_branch_at(&branch[1], k * k, shear);
  *degree = branch[0].degree + branch[1].degree;
  for (int i = 0; i <= branch[0].degree; i++)
    for (int j = 0; j <= branch[1].degree; j++)
      product[i + j] += compression[i] * shear[j];
  return vp_fit_doubles(product, *degree, p) ? VP_OK : vp_dispersion_failure(k, error);
}

static bool is_pencil(const vp_dispersion *dispersion, int branch) {
  return branch == 0 && !dispersion->is_polynomial;
}

static int roots_of(const vp_dispersion *dispersion, int branch, double q, double complex *roots) {
  return is_pencil(dispersion, branch)
             ? vp_pencil_roots(&dispersion->linearised, q, dispersion->neutral, roots)
             : vp_branch_roots(&dispersion->branch[branch], q, roots);
}

vp_status vp_dispersion_roots(const vp_dispersion *dispersion, double k, double complex *roots,
                              int *count, vp_error *error) {
  if (k == 0 && dispersion->linearised.reads_means) {
    *count = dispersion->uniform_count;
    memcpy(roots, dispersion->uniform_roots, (size_t)*count * sizeof *roots);
    return VP_OK;
  }
  *count = 0;
  for (int b = 0; b < dispersion->branches; b++) {
    const int found = isfinite(k) ? roots_of(dispersion, b, k * k, roots + *count) : VP_NOT_FOUND;
    if (found < 0)
      return not_found(found, k, error);
    *count += found;
  }
  qsort(roots, (size_t)*count, sizeof *roots, by_falling_real_part);
  return VP_OK;
}

vp_mode vp_uniform_mode(const vp_dispersion *dispersion) {
  if (dispersion->uniform_count == 0)
    return (vp_mode){.rate = -HUGE_VAL};
  const double complex root = dispersion->uniform_roots[0];
  return (vp_mode){.rate = creal(root), .frequency = fabs(cimag(root))};
}

vp_mode vp_leading_mode(const vp_dispersion *dispersion, double q) {
  const bool is_uniform = q == 0 && dispersion->linearised.reads_means;
  vp_mode mode = is_uniform ? vp_uniform_mode(dispersion) : (vp_mode){.q = q, .rate = -HUGE_VAL};
  for (int b = 0; b < dispersion->branches && !is_uniform; b++) {
    const vp_branch *branch = &dispersion->branch[b];
    double complex roots[VP_PENCIL_SIZE];
    const int count = isfinite(q) ? roots_of(dispersion, b, q, roots) : VP_NOT_FOUND;
    if (count < 0)
      return (vp_mode){.q = q, .rate = NAN};
    if (count == 0 && b == 0 && branch->degree > 0 && q > 0)
      return (vp_mode){.q = q, .rate = HUGE_VAL};
    for (int i = 0; i < count; i++) {
      const double rate =
          is_pencil(dispersion, b) ? creal(roots[i]) : vp_branch_rate(branch, q, roots[i]);
      if (rate > mode.rate)
        mode = (vp_mode){q, rate, fabs(cimag(roots[i])), b};
    }
  }
  return mode.rate == -HUGE_VAL ? (vp_mode){.q = q} : mode;
}
