/* The factors of polynomials in the Laplace variable s, for laws given by their coefficients. */
#ifndef VP_LAW_POLYNOMIAL_H
#define VP_LAW_POLYNOMIAL_H

#include "base/polynomial.h"
#include "viscopat.h"

#include <stdbool.h>

/* Writes the roots, as many as the degree. */
vp_status vp_poly_roots(const vp_poly *p, long double complex *roots, vp_error *error);

/* Divides p and q, of which neither is zero, by their common factors. */
vp_status vp_poly_cancel(vp_poly *p, vp_poly *q, vp_error *error);

/* The most that rounding the coefficients to doubles moves a root, relative to its size. */
vp_status vp_poly_blur(const vp_poly *p, double *blur, vp_error *error);

#endif
