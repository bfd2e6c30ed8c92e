/* Between neighbouring crossings of a level, the growth rate g(q) stays on one side of that level,
 * so one sample tells which. Level 0 gives the bands. The fastest mode comes from raising the
 * level: climb to a local maximum, ask whether anything lies above it, and repeat until nothing
 * does. The crossings only say where to look; every figure is then refined on g itself. */
#include "stability/stability.h"

#include "base/error.h"
#include "stability/crossings.h"

#include <math.h>
#include <stdbool.h>

/* How far a maximum must exceed another, relatively, to replace it. */
#define MARGIN 1e-12

/* The factor in q between the two samples that tell what g tends to. */
#define STRIDE 1e4

enum { MAX_LEVELS = 100 };

typedef struct {
  const vp_dispersion *dispersion;
  double near, far; /* beyond these q, g has settled into its behaviour at 0 and at infinity */
  double centre;
  double failed_q; /* where the roots were not found; negative until then */
} search;

static vp_mode sample(search *s, double q) {
  vp_mode mode = vp_leading_mode(s->dispersion, q);
  if (isnan(mode.rate))
    s->failed_q = q;
  return mode;
}

static double between(double low, double high) {
  return sqrt(low) * sqrt(high);
}

/* Widens [low, high] to hold each q at which two terms of one coefficient are the same size. */
static void include_scales(const vp_branch *branch, double *low, double *high) {
  for (int j = 0; j <= branch->degree; j++)
    for (int i = 0; i < branch->q_degree; i++)
      for (int above = i + 1; above <= branch->q_degree; above++) {
        if (branch->p[i][j] == 0 || branch->p[above][j] == 0)
          continue;
        double q = pow(fabs(branch->p[i][j] / branch->p[above][j]), 1.0 / (above - i));
        *low = fmin(*low, q);
        *high = fmax(*high, q);
      }
}

/* The outer limits keep q within the range of a double. */
static search begin_search(const vp_dispersion *dispersion) {
  double low = HUGE_VAL, high = 0;
  for (int b = 0; b < dispersion->branches; b++)
    include_scales(&dispersion->branch[b], &low, &high);
  if (low > high)
    low = high = 1;
  low = fmin(fmax(low, 1e-250), 1e250);
  high = fmin(fmax(high, 1e-250), 1e250);
  return (search){dispersion, low * 1e-14, high * 1e14, between(low, high), -1};
}

/* The limit of what follows a power of q, from two samples STRIDE apart. */
static double extrapolate(double inner, double outer) {
  if (fabs(outer) > 1.1 * fabs(inner))
    return copysign(HUGE_VAL, outer);
  return fabs(outer) < 0.9 * fabs(inner) ? 0 : outer;
}

/* What the leading mode tends to as q goes on to `end`, which is 0 or infinity. */
static vp_mode limit(search *s, double q, double end) {
  vp_mode inner = sample(s, q), outer = sample(s, end == 0 ? q / STRIDE : q * STRIDE);
  return (vp_mode){end, extrapolate(inner.rate, outer.rate),
                   extrapolate(inner.frequency, outer.frequency), outer.branch};
}

/* One q within each interval that the crossings of a level leave, ascending. `q` has room for
 * VP_MAX_CROSSINGS + 1. */
static int probes(const search *s, double level, double *q) {
  int found = vp_crossings(s->dispersion, level, q), count = 0;
  double last = 0;
  for (int i = 0; i < found; i++) {
    double crossing = q[i];
    if (crossing <= fmax(last, s->near) || crossing >= s->far)
      continue;
    q[count++] = last == 0 ? fmin(crossing / 4, s->centre) : between(last, crossing);
    last = crossing;
  }
  q[count++] = fmax(last * 4, s->centre);
  return count;
}

/* Whether g rises with q, from dψ/dq = −P_q/P_ψ. Unlike g's values, which are flat at a maximum,
 * this places one to full precision. */
static bool rises(const search *s, vp_mode mode) {
  vp_local at =
      vp_branch_local(&s->dispersion->branch[mode.branch], mode.rate + mode.frequency * I);
  long double q = mode.q;
  long double complex by_psi =
      ((at.slope[3] * q + at.slope[2]) * q + at.slope[1]) * q + at.slope[0];
  long double complex by_q = (3 * q * at.value[3] + 2 * at.value[2]) * q + at.value[1];
  return creall(by_q) * creall(by_psi) + cimagl(by_q) * cimagl(by_psi) < 0;
}

static bool grows(const search *s, vp_mode mode) {
  (void)s;
  return mode.rate > 0;
}

