#include "stability/branch.h"

#include "base/polynomial.h"
#include "base/roots.h"

#include <float.h>
#include <math.h>

enum { ROWS = VP_BRANCH_Q_DEGREE + 1 };

/* How much a root may magnify the rounding of the coefficients and still be left as it is, or else
 * still serve as a guess. */
static const long double SHARP = 1e3, BLURRED = 1e6;

void vp_branch_at(const vp_branch *branch, long double q, long double *p) {
  for (int j = 0; j <= branch->degree; j++)
    p[j] = ((branch->p[3][j] * q + branch->p[2][j]) * q + branch->p[1][j]) * q + branch->p[0][j];
}

static bool round_to_doubles(const long double *p, int degree, double *rounded) {
  for (int j = 0; j <= degree; j++) {
    rounded[j] = (double)p[j];
    if (p[j] != 0 && !isnormal(rounded[j]))
      return false;
  }
  return true;
}

bool vp_fit_doubles(long double *p, int degree, double *rounded) {
  if (round_to_doubles(p, degree, rounded))
    return true;
  long double least = HUGE_VALL, most = 0;
  for (int j = 0; j <= degree; j++)
    if (p[j] != 0) {
      least = fminl(least, fabsl(p[j]));
      most = fmaxl(most, fabsl(p[j]));
    }
  if (!isfinite(least * most))
    return false;
  for (int j = 0; j <= degree; j++)
    p[j] = ldexpl(p[j], -(ilogbl(least) + ilogbl(most)) / 2);
  return round_to_doubles(p, degree, rounded);
}

/* Changes the unit of ψ to 2^exponent, which makes the first and last coefficients alike. */
static int balance(long double *p, int degree) {
  int low = 0, high = degree;
  while (low < high && p[low] == 0)
    low++;
  while (low < high && p[high] == 0)
    high--;
  if (low == high || !isfinite(p[low] + p[high]))
    return 0;
  int exponent = (ilogbl(p[low]) - ilogbl(p[high])) / (high - low);
  for (int j = 0; j <= degree; j++)
    p[j] = ldexpl(p[j], j * exponent);
  return exponent;
}

/* Overwrites p. */
static int expanded_roots(long double *p, int degree, double complex *roots) {
  double rounded[VP_BRANCH_DEGREE + 1];
  if (round_to_doubles(p, degree, rounded))
    return vp_roots(rounded, degree, roots);
  double unit = ldexp(1, balance(p, degree));
  if (!isnormal(unit) || !vp_fit_doubles(p, degree, rounded))
    return -1;
  int count = vp_roots(rounded, degree, roots);
  for (int i = 0; i < count; i++) {
    roots[i] *= unit;
    if (!isfinite(creal(roots[i]) + cimag(roots[i])))
      return -1;
  }
  return count;
}

static long double size_of(long double complex z) {
  return fabsl(creall(z)) + fabsl(cimagl(z));
}

typedef struct {
  long double complex value, slope;
  long double size;
} evaluated;

static evaluated horner(const double *p, int degree, long double complex x) {
  evaluated e = {0};
  for (int j = degree; j >= 0; j--) {
    e.slope = e.slope * x + e.value;
    e.value = e.value * x + p[j];
    e.size = e.size * size_of(x) + fabs(p[j]);
  }
  return e;
}

/* The nonzero rate whose pole is nearest to ψ. */
static int nearest_rate(const vp_spectrum *f, double complex psi) {
  int i = f->rate[0] == 0;
  while (i + 1 < f->count && f->rate[i] + f->rate[i + 1] < -2 * creal(psi))
    i++;
  return i;
}

/* Of a(ψ), only the factor `gap` for the nearest pole is multiplied in, which keeps the value
 * finite there. The other factors are R. */
static vp_local from_fractions(const vp_branch *branch, double complex psi) {
  const vp_spectrum *f = &branch->modulus;
  int near = nearest_rate(f, psi);
  long double complex gap = psi + f->rate[near];
  vp_local at = {0};
  const long double complex top = branch->is_fluid ? 1 : psi; /* Q is this times the modulus */
  const long double rise = !branch->is_fluid;
  evaluated others = {f->constant * top, f->constant * rise, f->constant * size_of(top)};
  for (int i = 0; i < f->count; i++) {
    if (f->rate[i] == 0) {
      others.value += f->weight[i];
      others.size += f->weight[i];
    } else if (i != near) {
      long double re = creal(psi) + f->rate[i], im = cimag(psi);
      long double complex inverse = (re - im * I) / (re * re + im * im);
      others.value += f->weight[i] * top * inverse;
      others.slope += f->weight[i] * (branch->is_fluid ? -1 : f->rate[i]) * inverse * inverse;
      others.size += f->weight[i] * size_of(top) * size_of(inverse);
      at.rest += inverse;
    }
  }
  evaluated Q = {gap * others.value + f->weight[near] * top,
                 others.value + gap * others.slope + f->weight[near] * rise,
                 size_of(gap) * others.size + f->weight[near] * size_of(top)};
  for (int i = 0; i < ROWS; i++) {
    evaluated by = horner(branch->resisting.p[i], VP_FACTOR_TERMS - 1, psi);
    evaluated load = horner(branch->load.p[i], VP_FACTOR_TERMS - 1, psi);
    at.value[i] = Q.value * by.value + gap * load.value;
    at.slope[i] = Q.slope * by.value + Q.value * by.slope + load.value + gap * load.slope;
    at.size[i] = Q.size * by.size + size_of(gap) * load.size;
  }
  return at;
}

