#include "law/response.h"

#include "base/error.h"
#include "law/modes.h"

#include <math.h>

static vp_status check_points(const char *name, size_t count, const double *x, vp_error *error) {
  for (size_t i = 0; i < count; i++)
    if (!(isfinite(x[i]) && x[i] >= 0))
      return count == 1
                 ? vp_fail(error, VP_INVALID, "%s must be a finite number >= 0, got %g", name, x[i])
                 : vp_fail(error, VP_INVALID, "%s[%zu] must be a finite number >= 0, got %g", name,
                           i + 1, x[i]);
  return VP_OK;
}

static double complex complex_expm1(double complex z) {
  if (cimag(z) == 0)
    return expm1(creal(z));
  double half_sine = sin(cimag(z) / 2);
  return expm1(creal(z)) * cos(cimag(z)) - 2 * half_sine * half_sine +
         I * exp(creal(z)) * sin(cimag(z));
}

static double mode_value(double complex pole, double complex weight, vp_step_test test, double t) {
  if (cimag(pole) != 0)
    return creal(weight * (test == VP_CREEP ? complex_expm1(pole * t) : cexp(pole * t)));
  double x = creal(pole) * t;
  if (test == VP_CREEP)
    return creal(weight) * expm1(x);
  return x < -746 ? 0 : creal(weight) * exp(x); /* exp is slow to report that it underflows */
}

static vp_status step_response(const vp_law *law, vp_step_test test, size_t count, const double *t,
                               double *response, vp_error *error) {
  VP_TRY(check_points("t", count, t, error));
  vp_modes modes;
  VP_TRY(vp_law_modes(law, test, &modes, error));
  for (size_t i = 0; i < count; i++) {
    double sum = 0;
    for (int k = modes.degree; k >= 0; k--)
      sum = sum * t[i] + modes.power[k];
    for (int m = 0; m < modes.count; m++)
      sum += mode_value(modes.pole[m], modes.weight[m], test, t[i]);
    response[i] = sum;
  }
  return VP_OK;
}

vp_status vp_law_creep(const vp_law *law, size_t count, const double *t, double *strain,
                       vp_error *error) {
  return step_response(law, VP_CREEP, count, t, strain, error);
}

vp_status vp_law_relaxation(const vp_law *law, size_t count, const double *t, double *stress,
                            vp_error *error) {
  return step_response(law, VP_RELAXATION, count, t, stress, error);
}

static vp_status mechanical_modulus(const vp_law *law, size_t count, const double *omega,
                                    double *storage, double *loss, vp_error *error) {
  vp_spectrum f;
  VP_TRY(vp_network_spectrum(law, VP_AXIAL, 0, &f, error));
  for (size_t i = 0; i < count; i++) {
    long double w = omega[i], real = 0, imaginary = f.constant * w;
    for (int m = 0; m < f.count; m++) {
      if (f.rate[m] == 0) {
        real += f.weight[m];
      } else {
        long double share = f.weight[m] * w / (w * w + f.rate[m] * f.rate[m]);
        real += share * w;
        imaginary += share * f.rate[m];
      }
    }
    storage[i] = (double)real;
    loss[i] = (double)imaginary;
  }
  return VP_OK;
}

vp_status vp_law_modulus(const vp_law *law, size_t count, const double *omega, double *storage,
                         double *loss, vp_error *error) {
  VP_TRY(check_points("omega", count, omega, error));
  if (law->mechanical)
    return mechanical_modulus(law, count, omega, storage, loss, error);
  vp_ratio q;
  VP_TRY(vp_network_ratio(law, VP_AXIAL, 0, &q, error));
  for (size_t i = 0; i < count; i++) {
    long double complex s = I * (long double)omega[i],
                        bottom = vp_poly_complex_value(&q.denominator, s);
    if (bottom == 0)
      return vp_fail(error, VP_INVALID, "the law's modulus is infinite at omega = %g", omega[i]);
    long double complex value = vp_poly_complex_value(&q.numerator, s) / bottom;
    storage[i] = (double)creall(value);
    loss[i] = (double)cimagl(value);
  }
  return VP_OK;
}

static vp_status check_history(size_t count, const double *t, const double *strain,
                               vp_error *error) {
  for (size_t i = 0; i < count; i++) {
    if (!isfinite(t[i]) || !isfinite(strain[i]))
      return vp_fail(error, VP_INVALID, "%s[%zu] must be a finite number, got %g",
                     isfinite(t[i]) ? "strain" : "t", i + 1, isfinite(t[i]) ? strain[i] : t[i]);
    if (i > 0 && t[i] < t[i - 1])
      return vp_fail(error, VP_INVALID, "t must not decrease, but t[%zu] = %g follows %g", i + 1,
                     t[i], t[i - 1]);
  }
  return VP_OK;
}

