/* Between neighbouring crossings of a level, the growth rate g(q) stays on one side of that level,
 * so one sample tells which. Level 0 gives the bands. The fastest mode comes from raising the
 * level: climb to a local maximum, ask whether anything lies above it, and repeat until nothing
 * does. The crossings only say where to look; every figure is then refined on g itself.
 *
 * Where the relation is no polynomial, a scan says where to look in their place. */
#include "stability/stability.h"

#include "base/error.h"
#include "stability/crossings.h"
#include "stability/scales.h"
#include "stability/scan.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The factor in q between the two samples that tell what g tends to. */
#define STRIDE 1e4

enum { MAX_LEVELS = 100, MAX_PROBES = VP_MAX_CROSSINGS + 2 };

_Static_assert((int)VP_SCAN_SIZE < (int)MAX_PROBES, "room for a scan");

typedef struct {
  const vp_dispersion *dispersion;
  double low, centre, high; /* the scales of q in the relation */
  double near, far; /* beyond these q, g has settled into its behaviour at 0 and at infinity */
  double margin;    /* how far a maximum must exceed another, relatively, to replace it */
  vp_scan *scan;    /* NULL for a polynomial */
  double failed_q;  /* where the roots were not found; negative until then */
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
  if (!dispersion->is_polynomial)
    vp_scales(&dispersion->linearised, &low, &high);
  for (int b = 0; b < dispersion->branches; b++)
    include_scales(&dispersion->branch[b], &low, &high);
  if (low > high)
    low = high = 1;
  low = fmin(fmax(low, 1e-250), 1e250);
  high = fmin(fmax(high, 1e-250), 1e250);
  const double beyond = dispersion->is_polynomial ? 1e14 : 1e6;
  return (search){dispersion,
                  low,
                  between(low, high),
                  high,
                  low / beyond,
                  high * beyond,
                  .margin = dispersion->is_polynomial ? 1e-12 : 1e-9,
                  .failed_q = -1};
}

/* The limit of what follows a power of q, from two samples STRIDE apart. */
static double extrapolate(double inner, double outer) {
  if (isinf(outer) || fabs(outer) > 1.1 * fabs(inner))
    return copysign(HUGE_VAL, outer);
  return fabs(outer) < 0.9 * fabs(inner) ? 0 : outer + (outer - inner) / (STRIDE - 1);
}

/* What the leading mode tends to as q goes on to `end`, which is 0 or infinity. */
static vp_mode limit(search *s, double q, double end) {
  vp_mode inner = sample(s, q), outer = sample(s, end == 0 ? q / STRIDE : q * STRIDE);
  return (vp_mode){end, extrapolate(inner.rate, outer.rate),
                   extrapolate(inner.frequency, outer.frequency), outer.branch};
}

/* One mode within each interval that the crossings of a level leave, ascending. `modes` has room
 * for MAX_PROBES. */
static int probes(search *s, double level, vp_mode *modes) {
  if (s->scan) {
    memcpy(modes, s->scan->modes, (size_t)s->scan->count * sizeof *modes);
    return s->scan->count;
  }
  double q[VP_MAX_CROSSINGS];
  int found = vp_crossings(s->dispersion, level, q), count = 0;
  double last = 0;
  for (int i = 0; i < found; i++) {
    double crossing = q[i];
    if (crossing <= fmax(last, s->near) || crossing >= s->far)
      continue;
    modes[count++] = sample(s, last == 0 ? fmin(crossing / 4, s->centre) : between(last, crossing));
    last = crossing;
  }
  modes[count++] = sample(s, fmax(last * 4, s->centre));
  return count;
}

/* Whether g rises with q, from dψ/dq = −P_q/P_ψ. Unlike g's values, which are flat at a maximum,
 * this places one to full precision. A pencil has only a difference to go by. */
