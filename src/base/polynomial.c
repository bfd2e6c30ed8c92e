#include "base/polynomial.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

void vp_poly_trim_from(vp_poly *p, int most) {
  p->degree = most;
  while (p->degree >= 0 && p->at[p->degree] == 0)
    p->degree--;
}

void vp_poly_trim(vp_poly *p) {
  vp_poly_trim_from(p, VP_POLY_TERMS - 1);
}

vp_poly vp_poly_linear(long double constant, long double slope) {
  vp_poly p = {.at = {constant, slope}};
  vp_poly_trim_from(&p, 1);
  return p;
}

vp_poly vp_poly_sum(const vp_poly *p, long double factor, const vp_poly *q) {
  vp_poly sum = *p;
  for (int j = 0; j <= q->degree; j++) {
    sum.at[j] += factor * q->at[j];
    if (fabsl(sum.at[j]) < 8 * DBL_EPSILON * fabsl(p->at[j]))
      sum.at[j] = 0;
  }
  vp_poly_trim_from(&sum, p->degree > q->degree ? p->degree : q->degree);
  return sum;
}

void vp_poly_add_product(vp_poly *sum, int sign, const vp_poly *p, const vp_poly *q) {
  for (int i = 0; i <= p->degree; i++)
    for (int j = 0; j <= q->degree; j++)
      sum->at[i + j] += sign * p->at[i] * q->at[j];
  vp_poly_trim_from(sum, sum->degree > p->degree + q->degree ? sum->degree : p->degree + q->degree);
}

vp_poly vp_poly_product(const vp_poly *p, const vp_poly *q) {
  vp_poly product = {.degree = -1};
  vp_poly_add_product(&product, 1, p, q);
  return product;
}

vp_poly vp_poly_derivative(const vp_poly *p) {
  vp_poly derivative = {.degree = p->degree > 0 ? p->degree - 1 : -1};
  for (int j = 1; j <= p->degree; j++)
    derivative.at[j - 1] = j * p->at[j];
  return derivative;
}

void vp_poly_lower(vp_poly *p, int power) {
  for (int j = 0; j <= p->degree; j++)
    p->at[j] = j + power <= p->degree ? p->at[j + power] : 0;
  p->degree -= power;
}

int vp_poly_strip(vp_poly *p) {
  int power = 0;
  while (power < p->degree && p->at[power] == 0)
    power++;
  vp_poly_lower(p, power);
  return power;
}

long double vp_poly_value(const vp_poly *p, long double x) {
  long double value = 0;
  for (int j = p->degree; j >= 0; j--)
    value = value * x + p->at[j];
  return value;
}

long double complex vp_poly_complex_value(const vp_poly *p, long double complex x) {
  long double complex value = 0;
  for (int j = p->degree; j >= 0; j--)
    value = value * x + p->at[j];
  return value;
}

long double vp_poly_size(const vp_poly *p, long double r) {
  long double size = 0;
  for (int j = p->degree; j >= 0; j--)
    size = size * r + fabsl(p->at[j]);
  return size;
}

long double vp_poly_condition(const vp_poly *p, long double complex root) {
  long double complex slope = 0; /* times the root */
  for (int j = p->degree; j > 0; j--)
    slope = (slope + j * p->at[j]) * root;
  return root == 0 ? 0 : vp_poly_size(p, cabsl(root)) / cabsl(slope);
}

/* By Descartes' rule, a bound on the positive roots that is exact when it is 0 or 1. */
static int sign_changes(const vp_poly *p, int from) {
  int changes = 0;
  long double last = 0;
  for (int j = from; j <= p->degree; j++) {
    if (p->at[j] == 0)
      continue;
    changes += last != 0 && (last < 0) != (p->at[j] < 0);
    last = p->at[j];
  }
  return changes;
}

