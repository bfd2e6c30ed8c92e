/* The differential equation of a law. In 2D the deviatoric modulus is b/a and the areal one is
 * (b + 2c)/a, or in 3D (b + 3c)/a, so a is the least common denominator of the two. */
#include "base/error.h"
#include "law/network.h"

#include <limits.h>
#include <math.h>

/* Coefficients stay within 2^±RANGE. They are centred on 1 if a[0] = 1 would leave 2^±COMFORT. */
enum { RANGE = 1000, COMFORT = 300 };

static vp_status mechanical_moduli(const vp_law *law, vp_strain trace, double nu,
                                   vp_ratio *deviatoric, vp_ratio *areal, vp_error *error) {
  vp_spectrum shape, area;
  VP_TRY(vp_network_split(law, trace, nu, &shape, &area, error));
  *deviatoric = vp_network_expand(&shape);
  *areal = vp_network_expand(&area);
  return VP_OK;
}

/* The two moduli of 2D or 3D, over one denominator. */
static vp_status split_moduli(const vp_law *law, vp_strain trace, double nu, vp_ratio *deviatoric,
                              vp_ratio *areal, vp_error *error) {
  if (law->mechanical)
    return mechanical_moduli(law, trace, nu, deviatoric, areal, error);
  VP_TRY(vp_network_ratio(law, VP_DEVIATORIC, nu, deviatoric, error));
  VP_TRY(vp_network_ratio(law, trace, nu, areal, error));
  vp_poly only_deviatoric = deviatoric->denominator, only_areal = areal->denominator;
  VP_TRY(vp_poly_cancel(&only_deviatoric, &only_areal, error));
  deviatoric->numerator = vp_poly_product(&deviatoric->numerator, &only_areal);
  deviatoric->denominator = vp_poly_product(&deviatoric->denominator, &only_areal);
  areal->numerator = vp_poly_product(&areal->numerator, &only_deviatoric);
  areal->denominator = deviatoric->denominator;
  return VP_OK;
}

typedef struct {
  vp_poly a, b, c;
} equation;

static vp_status split_equation(const vp_law *law, int dim, double nu, equation *e,
                                vp_error *error) {
  vp_ratio deviatoric, areal;
  VP_TRY(split_moduli(law, dim == 2 ? VP_AREAL : VP_VOLUMETRIC, nu, &deviatoric, &areal, error));
  vp_poly dim_c = vp_poly_sum(&areal.numerator, -1, &deviatoric.numerator);
  vp_poly share = vp_poly_linear(1.0L / dim, 0);
  *e = (equation){deviatoric.denominator, deviatoric.numerator, vp_poly_product(&dim_c, &share)};
  return VP_OK;
}

/* Divides by the lowest coefficient of a. */
static void normalise(equation *e) {
  vp_poly a = e->a;
  (void)vp_poly_strip(&a);
  for (int j = 0; j < VP_POLY_TERMS; j++) {
    e->a.at[j] /= a.at[0];
    e->b.at[j] /= a.at[0];
    e->c.at[j] /= a.at[0];
  }
}

/* The power of 2 that brings the coefficients into the range of doubles. */
static vp_status find_shift(const equation *e, int *shift, vp_error *error) {
  int least = INT_MAX, most = INT_MIN;
  bool finite = true;
  const vp_poly *rows[] = {&e->a, &e->b, &e->c};
  for (int row = 0; row < 3; row++)
    for (int j = 0; j <= rows[row]->degree; j++) {
      long double x = rows[row]->at[j];
      finite = finite && isfinite(x);
      if (x != 0 && isfinite(x)) {
        least = ilogbl(x) < least ? ilogbl(x) : least;
        most = ilogbl(x) > most ? ilogbl(x) : most;
      }
    }
  if (!finite || most < least || most - least > 2 * RANGE)
    return vp_fail(error, VP_INVALID,
                   "the law's coefficients span more than doubles can hold; rescale it to a unit "
                   "of time in the middle of its relaxation times");
  *shift = least < -COMFORT || most > COMFORT ? -(least + most) / 2 : 0;
  return VP_OK;
}

static vp_status round_to_doubles(const equation *e, int dim, vp_coefficients *out,
                                  vp_error *error) {
  int order = e->a.degree > e->b.degree ? e->a.degree : e->b.degree, shift = 0;
  order = e->c.degree > order ? e->c.degree : order;
  if (order > VP_MAX_ORDER)
    return vp_network_too_high(error);
  VP_TRY(find_shift(e, &shift, error));
  *out = (vp_coefficients){.order = order};
  for (int j = 0; j <= order; j++) {
    out->a[j] = (double)ldexpl(e->a.at[j], shift);
    out->b[j] = (double)ldexpl(e->b.at[j], shift);
    out->c[j] = (double)ldexpl(e->c.at[j], shift);
    if (dim == 1 && out->b[j] < 0) { /* only b + c matters, and only c may be negative */
      out->c[j] = out->b[j];
      out->b[j] = 0;
    }
    if (out->a[j] < 0 || out->b[j] < 0)
      return vp_fail(error, VP_INVALID,
                     "the joined law has a negative coefficient %c%d in %dD, because one of its "
                     "parts is not passive",
                     out->a[j] < 0 ? 'a' : 'b', j, dim);
  }
  return VP_OK;
}

vp_status vp_law_coefficients(const vp_law *law, int dim, double nu, vp_coefficients *coefficients,
                              vp_error *error) {
  if (dim < 1 || dim > 3)
    return vp_fail(error, VP_INVALID, "dim must be 1, 2 or 3, got %d", dim);
  if (dim > 1 && !(nu > -1 && nu < 0.5))
    return vp_fail(error, VP_INVALID, "nu must be > -1 and < 0.5, got %g", nu);
  if (law->kind == VP_LAW_COEFFICIENTS) {
    *coefficients = *law->given;
    return VP_OK;
  }
  equation e;
  if (dim > 1) {
    VP_TRY(split_equation(law, dim, nu, &e, error));
  } else {
    vp_ratio q;
    VP_TRY(vp_network_ratio(law, VP_AXIAL, nu, &q, error));
    e = (equation){q.denominator, q.numerator, vp_poly_linear(0, 0)};
  }
  normalise(&e);
  return round_to_doubles(&e, dim, coefficients, error);
}