vp_local vp_branch_local(const vp_branch *branch, double complex psi) {
  if (branch->has_fractions)
    return from_fractions(branch, psi);
  vp_local at = {0};
  for (int i = 0; i < ROWS; i++) {
    evaluated row = horner(branch->p[i], branch->degree, psi);
    at.value[i] = row.value;
    at.slope[i] = row.slope;
    at.size[i] = row.size;
  }
  return at;
}

typedef struct {
  const vp_branch *branch;
  double q;
} slice;

static evaluated sum_rows(const vp_local *at, double q) {
  evaluated e = {0};
  for (int i = ROWS - 1; i >= 0; i--)
    e = (evaluated){e.value * q + at->value[i], e.slope * q + at->slope[i],
                    e.size * q + at->size[i]};
  return e;
}

static bool probe(const void *polynomial, double complex psi, double complex *ratio) {
  const slice *s = polynomial;
  vp_local at = from_fractions(s->branch, psi);
  evaluated e = sum_rows(&at, s->q);
  *ratio = (double complex)(e.slope / e.value + at.rest);
  return size_of(e.value) <= 2 * DBL_EPSILON * (e.size + size_of(psi * e.slope));
}

/* Q takes every value between two neighbouring poles, so nearly every such gap holds a root. Each
 * gap takes the place of the blurred root nearest to it, and the rest are turned off the axis. */
static void guess(const vp_spectrum *f, int count, double complex *roots) {
  int placed = 0;
  for (int i = f->rate[0] == 0; i + 1 < f->count && placed < count; i++) {
    double middle = (double)sqrtl(f->rate[i] * f->rate[i + 1]), least = HUGE_VAL;
    int nearest = placed;
    for (int j = placed; j < count; j++) {
      double distance = cabs(roots[j] + middle) / sqrt(cabs(roots[j]));
      if (distance < least) {
        least = distance;
        nearest = j;
      }
    }
    roots[nearest] = roots[placed];
    roots[placed++] = -middle + 0.1 * (middle - (double)f->rate[i]) * I;
  }
  for (int j = placed; j < count; j++)
    roots[j] *= 1 + 1e-3 * (j - placed + 1) * I;
}

int vp_branch_roots(const vp_branch *branch, double q, double complex *roots) {
  long double p[VP_BRANCH_DEGREE + 1] = {0};
  vp_branch_at(branch, q, p);
  int count = expanded_roots(p, branch->degree, roots);
  if (count < 0 || !branch->has_fractions)
    return count;
  vp_poly whole = {.degree = count};
  vp_branch_at(branch, q, whole.at);
  long double condition = 0;
  for (int i = 0; i < count; i++)
    condition = fmaxl(condition, vp_poly_condition(&whole, roots[i]));
  if (condition <= SHARP)
    return count;
  if (condition > BLURRED)
    guess(&branch->modulus, count, roots);
  return vp_roots_from_guesses(probe, &(slice){branch, q}, count, roots) ? count : -1;
}

/* How far a root's real part moves if each coefficient changes by its own size. Near the imaginary
 * axis the largest terms often move the root along it only, so this can be far below |ψ|. */
static long double sensitivity(const vp_branch *branch, double q, double complex root) {
  vp_poly whole = {.degree = branch->degree};
  vp_branch_at(branch, q, whole.at);
  vp_poly slope = vp_poly_derivative(&whole);
  long double complex shift = 1 / vp_poly_complex_value(&slope, root);
  long double sum = 0;
  for (int j = 0; j <= branch->degree; j++) {
    long double size = 0;
    for (int i = ROWS - 1; i >= 0; i--)
      size = size * q + fabs(branch->p[i][j]);
    sum += size * fabsl(creall(shift));
    shift *= root;
  }
  return sum;
}

double vp_branch_rate(const vp_branch *branch, double q, double complex root) {
  double frequency = fabs(cimag(root));
  if (!(fabs(creal(root)) < 1e-4 * frequency))
    return creal(root);
  vp_local at = vp_branch_local(branch, root);
  evaluated e = sum_rows(&at, q);
  long double complex step = e.value / e.slope;
  bool simple = size_of(step) < 1e-12 * frequency;
  long double rate = creal(root) - (simple ? creall(step) : 0), noise = DBL_EPSILON * frequency;
  if (simple)
    noise = fminl(noise, DBL_EPSILON * sensitivity(branch, q, root) + DBL_EPSILON * noise);
  return fabsl(rate) <= 16 * noise ? 0 : (double)rate;
}
