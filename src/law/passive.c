/* A law is passive if its impedance σ/ε̇ = Q/s is a positive real function. A ratio n/d in lowest
 * terms is one exactly when its real part is nowhere negative on the imaginary axis (the loss
 * modulus is not negative) and every root of n + d has a negative real part. */
#include "base/error.h"
#include "law/network.h"
#include "law/response.h"

#include <float.h>
#include <math.h>

/* Re n(iω) d(−iω) as a polynomial in ω², raised by the most that rounding could have lowered it. */
static vp_poly dissipation(const vp_poly *n, const vp_poly *d) {
  vp_poly p = {0};
  for (int i = 0; i <= n->degree; i++)
    for (int j = i % 2; j <= d->degree; j += 2) {
      long double term = n->at[i] * d->at[j];
      p.at[(i + j) / 2] += ((i - j) % 4 == 0 ? term : -term) + 64 * DBL_EPSILON * fabsl(term);
    }
  vp_poly_trim(&p);
  return p;
}

/* For x > 0. */
static bool is_never_negative(vp_poly p) {
  long double roots[VP_POLY_TERMS];
  return p.degree < 0 || (p.at[p.degree] > 0 && vp_positive_roots(&p, roots) == 0);
}

/* Routh's test: each step removes the leading term, which must have the sign of the next. */
static bool is_stable(vp_poly p) {
  for (int top = p.degree; top > 0; top--) {
    if (!(p.at[top] * p.at[top - 1] > 0))
      return false;
    long double factor = p.at[top] / p.at[top - 1];
    for (int j = top - 2; j > 0; j -= 2)
      p.at[j] -= factor * p.at[j - 1];
  }
  return p.degree >= 0;
}

static vp_status is_passive(const vp_law *law, vp_strain strain, double nu, bool *passive,
                            vp_error *error) {
  vp_ratio q;
  VP_TRY(vp_network_ratio(law, strain, nu, &q, error));
  *passive = true;
  if (q.numerator.degree < 0)
    return VP_OK;
  vp_poly n = q.numerator, d = q.denominator, s = vp_poly_linear(0, 1);
  if (n.at[0] == 0)
    vp_poly_lower(&n, 1);
  else
    d = vp_poly_product(&d, &s);
  *passive = is_never_negative(dissipation(&n, &d));
  /* Any positive multiple of d serves; this one is of the size of n whatever the units. */
  vp_poly low_n = n, low_d = d;
  (void)vp_poly_strip(&low_n);
  (void)vp_poly_strip(&low_d);
  long double x = low_n.degree + low_d.degree == 0
                      ? 1
                      : powl(fabsl(low_n.at[0] * low_d.at[0] / n.at[n.degree] / d.at[d.degree]),
                             1.0L / (low_n.degree + low_d.degree));
  *passive = *passive && is_stable(vp_poly_sum(&n, vp_poly_size(&n, x) / vp_poly_size(&d, x), &d));
  return VP_OK;
}

vp_status vp_law_passive(const vp_law *law, int dim, double nu, bool *passive, vp_error *error) {
  *passive = true;
  if (law->mechanical)
    return VP_OK;
  VP_TRY(is_passive(law, dim == 1 ? VP_AXIAL : VP_DEVIATORIC, nu, passive, error));
  return dim == 1 || !*passive ? VP_OK : is_passive(law, VP_AREAL, nu, passive, error);
}
