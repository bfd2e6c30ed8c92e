/* Inverts the Laplace transforms Q/s (relaxation) and 1/(sQ) (creep) by their residues. */
#include "law/modes.h"

#include "base/error.h"

#include <float.h>
#include <math.h>

/* Poles nearer than this, relative to their size, have residues that cancel badly. */
static const long double CLOSE = 0.02L;

/* The largest relative error to accept in a residue. */
static const long double ACCURACY = 1e-9L;

static void add_mode(vp_modes *modes, long double complex pole, long double complex weight) {
  modes->pole[modes->count] = (double complex)pole;
  modes->weight[modes->count++] = (double complex)weight;
}

static vp_status mechanical_modes(const vp_law *law, vp_step_test test, vp_modes *modes,
                                  vp_error *error) {
  vp_spectrum relaxation, f;
  VP_TRY(vp_network_spectrum(law, VP_AXIAL, 0, &relaxation, error));
  if (test == VP_RELAXATION) {
    f = relaxation;
    modes->impulses = f.constant > 0;
    modes->impulse = (double)f.constant;
  } else if (vp_spectrum_is_zero(&relaxation)) {
    modes->power[0] = INFINITY;
    return VP_OK;
  } else if (vp_spectrum_invert(&relaxation, &f)) {
    modes->power[0] = (double)f.constant;
  } else {
    return vp_network_too_high(error);
  }
  for (int i = 0; i < f.count; i++) {
    if (f.rate[i] == 0) {
      modes->degree = test == VP_CREEP;
      modes->power[modes->degree] = (double)f.weight[i];
    } else {
      add_mode(modes, -f.rate[i], test == VP_CREEP ? -f.weight[i] / f.rate[i] : f.weight[i]);
    }
  }
  return VP_OK;
}

/* The transform top / (s^zeros · bottom), and the roots of `bottom`, of which none is 0. */
typedef struct {
  vp_poly top, bottom, slope; /* the last is the derivative of `bottom` */
  int zeros;
  long double complex roots[VP_POLY_TERMS];
} transform;

/* The first terms of the power series of top/bottom, in s or else in 1/s. */
static void expand(const transform *f, bool at_infinity, int count, long double *series) {
  int step = at_infinity ? -1 : 1;
  const long double *top = f->top.at + (at_infinity ? f->top.degree : 0);
  const long double *bottom = f->bottom.at + (at_infinity ? f->bottom.degree : 0);
  for (ptrdiff_t k = 0; k < count; k++) {
    series[k] = k <= f->top.degree ? top[step * k] : 0;
    for (ptrdiff_t j = 1; j <= k && j <= f->bottom.degree; j++)
      series[k] -= bottom[step * j] * series[k - j];
    series[k] /= bottom[0];
  }
}

/* The pole at s = 0 gives the powers of t. What the transform does at s = ∞ gives the impulses,
 * and the value just after the step. */
static void add_ends(const transform *f, vp_step_test test, vp_modes *modes) {
  long double series[VP_POLY_TERMS] = {0}, factorial = 1;
  expand(f, false, f->zeros, series);
  for (int k = 0; k < f->zeros; k++) {
    modes->degree = k;
    modes->power[k] = (double)(series[f->zeros - 1 - k] / factorial);
    factorial *= k + 1;
  }
  int impulses = f->top.degree - f->bottom.degree - f->zeros + 1;
  expand(f, true, impulses + 1, series);
  modes->impulses = impulses > 0 ? impulses : 0;
  modes->impulse = impulses == 1 ? (double)series[0] : 0;
  if (test == VP_CREEP)
    modes->power[0] = impulses >= 0 ? (double)series[impulses] : 0;
}

static long double complex bottom_slope(const transform *f, long double complex s) {
  return vp_poly_complex_value(&f->slope, s);
}

/* The transform times `bottom`. */
static long double complex numerator(const transform *f, long double complex s) {
  long double complex value = vp_poly_complex_value(&f->top, s);
  for (int k = 0; k < f->zeros; k++)
    value /= s;
  return value;
}

typedef struct {
  int count;
  long double complex centre;
  long double inner, outer; /* to the farthest member, and to the nearest other pole */
  int nearest;              /* that other pole; −1 if it is s = 0 */
} cluster;

static cluster measure(const transform *f, const int *group, int label) {
  cluster c = {.nearest = -1};
  for (int i = 0; i < f->bottom.degree; i++)
    if (group[i] == label) {
      c.centre += f->roots[i];
      c.count++;
    }
  c.centre /= c.count > 0 ? c.count : 1;
  c.outer = cabsl(c.centre);
  for (int i = 0; i < f->bottom.degree; i++) {
    long double distance = cabsl(f->roots[i] - c.centre);
    if (group[i] == label) {
      c.inner = fmaxl(c.inner, distance);
    } else if (distance < c.outer) {
      c.outer = distance;
      c.nearest = i;
    }
  }
  return c;
}

