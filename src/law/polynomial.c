#include "law/polynomial.h"

#include "base/error.h"
#include "base/roots.h"

#include <float.h>
#include <math.h>

/* A point is a root if changing the coefficients by this fraction would make it one. */
static const long double ROOT_TOLERANCE = 2e-14L;

_Static_assert(2 * VP_MAX_ORDER + 4 <= VP_POLY_TERMS, "room for a product of two laws, and s");

/* The unit of s is chosen to make the first and last coefficients near 1, and so fit doubles. */
vp_status vp_poly_roots(const vp_poly *p, long double complex *roots, vp_error *error) {
  vp_poly rest = *p;
  int zeros = vp_poly_strip(&rest), degree = rest.degree;
  for (int i = 0; i < zeros; i++)
    roots[i] = 0;
  if (degree < 1)
    return VP_OK;
  int first = ilogbl(rest.at[0]), unit = (first - ilogbl(rest.at[degree])) / degree;
  double scaled[VP_POLY_TERMS];
  double complex found[VP_POLY_TERMS];
  bool finite = true;
  for (int j = 0; j <= degree; j++) {
    scaled[j] = (double)ldexpl(rest.at[j], j * unit - first);
    finite = finite && isfinite(scaled[j]);
  }
  if (!finite || vp_roots(scaled, degree, found) != degree)
    return vp_fail(error, VP_FAILED,
                   "the law's time constants could not be found from its coefficients; "
                   "build it from springs and dashpots");
  for (int i = 0; i < degree; i++)
    roots[zeros + i] = found[i] * ldexpl(1, unit);
  return VP_OK;
}

/* Divides Σ at[j] sʲ by s − root, if that is a factor. The division runs from both ends towards
 * the largest term, which is stable whatever the size of the root. */
static bool divide(long double complex *at, int degree, long double complex root) {
  long double complex value = 0, power = 1, quotient[VP_POLY_TERMS];
  long double size = 0, largest = 0;
  int meet = 0;
  for (int j = 0; j <= degree; j++) {
    long double term = cabsl(at[j] * power);
    value += at[j] * power;
    size += term;
    if (term > largest) {
      largest = term;
      meet = j;
    }
    power *= root;
  }
  if (degree < 1 || !(cabsl(value) <= ROOT_TOLERANCE * size))
    return false;
  quotient[degree] = 0;
  for (int j = degree; j > meet; j--)
    quotient[j - 1] = at[j] + root * quotient[j];
  for (int j = 0; j < meet; j++)
    quotient[j] = ((j > 0 ? quotient[j - 1] : 0) - at[j]) / root;
  for (int j = 0; j <= degree; j++)
    at[j] = quotient[j];
  return true;
}

/* p without a root that is not zero, and without its conjugate. False if it is no root. */
static bool without_root(const vp_poly *p, long double complex root, vp_poly *quotient) {
  long double complex at[VP_POLY_TERMS];
  for (int j = 0; j < VP_POLY_TERMS; j++)
    at[j] = p->at[j];
  if (!divide(at, p->degree, root) ||
      (cimagl(root) != 0 && !divide(at, p->degree - 1, conjl(root))))
    return false;
  for (int j = 0; j < VP_POLY_TERMS; j++)
    quotient->at[j] = creall(at[j]);
  vp_poly_trim(quotient);
  return true;
}

static vp_status cancel_root_of(vp_poly *p, vp_poly *q, bool *cancelled, vp_error *error) {
  long double complex roots[VP_POLY_TERMS];
  VP_TRY(vp_poly_roots(p, roots, error));
  for (int i = 0; i < p->degree && !*cancelled; i++) {
    vp_poly p_rest, q_rest;
    if (roots[i] != 0 && without_root(q, roots[i], &q_rest) && without_root(p, roots[i], &p_rest)) {
      *p = p_rest;
      *q = q_rest;
      *cancelled = true;
    }
  }
  return VP_OK;
}

/* A repeated root is found with few digits, so the roots of both polynomials are tried. */
vp_status vp_poly_cancel(vp_poly *p, vp_poly *q, vp_error *error) {
  while (p->at[0] == 0 && q->at[0] == 0 && p->degree > 0 && q->degree > 0) {
    vp_poly_lower(p, 1);
    vp_poly_lower(q, 1);
  }
  for (bool cancelled = true; cancelled && p->degree > 0 && q->degree > 0;) {
    cancelled = false;
    VP_TRY(cancel_root_of(p, q, &cancelled, error));
    if (!cancelled)
      VP_TRY(cancel_root_of(q, p, &cancelled, error));
  }
  return VP_OK;
}

vp_status vp_poly_blur(const vp_poly *p, double *blur, vp_error *error) {
  long double complex roots[VP_POLY_TERMS];
  VP_TRY(vp_poly_roots(p, roots, error));
  *blur = 0;
  for (int i = 0; i < p->degree; i++)
    *blur = fmax(*blur, (double)fminl(DBL_EPSILON * vp_poly_condition(p, roots[i]), 1));
  return VP_OK;
}
