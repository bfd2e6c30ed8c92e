/* Moduli add in parallel, and their inverses add in series. A part with no modulus at all carries
 * no stress, so neither does a series that holds it. */
#include "law/network.h"

#include "base/error.h"

vp_status vp_network_too_high(vp_error *error) {
  return vp_fail(error, VP_INVALID,
                 "the law needs time derivatives above the limit of order %d; use fewer elements",
                 VP_MAX_ORDER);
}

static const int SHARE_OF_C[] = {
    [VP_AXIAL] = 1, [VP_DEVIATORIC] = 0, [VP_AREAL] = 2, [VP_VOLUMETRIC] = 3};

/* Beyond 1D a spring has b = E/(1+ν) and a dashpot b = η. Both have c = b·ν/(1−2ν), so that
 * b + 2c = b/(1−2ν) and b + 3c = b(1+ν)/(1−2ν), unless the dashpot has its own c = μ. */
static long double element_modulus(const vp_law *law, long double b, vp_strain strain,
                                   long double nu) {
  if (strain == VP_AXIAL)
    return b;
  if (law->kind == VP_LAW_SPRING) {
    nu = law->has_own ? law->own : nu;
    b /= 1 + nu;
  } else if (law->has_own) {
    return b + (long double)SHARE_OF_C[strain] * law->own;
  }
  return strain == VP_DEVIATORIC ? b : (strain == VP_AREAL ? b : b * (1 + nu)) / (1 - 2 * nu);
}

void vp_law_element(const vp_law *element, int dim, double nu, double *b_factor, double *c_factor,
                    double *c_constant) {
  const bool has_mu = dim > 1 && element->kind == VP_LAW_DASHPOT && element->has_own;
  const long double b = element_modulus(element, 1, dim == 1 ? VP_AXIAL : VP_DEVIATORIC, nu);
  *b_factor = (double)b;
  *c_factor =
      dim == 1 || has_mu ? 0 : (double)((element_modulus(element, 1, VP_AREAL, nu) - b) / 2);
  *c_constant = has_mu ? element->own : 0;
}

