/* Real polynomials in extended precision, whose range holds products that overflow a double. */
#ifndef VP_BASE_POLYNOMIAL_H
#define VP_BASE_POLYNOMIAL_H

#include <complex.h>

enum { VP_POLY_TERMS = 100 };

/* Σ at[j] xʲ. The entries above `degree` are zero; the zero polynomial has degree −1. */
typedef struct {
  int degree;
  long double at[VP_POLY_TERMS];
} vp_poly;

/* Sets the degree from the entries. */
void vp_poly_trim(vp_poly *p);

/* The same, given that it is `most` or less. */
void vp_poly_trim_from(vp_poly *p, int most);

/* constant + slope · x */
vp_poly vp_poly_linear(long double constant, long double slope);

/* p + factor · q. An entry that cancels to within the rounding of doubles becomes zero. */
vp_poly vp_poly_sum(const vp_poly *p, long double factor, const vp_poly *q);

/* sum += sign · p · q. The degrees of p and q add up to less than VP_POLY_TERMS. */
void vp_poly_add_product(vp_poly *sum, int sign, const vp_poly *p, const vp_poly *q);

vp_poly vp_poly_product(const vp_poly *p, const vp_poly *q);

vp_poly vp_poly_derivative(const vp_poly *p);

/* Divides out the highest power of x, and returns that power. */
int vp_poly_strip(vp_poly *p);

/* Divides by x^power, which must be a factor. */
void vp_poly_lower(vp_poly *p, int power);

long double vp_poly_value(const vp_poly *p, long double x);
long double complex vp_poly_complex_value(const vp_poly *p, long double complex x);

/* Σ |at[j]| rʲ, the scale of the rounding in a value at |x| = r. */
long double vp_poly_size(const vp_poly *p, long double r);

/* How much a root magnifies a relative change of the coefficients; 0 for the root 0. */
long double vp_poly_condition(const vp_poly *p, long double complex root);

/* The x > 0 at which p changes sign, ascending, however close they lie. Returns how many. */
int vp_positive_roots(const vp_poly *p, long double *roots);

#endif
