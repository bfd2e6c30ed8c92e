#include "tissue/term.h"

#include "base/simd.h"

#include <string.h>

const char *const vp_term_names[VP_TERM_COUNT] = {"traction", "proliferation", "turnover"};

/* n/(1+λn²), whose derivative is (1−λn²)/(1+λn²)². */
VP_KERNEL static void traction(double lambda, size_t count, const double *n, double *value,
                               double *d_n) {
  if (!d_n) {
    VP_SIMD
    for (size_t i = 0; i < count; i++)
      value[i] = n[i] / (1 + lambda * (n[i] * n[i]));
    return;
  }
  VP_SIMD
  for (size_t i = 0; i < count; i++) {
    double crowding = lambda * (n[i] * n[i]);
    value[i] = n[i] / (1 + crowding);
    d_n[i] = (1 - crowding) / ((1 + crowding) * (1 + crowding));
  }
}

VP_KERNEL static void proliferation(double r, size_t count, const double *n, double *value,
                                    double *d_n) {
  VP_SIMD
  for (size_t i = 0; i < count; i++)
    value[i] = r * n[i] * (1 - n[i]);
  if (!d_n)
    return;
  VP_SIMD
  for (size_t i = 0; i < count; i++)
    d_n[i] = r * (1 - 2 * n[i]);
}

static void clear(size_t count, double *values) {
  if (values)
    memset(values, 0, count * sizeof *values);
}

void vp_term_built_in(const vp_parameters *parameters, vp_term term, size_t count, const double *n,
                      double *value, double *d_n, double *d_rho) {
  clear(count, d_rho);
  if (term == VP_TRACTION) {
    traction(parameters->lambda, count, n, value, d_n);
  } else if (term == VP_PROLIFERATION) {
    proliferation(parameters->r, count, n, value, d_n);
  } else {
    clear(count, value);
    clear(count, d_n);
  }
}