static vp_status check_constant(const vp_law *law, vp_error *error) {
  if (!law->varies)
    return VP_OK;
  while (law->count > 0) {
    size_t i = 0;
    while (!law->parts[i]->varies)
      i++;
    law = law->parts[i];
  }
  return vp_fail(error, VP_INVALID, "this needs constant moduli, but a %s's is the term %.200s",
                 law->kind == VP_LAW_SPRING ? "spring" : "dashpot", law->term);
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth of a law is limited */
vp_status vp_network_spectrum(const vp_law *law, vp_strain strain, double nu, vp_spectrum *spectrum,
                              vp_error *error) {
  spectrum->count = 0;
  spectrum->constant = 0;
  VP_TRY(check_constant(law, error));
  if (law->kind == VP_LAW_DASHPOT) {
    spectrum->constant = element_modulus(law, law->modulus, strain, nu);
    if (spectrum->constant < 0)
      return vp_fail(error, VP_INVALID, "in 3D a dashpot's mu must be >= -eta/3 = %g, got %g",
                     -law->modulus / 3, law->own);
  } else if (law->kind == VP_LAW_SPRING && law->modulus > 0) {
    spectrum->count = 1;
    spectrum->rate[0] = 0;
    spectrum->weight[0] = element_modulus(law, law->modulus, strain, nu);
  }
  vp_spectrum part, inverse, compliance;
  compliance.count = 0;
  compliance.constant = 0;
  for (size_t i = 0; i < law->count; i++) {
    VP_TRY(vp_network_spectrum(law->parts[i], strain, nu, &part, error));
    if (law->kind == VP_LAW_SERIES && vp_spectrum_is_zero(&part))
      return VP_OK;
    bool fits = law->kind == VP_LAW_PARALLEL ? vp_spectrum_add(spectrum, 1, &part)
                                             : vp_spectrum_invert(&part, &inverse) &&
                                                   vp_spectrum_add(&compliance, 1, &inverse);
    if (!fits)
      return vp_network_too_high(error);
  }
  if (law->kind == VP_LAW_SERIES && !vp_spectrum_invert(&compliance, spectrum))
    return vp_network_too_high(error);
  int order = spectrum->count - (spectrum->count > 0 && spectrum->rate[0] == 0);
  return order + (spectrum->constant > 0) > VP_MAX_ORDER ? vp_network_too_high(error) : VP_OK;
}

vp_status vp_network_split(const vp_law *law, vp_strain trace, double nu, vp_spectrum *shape,
                           vp_spectrum *size, vp_error *error) {
  vp_spectrum own;
  VP_TRY(vp_network_spectrum(law, VP_DEVIATORIC, nu, shape, error));
  VP_TRY(vp_network_spectrum(law, trace, nu, &own, error));
  *size = (vp_spectrum){0};
  bool fits = vp_spectrum_add(shape, 0, &own) && vp_spectrum_add(size, 0, shape) &&
              vp_spectrum_add(size, 1, &own);
  return fits ? VP_OK : vp_network_too_high(error);
}

vp_status vp_network_plane(const vp_law *law, double nu, vp_spectrum *shape, vp_spectrum *area,
                           vp_error *error) {
  return vp_network_split(law, VP_AREAL, nu, shape, area, error);
}

vp_ratio vp_network_expand(const vp_spectrum *spectrum) {
  vp_ratio q = {vp_poly_linear(0, spectrum->constant), vp_poly_linear(1, 0)};
  for (int i = 0; i < spectrum->count; i++) {
    long double rate = spectrum->rate[i], weight = spectrum->weight[i];
    vp_poly top = rate > 0 ? vp_poly_linear(0, weight / rate) : vp_poly_linear(weight, 0);
    vp_poly bottom = vp_poly_linear(1, rate > 0 ? 1 / rate : 0);
    top = vp_poly_product(&top, &q.denominator);
    q.numerator = vp_poly_product(&q.numerator, &bottom);
    q.numerator = vp_poly_sum(&q.numerator, 1, &top);
    q.denominator = vp_poly_product(&q.denominator, &bottom);
  }
  return q;
}

static vp_status lowest_terms(vp_ratio *q, vp_error *error) {
  if (q->numerator.degree < 0) {
    q->denominator = vp_poly_linear(1, 0);
    return VP_OK;
  }
  VP_TRY(vp_poly_cancel(&q->numerator, &q->denominator, error));
  if (q->numerator.degree > VP_MAX_ORDER || q->denominator.degree > VP_MAX_ORDER)
    return vp_network_too_high(error);
  return VP_OK;
}

static vp_status given_ratio(const vp_coefficients *given, vp_strain strain, vp_ratio *q,
                             vp_error *error) {
  vp_poly a = {0}, b = {0}, c = {0};
  for (int j = 0; j <= given->order; j++) {
    a.at[j] = given->a[j];
    b.at[j] = given->b[j];
    c.at[j] = given->c[j];
  }
  vp_poly_trim(&a);
  vp_poly_trim(&b);
  vp_poly_trim(&c);
  *q = (vp_ratio){vp_poly_sum(&b, SHARE_OF_C[strain], &c), a};
  return lowest_terms(q, error);
}

/* sum += q, over the least common denominator. */
static vp_status add_ratio(vp_ratio *sum, const vp_ratio *q, vp_error *error) {
  vp_poly only_sum = sum->denominator, only_q = q->denominator;
  VP_TRY(vp_poly_cancel(&only_sum, &only_q, error));
  vp_poly added = vp_poly_product(&q->numerator, &only_sum);
  sum->numerator = vp_poly_product(&sum->numerator, &only_q);
  sum->numerator = vp_poly_sum(&sum->numerator, 1, &added);
  sum->denominator = vp_poly_product(&sum->denominator, &only_q);
  return lowest_terms(sum, error);
}

static void turn_over(vp_ratio *q) {
  vp_poly numerator = q->numerator;
  q->numerator = q->denominator;
  q->denominator = numerator;
}

static vp_status mechanical_ratio(const vp_law *law, vp_strain strain, double nu, vp_ratio *ratio,
                                  vp_error *error) {
  vp_spectrum spectrum;
  VP_TRY(vp_network_spectrum(law, strain, nu, &spectrum, error));
  *ratio = vp_network_expand(&spectrum);
  return VP_OK;
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth of a law is limited */
vp_status vp_network_ratio(const vp_law *law, vp_strain strain, double nu, vp_ratio *ratio,
                           vp_error *error) {
  if (law->mechanical)
    return mechanical_ratio(law, strain, nu, ratio, error);
  if (law->kind == VP_LAW_COEFFICIENTS)
    return given_ratio(law->given, strain, ratio, error);
  bool series = law->kind == VP_LAW_SERIES;
  *ratio = (vp_ratio){vp_poly_linear(0, 0), vp_poly_linear(1, 0)};
  for (size_t i = 0; i < law->count; i++) {
    vp_ratio part;
    VP_TRY(vp_network_ratio(law->parts[i], strain, nu, &part, error));
    if (series && part.numerator.degree < 0) {
      *ratio = part;
      return VP_OK;
    }
    if (series)
      turn_over(&part);
    VP_TRY(add_ratio(ratio, &part, error));
  }
  if (series)
    turn_over(ratio);
  if (ratio->denominator.degree < 0)
    return vp_fail(error, VP_INVALID, "the parts' strains cancel, which leaves no stress term");
  return VP_OK;
}
