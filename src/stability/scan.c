/* A band is narrow when it is born, but the hill in the growth rate that it tops is not. So a
 * coarse grid finds the hills, and each is followed to its top.
 *
 * The exception is a resonance. Two oscillations drive each other only while their frequencies
 * match, which makes a hill as narrow as they are weakly coupled. So does one whose frequency
 * passes through zero. The steps therefore shorten as an oscillating root draws near to any other.
 */
#include "stability/scan.h"

#include <string.h>

enum { PER_DECADE = 10, MOST_DENSE = 600, MOST_SHORT_STEPS = 10000 };

/* The grid is dense as far as this factor beyond the scales. */
static const double BEYOND = 100;

/* Roots within this part of their size count as one. */
static const double SAME = 1e-5;

/* The change of log q that shows how the roots move, and the shortest step. */
static const double NUDGE = 1e-6, SHORTEST = 1e-5;

typedef struct {
  vp_mode leading;
  int count;
  double complex roots[VP_DISPERSION_DEGREE]; /* by falling real part */
} sample;

static sample take(const vp_dispersion *dispersion, double q) {
  sample s = {.leading = {.q = q}};
  if (vp_dispersion_roots(dispersion, sqrt(q), s.roots, &s.count, NULL) != VP_OK) {
    s.count = 0;
    s.leading.rate = NAN;
  }
  if (s.count > 0)
    s.leading = (vp_mode){q, creal(s.roots[0]), fabs(cimag(s.roots[0])), 0};
  return s;
}

static void keep(vp_scan *scan, vp_mode mode, bool is_peak) {
  scan->is_full = scan->count == VP_SCAN_SIZE;
  if (scan->is_full)
    return;
  scan->is_peak[scan->count] = is_peak;
  scan->modes[scan->count++] = mode;
}

/* Golden-section search for the largest sum of the first rates, times `sign`. Unlike one rate in
 * the order, that sum stays smooth as those roots overtake each other. */
static vp_mode extreme(const vp_dispersion *dispersion, int roots, int sign, double low,
                       double middle, double high) {
  vp_mode best = {.q = middle};
  double most = -HUGE_VAL;
  const double close = 1 + 2e-7 * log(high / low);
  for (double q = middle; high > low * close;) {
    const sample s = take(dispersion, q);
    double sum = 0;
    for (int j = 0; j < roots && j < s.count; j++)
      sum += sign * creal(s.roots[j]);
    if (isnan(s.leading.rate))
      return s.leading;
    if (sum > most) {
      if (q != best.q)
        *(q > best.q ? &low : &high) = best.q;
      best = s.leading;
      most = sum;
    } else {
      *(q > best.q ? &high : &low) = q;
    }
    q = best.q * pow((high / best.q > best.q / low ? high : low) / best.q, 0.381966);
  }
  return best;
}

/* A hill matters if it may be the highest or hold a band, and a valley if it may split a band. */
static void look_between(const vp_dispersion *dispersion, const sample s[3], double highest,
                         vp_scan *scan) {
  const double low = s[0].leading.q, middle = s[1].leading.q, high = s[2].leading.q;
  for (int j = 0; j < s[0].count && j < s[1].count && j < s[2].count; j++) {
    const double rate = creal(s[1].roots[j]), left = rate - creal(s[0].roots[j]),
                 right = rate - creal(s[2].roots[j]);
    const double bound = rate + left + right;
    if (fabs(left + right) <= 1e-9 * fabs(rate) || left * right < 0)
      continue;
    if (bound < rate && j == 0 && rate > 0 && bound <= 0)
      keep(scan, extreme(dispersion, 1, -1, low, middle, high), false);
    if (bound < rate || (j + 1 < s[1].count && creal(s[1].roots[j + 1]) == rate))
      continue;
    const bool is_plain = rate == creal(s[1].roots[0]) && high > 1.1 * low;
    if (bound >= highest || (creal(s[1].roots[0]) <= 0 && bound >= 0))
      keep(scan, is_plain ? s[1].leading : extreme(dispersion, j + 1, 1, low, middle, high), true);
  }
}