/* A lone pole must be known far better than its distance to the next. The trapezoid rule on a
 * circle converges as (inner/radius)^points + (radius/outer)^points. */
static bool has_room(const transform *f, const cluster *c) {
  if (c->count > 1)
    return c->outer > 4 * c->inner;
  long double rounding = LDBL_EPSILON * vp_poly_size(&f->bottom, cabsl(c->centre));
  return c->outer > CLOSE * cabsl(c->centre) &&
         rounding < ACCURACY * c->outer * cabsl(bottom_slope(f, c->centre));
}

/* Joins each group of poles to its neighbour until it has room. */
static void group_poles(const transform *f, int *group) {
  for (int i = 0; i < f->bottom.degree; i++)
    group[i] = i;
  for (int i = 0; i < f->bottom.degree; i++) {
    cluster c = measure(f, group, group[i]);
    for (; !has_room(f, &c) && c.nearest >= 0; c = measure(f, group, group[i])) {
      int joined = group[c.nearest];
      for (int j = 0; j < f->bottom.degree; j++)
        group[j] = group[j] == joined ? group[i] : group[j];
    }
  }
}

static void add_pole(const transform *f, long double complex s, vp_modes *modes) {
  for (int polish = 0; polish < 2; polish++)
    s -= vp_poly_complex_value(&f->bottom, s) / bottom_slope(f, s);
  add_mode(modes, s, numerator(f, s) / bottom_slope(f, s));
}

/* The same quadrature must count the poles inside the circle, which shows whether it can be
 * trusted. The circle keeps off the imaginary axis, beyond which its modes would grow. */
static bool add_circle(const transform *f, const cluster *c, vp_modes *modes) {
  long double radius = fminl(c->outer, fabsl(creall(c->centre))) / 2;
  if (c->count < 2 || radius < 1e-4L * cabsl(c->centre))
    return false;
  long double complex inside = 0;
  for (int k = 0; k < VP_CIRCLE_POINTS; k++) {
    long double complex arm = radius * cexpl(I * acosl(-1) * (2 * k + 1) / VP_CIRCLE_POINTS);
    long double complex s = c->centre + arm;
    long double complex share = arm / VP_CIRCLE_POINTS / vp_poly_complex_value(&f->bottom, s);
    add_mode(modes, s, numerator(f, s) * share);
    inside += bottom_slope(f, s) * share;
  }
  return cabsl(inside - c->count) < ACCURACY;
}

static vp_status general_modes(const vp_law *law, vp_step_test test, vp_modes *modes,
                               vp_error *error) {
  vp_ratio q;
  VP_TRY(vp_network_ratio(law, VP_AXIAL, 0, &q, error));
  if (q.numerator.degree < 0) {
    modes->power[0] = test == VP_CREEP ? INFINITY : 0;
    return VP_OK;
  }
  transform f = {.top = test == VP_CREEP ? q.denominator : q.numerator,
                 .bottom = test == VP_CREEP ? q.numerator : q.denominator};
  f.zeros = 1 + vp_poly_strip(&f.bottom);
  f.slope = vp_poly_derivative(&f.bottom);
  VP_TRY(vp_poly_roots(&f.bottom, f.roots, error));
  add_ends(&f, test, modes);
  int group[VP_POLY_TERMS] = {0};
  group_poles(&f, group);
  for (int label = 0; label < f.bottom.degree; label++) {
    cluster c = measure(&f, group, label);
    if (c.count == 1 && has_room(&f, &c))
      add_pole(&f, c.centre, modes);
    else if (c.count > 0 && !add_circle(&f, &c, modes))
      return vp_fail(error, VP_FAILED,
                     "the law's coefficients do not separate its time constants; build it from "
                     "springs and dashpots");
  }
  return VP_OK;
}

vp_status vp_law_modes(const vp_law *law, vp_step_test test, vp_modes *modes, vp_error *error) {
  modes->degree = modes->impulses = modes->count = 0;
  modes->power[0] = modes->impulse = 0;
  VP_TRY((law->mechanical ? mechanical_modes : general_modes)(law, test, modes, error));
  for (int i = 0; i < modes->count; i++)
    if (!isfinite(cabs(modes->weight[i])) || !isnormal(cabs(modes->pole[i])))
      return vp_fail(error, VP_INVALID,
                     "the law's time constants are beyond the range of doubles; rescale it");
  return VP_OK;
}