typedef struct {
  ptrdiff_t count;
  const double *t, *strain;
} history;

/* The slope between samples i and i + 1; NaN across a jump or beyond the ends. */
static double slope(const history *h, ptrdiff_t i) {
  if (i < 0 || i + 1 >= h->count || h->t[i + 1] == h->t[i])
    return NAN;
  return (h->strain[i + 1] - h->strain[i]) / (h->t[i + 1] - h->t[i]);
}

/* The second divided difference about sample i, or NaN. */
static double bend(const history *h, ptrdiff_t i) {
  double change = slope(h, i) - slope(h, i - 1);
  return isnan(change) ? NAN : change / (h->t[i + 1] - h->t[i - 1]);
}

/* The slope of a parabola through three samples: the centred one, unless the strain has a corner
 * here, as at the end of a ramp. A corner takes the rate that led up to it. */
static double strain_rate(const history *h, ptrdiff_t i) {
  double before = slope(h, i - 1), after = slope(h, i);
  if (isnan(before)) {
    double ahead = bend(h, i + 1);
    return isnan(after) ? 0 : after - (isnan(ahead) ? 0 : ahead * (h->t[i + 1] - h->t[i]));
  }
  double centred = bend(h, i), behind = bend(h, i - 1);
  double chosen = isnan(centred) || 4 * fabs(behind) < fabs(centred) ? behind : centred;
  return before + (isnan(chosen) ? 0 : chosen * (h->t[i] - h->t[i - 1]));
}

/* Adds weight · ∫ exp(pole (t − t′)) dε(t′), which each straight piece advances exactly. */
static void add_memory(const history *h, double complex pole, double complex weight,
                       double *stress) {
  double complex memory = 0;
  for (ptrdiff_t i = 0; i < h->count; i++) {
    double complex z = i > 0 ? pole * (h->t[i] - h->t[i - 1]) : 0, decay = complex_expm1(z);
    double complex mean = z == 0 ? 1 : cimag(z) == 0 ? creal(decay) / creal(z) : decay / z;
    memory += decay * memory + mean * (h->strain[i] - (i > 0 ? h->strain[i - 1] : 0));
    stress[i] += creal(weight * memory);
  }
}

vp_status vp_law_stress(const vp_law *law, size_t count, const double *t, const double *strain,
                        double *stress, vp_error *error) {
  VP_TRY(check_history(count, t, strain, error));
  vp_modes modes;
  VP_TRY(vp_law_modes(law, VP_RELAXATION, &modes, error));
  if (modes.impulses > 1 || modes.degree > 0)
    return vp_fail(error, VP_INVALID, "a sampled strain cannot drive this law, whose stress %s",
                   modes.degree > 0 ? "grows without end under a constant strain"
                                    : "follows the strain's acceleration");
  history h = {(ptrdiff_t)count, t, strain};
  for (ptrdiff_t i = 0; i < h.count; i++)
    stress[i] =
        modes.power[0] * strain[i] + (modes.impulses ? modes.impulse * strain_rate(&h, i) : 0);
  for (int m = 0; m < modes.count; m++)
    add_memory(&h, modes.pole[m], modes.weight[m], stress);
  return VP_OK;
}

/* How far the exponentials fall, from just after the step until they have died away. */
static double fall(const vp_modes *modes) {
  double sum = 0;
  for (int m = 0; m < modes->count; m++)
    sum += creal(modes->weight[m]);
  return sum;
}

vp_status vp_law_properties(const vp_law *law, vp_properties *properties, vp_error *error) {
  vp_modes modes;
  VP_TRY(vp_law_modes(law, VP_CREEP, &modes, error));
  properties->instantaneous = modes.power[0] > 0 && isfinite(modes.power[0]);
  properties->delayed = fall(&modes) < 0;
  properties->flows = modes.degree > 0;
  VP_TRY(vp_law_modes(law, VP_RELAXATION, &modes, error));
  properties->relaxes = fall(&modes) > 0;
  return VP_OK;
}

vp_status vp_law_blur(const vp_law *law, double *blur, vp_error *error) {
  *blur = 0;
  if (law->mechanical)
    return VP_OK;
  vp_coefficients found;
  VP_TRY(vp_law_coefficients(law, 1, 0, &found, error));
  vp_poly a = {0};
  for (int j = 0; j <= found.order; j++)
    a.at[j] = found.a[j];
  vp_poly_trim(&a);
  /* A few roots, even if they coincide, leave those of the dispersion relation well apart. */
  return a.degree > 4 ? vp_poly_blur(&a, blur, error) : VP_OK;
}