static bool rises(const search *s, vp_mode mode) {
  if (!s->dispersion->is_polynomial)
    return vp_leading_mode(s->dispersion, mode.q * (1 + 1e-4)).rate >
           vp_leading_mode(s->dispersion, mode.q / (1 + 1e-4)).rate;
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
  while (fabs(yes - no) > (s->dispersion->is_polynomial ? 1e-14 : 1e-10) * yes) {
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

static double just_above(const search *s, double rate) {
  return isfinite(rate) ? rate + s->margin * fabs(rate) : rate;
}

static vp_mode fastest_mode(search *s) {
  vp_mode best = limit(s, s->near, 0), last = limit(s, s->far, HUGE_VAL);
  if (last.rate > just_above(s, best.rate))
    best = last;
  vp_mode middle = sample(s, s->centre);
  if (middle.rate > just_above(s, best.rate))
    best = climb(s, middle);
  for (int round = 0; round < MAX_LEVELS && isfinite(best.rate); round++) {
    const double level = just_above(s, best.rate);
    vp_mode modes[MAX_PROBES], highest = best;
    const int count = probes(s, level, modes);
    for (int i = 0; i < count; i++)
      if (modes[i].rate > highest.rate)
        highest = modes[i];
    if (!(highest.rate > level))
      break;
    best = climb(s, highest);
  }
  return best;
}

static int by_rising_q(const void *first, const void *second) {
  const double a = ((const vp_mode *)first)->q, b = ((const vp_mode *)second)->q;
  return (a > b) - (a < b);
}

/* Far from every scale of the relation, the growth of an oscillation can fade into its rounding
 * error, as in a pencil any growth can. That is no band edge, so such probes are left out. */
static int drop_faded(const search *s, vp_mode *modes, int count) {
  int kept = 0;
  for (int i = 0; i < count; i++) {
    bool remote = modes[i].q < s->low / 1e3 || modes[i].q > s->high * 1e3;
    if (!remote || modes[i].rate != 0 || (modes[i].frequency == 0 && !s->scan))
      modes[kept++] = modes[i];
  }
  return kept;
}

/* Sampling at the fastest mode too keeps the bands in step with it at the very threshold. */
static vp_status find_bands(search *s, double fastest_q, vp_stability *result, vp_error *error) {
  vp_mode modes[MAX_PROBES];
  int count = drop_faded(s, modes, probes(s, 0, modes));
  if (fastest_q > 0 && isfinite(fastest_q))
    modes[count++] = sample(s, fastest_q);
  qsort(modes, (size_t)count, sizeof *modes, by_rising_q);
  bool inside = false;
  for (int i = 0; i < count; i++) {
    if (grows(s, modes[i]) == inside)
      continue;
    inside = !inside;
    if (!inside) {
      result->bands[result->band_count - 1][1] = sqrt(bisect(s, grows, modes[i - 1].q, modes[i].q));
      continue;
    }
    if (result->band_count == VP_MAX_BANDS)
      return vp_fail(error, VP_FAILED, "the model has more than %d unstable bands", VP_MAX_BANDS);
    double *band = result->bands[result->band_count++];
    band[0] = i == 0 ? 0 : sqrt(bisect(s, grows, modes[i].q, modes[i - 1].q));
    band[1] = HUGE_VAL;
  }
  return VP_OK;
}

static void run_scan(search *s, vp_scan *scan) {
  s->scan = scan;
  vp_scan_modes(s->dispersion, s->near, s->low, s->high, s->far, scan);
  for (int i = 0; i < scan->count; i++)
    if (isnan(scan->modes[i].rate))
      s->failed_q = scan->modes[i].q;
    else if (scan->is_peak[i])
      scan->modes[i] = climb(s, scan->modes[i]);
}

vp_status vp_stability_analyse(const vp_dispersion *dispersion, vp_stability *stability,
                               vp_error *error) {
  search s = begin_search(dispersion);
  vp_scan scan;
  if (!dispersion->is_polynomial)
    run_scan(&s, &scan);
  if (!dispersion->is_polynomial && scan.is_full)
    return vp_fail(error, VP_FAILED,
                   "the growth rate has too many hills, or too many oscillations of one frequency, "
                   "to be searched; ask for growth_rate at the wavenumbers that matter");
  double poles[2];
  stability->scale = sqrt(s.centre);
  stability->band_count = 0;
  stability->pole_count = vp_poles(&dispersion->linearised, poles);
  for (int i = 0; i < stability->pole_count; i++)
    stability->poles[i] = sqrt(poles[i]);
  bool singular = stability->pole_count > 0;
  vp_mode fastest = singular ? (vp_mode){.q = poles[0], .rate = HUGE_VAL} : fastest_mode(&s);
  const vp_mode uniform = vp_uniform_mode(dispersion);
  const double fastest_q = singular ? 0 : fastest.q;
  if (uniform.rate > just_above(&s, fastest.rate) &&
      (uniform.rate > 0 || dispersion->linearised.reads_means))
    fastest = uniform;
  stability->k = sqrt(fastest.q);
  stability->growth_rate = fastest.rate;
  stability->frequency = fastest.frequency;
  VP_TRY(find_bands(&s, fastest_q, stability, error));
  return s.failed_q < 0 ? VP_OK : vp_dispersion_failure(sqrt(s.failed_q), error);
}

vp_mode vp_stability_summit(const vp_dispersion *dispersion, const vp_stability *stability) {
  const vp_mode fastest = {stability->k * stability->k, stability->growth_rate,
                           stability->frequency, 0};
  if (fastest.q > 0 && isfinite(fastest.q))
    return fastest;
  search s = begin_search(dispersion);
  vp_mode before = {.rate = HUGE_VAL}, here = before, top = {.rate = -HUGE_VAL};
  for (int i = 0; s.low * pow(1.5, i - 10) < 100 * s.high; i++) {
    const vp_mode next = sample(&s, s.low * pow(1.5, i - 10));
    if (here.rate > just_above(&s, before.rate) && here.rate >= next.rate && here.rate > top.rate)
      top = here;
    before = here;
    here = next;
  }
  return top.q > 0 ? climb(&s, top) : fastest;
}