/* The derivative of some order, without a factor x, and with its upper entries left unset. */
static void reduced_derivative(const vp_poly *p, int order, vp_poly *result) {
  int low = order, high = p->degree;
  while (low < high && p->at[low] == 0)
    low++;
  result->degree = high - low;
  long double weight = 1; /* j!/(j − order)!, up to a common factor */
  for (int j = low; j <= high; j++) {
    result->at[j - low] = weight * p->at[j];
    weight = weight * (j + 1) / (j + 1 - order);
  }
}

/* Fujiwara's bound on the size of the roots, or of their reciprocals, as a power of two. */
static int bound_exponent(const vp_poly *p, bool reciprocal) {
  int end = reciprocal ? 0 : p->degree, at_end = ilogbl(p->at[end]), largest = LDBL_MIN_EXP / 2;
  for (int i = 1; i <= p->degree; i++) {
    long double c = p->at[reciprocal ? i : end - i];
    if (c != 0 && (ilogbl(c) - at_end) / i > largest)
      largest = (ilogbl(c) - at_end) / i;
  }
  return largest + 3;
}

/* Where to start: the root itself, if a formula gives it. */
static long double first_guess(const vp_poly *p, long double low, long double high) {
  const long double *c = p->at;
  long double x = p->degree == 1 ? -c[0] / c[1] : low;
  if (p->degree == 2 && c[1] * c[1] > 4 * c[0] * c[2]) {
    const long double half = -(c[1] + copysignl(sqrtl(c[1] * c[1] - 4 * c[0] * c[2]), c[1])) / 2;
    x = half / c[2] > low && half / c[2] < high ? half / c[2] : c[0] / half;
  }
  return x > low && x < high ? x : sqrtl(low) * sqrtl(high);
}

/* The one root between low and high. An overflow keeps its sign, which is all that halving needs;
 * Newton's steps take over once they stay in the bracket and shrink fast. */
static long double close_in(const vp_poly *p, long double low, long double high,
                            bool negative_at_low) {
  long double x = first_guess(p, low, high), last_step = high - low;
  for (int i = 0; i < 200 && high - low > 4 * LDBL_EPSILON * high; i++) {
    long double value = 0, slope = 0;
    for (int j = p->degree; j >= 0; j--) {
      slope = slope * x + value;
      value = value * x + p->at[j];
    }
    *((value < 0) == negative_at_low ? &low : &high) = x;
    long double next = x - value / slope, step = fabsl(next - x);
    if (step <= 64 * LDBL_EPSILON * x && isfinite(slope))
      return next;
    if (!(high < 4 * low && next > low && next < high && step < last_step / 2))
      next = sqrtl(low) * sqrtl(high);
    last_step = fabsl(next - x);
    x = next;
  }
  return x;
}

/* Replaces the turning points of p, between which it is monotonic, by its roots. */
static int roots_between(const vp_poly *p, long double *points, int count) {
  long double turns[VP_POLY_TERMS];
  memcpy(turns, points, (size_t)count * sizeof *points);
  long double low = ldexpl(1, -bound_exponent(p, true)), last = ldexpl(1, bound_exponent(p, false));
  bool negative = p->at[0] < 0;
  int found = 0;
  for (int i = 0; i <= count; i++) {
    long double high = i < count && turns[i] < last ? turns[i] : last;
    if (high <= low)
      continue;
    if ((vp_poly_value(p, high) < 0) != negative) {
      points[found++] = close_in(p, low, high, negative);
      negative = !negative;
    }
    low = high;
  }
  return found;
}

/* By Rolle's theorem the roots of each derivative separate those of the one before. Start from the
 * first that has one positive root at most. */
int vp_positive_roots(const vp_poly *p, long double *roots) {
  for (int j = 0; j <= p->degree; j++)
    if (!isfinite(p->at[j]))
      return 0;
  if (sign_changes(p, 0) == 0)
    return 0;
  int order = 0, count = 0;
  while (sign_changes(p, order) > 1)
    order++;
  for (; order >= 0; order--) {
    vp_poly derivative;
    reduced_derivative(p, order, &derivative);
    count = roots_between(&derivative, roots, count);
  }
  return count;
}