/* The growth rate changes fastest beside a pole, and where a pair of them is about to be born. */
static void look_at_poles(const vp_dispersion *dispersion, vp_scan *scan) {
  double poles[2];
  const int count = vp_poles(&dispersion->linearised, poles);
  for (int i = 0; i < 2 * count; i++)
    keep(scan, take(dispersion, poles[i / 2] * (i % 2 ? 1 + 1e-9 : 1 - 1e-9)).leading, false);
  const vp_sudden sudden = vp_sudden_resistance(&dispersion->linearised);
  if (count == 0 && sudden.force[1] * sudden.force[2] < 0)
    keep(scan, take(dispersion, (double)(-sudden.force[1] / sudden.force[2] / 2)).leading, true);
}

static bool have_one_sign(double a, double b) {
  return (a > 0 && b > 0) || (a < 0 && b < 0) || a == b;
}

/* How far a root has moved in another sample, which is close by. */
static double complex movement(double complex root, const sample *to) {
  double complex least = to->roots[0] - root;
  for (int j = 1; j < to->count; j++)
    if (cabs(to->roots[j] - root) < cabs(least))
      least = to->roots[j] - root;
  return least;
}

/* The least distance in log q over which an oscillating root could meet another root, if they moved
 * on as they do here. Roots that only rounding parts jump about at the least nudge, and are left
 * out. */
static double room_at(const vp_dispersion *dispersion, const sample *s) {
  bool oscillates = false;
  for (int i = 0; i < s->count; i++)
    oscillates |= cimag(s->roots[i]) > 0;
  if (!oscillates)
    return HUGE_VAL;
  const sample nudged = take(dispersion, s->leading.q * (1 + NUDGE));
  double complex moved[VP_DISPERSION_DEGREE];
  for (int i = 0; i < s->count; i++)
    moved[i] = movement(s->roots[i], &nudged);
  double least = HUGE_VAL;
  for (int i = 0; i < s->count; i++)
    for (int j = 0; j < s->count && cimag(s->roots[i]) > 0; j++) {
      const double gap = cabs(s->roots[i] - s->roots[j]), closing = cabs(moved[i] - moved[j]);
      if (gap > SAME * cabs(s->roots[i]) && closing > 0 && gap * NUDGE > 3 * SHORTEST * closing)
        least = fmin(least, gap * NUDGE / closing);
    }
  return least;
}

/* The sample after `last`, at most `step` further in log q. Sets the step that may follow. */
static sample advance(const vp_dispersion *dispersion, const sample *last, double *step) {
  for (;;) {
    const sample next = take(dispersion, last->leading.q * exp(*step));
    const double room = room_at(dispersion, &next);
    const bool is_short = *step <= room;
    *step = is_short ? fmin(2 * *step, room / 2) : *step / 2;
    if (is_short)
      return next;
  }
}

void vp_scan_modes(const vp_dispersion *dispersion, double near, double low, double high,
                   double far, vp_scan *scan) {
  const double span = log(high * BEYOND) - log(low / BEYOND);
  const double dense = fmax(log(10) / PER_DECADE, span / MOST_DENSE);
  sample s[3] = {[2] = take(dispersion, near * 1.0123)}; /* off the round numbers, for poles */
  vp_mode kept = {0};
  double highest = -HUGE_VAL, step = HUGE_VAL;
  scan->count = 0;
  scan->is_full = false;
  look_at_poles(dispersion, scan);
  for (int short_steps = 0; s[2].leading.q < far && !scan->is_full;) {
    const vp_mode mode = s[2].leading;
    if (mode.q > 1.1 * kept.q || !have_one_sign(mode.rate, kept.rate))
      keep(scan, kept = mode, false);
    highest = fmax(highest, mode.rate);
    look_between(dispersion, s, highest, scan);
    short_steps += step < dense;
    scan->is_full |= short_steps > MOST_SHORT_STEPS;
    step = fmin(step, mode.q > low / BEYOND / 3 && mode.q < high * BEYOND ? dense : log(3));
    memmove(s, s + 1, 2 * sizeof *s);
    s[2] = advance(dispersion, &s[1], &step);
  }
}