/* Where a property that holds at one q stops holding, on the way to another. */
static double bisect(search *s, bool (*holds)(const search *, vp_mode), double yes, double no) {
  while (fabs(yes - no) > 1e-14 * yes) {
    double middle = between(yes, no);
    *(holds(s, sample(s, middle)) ? &yes : &no) = middle;
  }
  return yes;
}

/* A local maximum uphill of `start`, or `start` if none is found that is as high. */
static vp_mode climb(search *s, vp_mode start) {
  bool upward = rises(s, start);
  double from = start.q, factor = 1.001;
  while (from > s->near && from < s->far) {
    double to = fmin(fmax(upward ? from * factor : from / factor, s->near), s->far);
    if (rises(s, sample(s, to)) != upward) {
      vp_mode top = sample(s, bisect(s, rises, fmin(from, to), fmax(from, to)));
      /* So close to the top, rounding decides which is higher. */
      if (fabs(top.q - start.q) < 1e-6 * start.q)
        top.rate = fmax(top.rate, start.rate);
      return top.rate >= start.rate ? top : start;
    }
    from = to;
    factor *= factor;
  }
  return start;
}

static double just_above(double rate) {
  return isfinite(rate) ? rate + MARGIN * fabs(rate) : rate;
}

static vp_mode fastest_mode(search *s) {
  vp_mode best = limit(s, s->near, 0), last = limit(s, s->far, HUGE_VAL);
  if (last.rate > just_above(best.rate))
    best = last;
  vp_mode middle = sample(s, s->centre);
  if (middle.rate > just_above(best.rate))
    best = climb(s, middle);
  for (int round = 0; round < MAX_LEVELS && isfinite(best.rate); round++) {
    double q[VP_MAX_CROSSINGS + 1], level = just_above(best.rate);
    int count = probes(s, level, q);
    vp_mode highest = best;
    for (int i = 0; i < count; i++) {
      vp_mode mode = sample(s, q[i]);
      if (mode.rate > highest.rate)
        highest = mode;
    }
    if (!(highest.rate > level))
      break;
    best = climb(s, highest);
  }
  return best;
}

static int insert_in_order(double *q, int count, double value) {
  int i = count;
  for (; i > 0 && q[i - 1] > value; i--)
    q[i] = q[i - 1];
  q[i] = value;
  return count + 1;
}

/* Far from every scale of the relation, the growth of an oscillation can fade into its rounding
 * error. That is no band edge, so such probes are left out. */
static int drop_faded(search *s, double *q, int count) {
  int kept = 0;
  for (int i = 0; i < count; i++) {
    bool remote = q[i] < s->near * 1e11 || q[i] > s->far / 1e11;
    vp_mode mode = remote ? sample(s, q[i]) : (vp_mode){0};
    if (mode.rate != 0 || mode.frequency == 0)
      q[kept++] = q[i];
  }
  return kept;
}

/* Sampling at the fastest mode too keeps the bands in step with it at the very threshold. */
static vp_status find_bands(search *s, double fastest_q, vp_stability *result, vp_error *error) {
  double q[VP_MAX_CROSSINGS + 2];
  int count = drop_faded(s, q, probes(s, 0, q));
  if (fastest_q > 0 && isfinite(fastest_q))
    count = insert_in_order(q, count, fastest_q);
  bool inside = false;
  for (int i = 0; i < count; i++) {
    if (grows(s, sample(s, q[i])) == inside)
      continue;
    inside = !inside;
    if (!inside) {
      result->bands[result->band_count - 1][1] = sqrt(bisect(s, grows, q[i - 1], q[i]));
      continue;
    }
    if (result->band_count == VP_MAX_BANDS)
      return vp_fail(error, VP_FAILED, "the model has more than %d unstable bands", VP_MAX_BANDS);
    double *band = result->bands[result->band_count++];
    band[0] = i == 0 ? 0 : sqrt(bisect(s, grows, q[i], q[i - 1]));
    band[1] = HUGE_VAL;
  }
  return VP_OK;
}

vp_status vp_stability_analyse(const vp_dispersion *dispersion, vp_stability *stability,
                               vp_error *error) {
  search s = begin_search(dispersion);
  double poles[2];
  stability->band_count = 0;
  stability->pole_count = vp_poles(dispersion, poles);
  for (int i = 0; i < stability->pole_count; i++)
    stability->poles[i] = sqrt(poles[i]);
  bool singular = stability->pole_count > 0;
  vp_mode fastest = singular ? (vp_mode){.q = poles[0], .rate = HUGE_VAL} : fastest_mode(&s);
  stability->k = sqrt(fastest.q);
  stability->growth_rate = fastest.rate;
  stability->frequency = fastest.frequency;
  VP_TRY(find_bands(&s, singular ? 0 : fastest.q, stability, error));
  return s.failed_q < 0 ? VP_OK : vp_dispersion_failure(sqrt(s.failed_q), error);
}
