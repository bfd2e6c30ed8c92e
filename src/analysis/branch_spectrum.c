#include "analysis/branch_spectrum.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda,
            double *re, double *im, double *vl, const int *ldvl, double *vr, const int *ldvr,
            double *work, const int *room, int *info, size_t left_size, size_t right_size);

enum { FEWEST_STEPS = 20, PATIENCE = 60, TYPICAL = 4, MOST_DECAYING = 8 };

/* Residuals, as parts of θ. */
static const double EXACT = 1e-8, FAIR = 1e-3;

/* The part of a rate's size, or of the lowest shift, that counts as zero. */
static const double NEUTRAL = 1e-8;

/* A growing rate this near to the band is made exact, so that two bands agree on whose it is. */
static const double MARGIN = 1.5;

/* Below this σθ lie the constraints, whose θ is 0 but for rounding. */
static const double INSTANT = 1e-4;

typedef struct {
  vp_rate rate;
  double size, residual, beyond; /* σ|θ|, its error, and how far it lies outside the circle */
  int column;
} estimate;

typedef struct {
  const vp_rate_search *search;
  double *known; /* orthonormal, and spanning the modes that are known to grow */
  int known_count;
  double *start, *matrix, *vectors;
  estimate all[VP_ARNOLDI_STEPS];
  int count;
  uint64_t seed;
} finder;

static void without_known(void *context, const double *x, double *image) {
  const finder *f = context;
  f->search->map(f->search->context, x, image);
  vp_list_project(f->search->arnoldi->size, f->known_count, f->known, image);
}

static int by_real_part(const void *a, const void *b) {
  const vp_rate *x = a, *y = b;
  return x->re != y->re ? (x->re < y->re) - (x->re > y->re) : (x->im < y->im) - (x->im > y->im);
}

static bool estimate_all(finder *f) {
  const vp_arnoldi *arnoldi = f->search->arnoldi;
  const int n = arnoldi->steps, one = 1, room = 8 * VP_ARNOLDI_STEPS;
  const double shift = f->search->shift;
  double re[VP_ARNOLDI_STEPS], im[VP_ARNOLDI_STEPS], work[8 * VP_ARNOLDI_STEPS];
  int info = 0;
  f->count = 0;
  if (n == 0)
    return true;
  for (int j = 0; j < n; j++) {
    if (!isfinite(vp_list_dot((size_t)n + 1, arnoldi->columns[j], arnoldi->columns[j])))
      return false;
    memcpy(f->matrix + j * n, arnoldi->columns[j], (size_t)n * sizeof(double));
  }
  dgeev_("N", "V", &n, f->matrix, &n, re, im, work, &one, f->vectors, &n, work, &room, &info, 1, 1);
  for (int j = 0; j < n && info == 0; j++) {
    const double *last = f->vectors + (j - (im[j] < 0)) * n + n - 1;
    const double size = hypot(re[j], im[j]), tail = hypot(last[0], im[j] != 0 ? last[n] : 0);
    const double least = f->search->from > 0 ? 0 : shift;
    vp_rate rate = {.re = shift - re[j] / size / size, .im = im[j] / size / size};
    rate.neutral = NEUTRAL * fmax(hypot(rate.re, rate.im), least);
    if (shift * size > INSTANT)
      f->all[f->count++] = (estimate){rate, shift * size, shift * tail * arnoldi->columns[n - 1][n],
                                      hypot(shift * re[j] - 0.5, shift * im[j]) - 0.5, j};
  }
  qsort(f->all, (size_t)f->count, sizeof *f->all, by_real_part);
  return info == 0;
}

static bool grows(const estimate *e) {
  return e->rate.re > e->rate.neutral;
}

static bool is_in_band(const finder *f, const estimate *e, double margin) {
  const double size = hypot(e->rate.re, e->rate.im);
  return size * margin >= f->search->from && size < f->search->to * margin;
}

/* Whether a rate that decays may be the next to grow. A real one must pass through zero first. */
static bool may_cross(const finder *f, const estimate *e) {
  return !grows(e) && is_in_band(f, e, 1) &&
         (f->search->from == 0 || fabs(e->rate.im) > -e->rate.re);
}

/* What grows must be exact, and what decays must be clear of the circle. The first that may cross
 * is made exact too, unless it is one of a crowd. */
static bool is_settled(const finder *f, bool patient) {
  for (const estimate *e = f->all; e < f->all + f->count; e++) {
    if (grows(e) ? is_in_band(f, e, MARGIN) && e->residual > EXACT * e->size
                 : is_in_band(f, e, 1) && e->residual > fmax(-e->beyond, EXACT * e->size))
      return false;
    if (patient && may_cross(f, e) && e->residual > 100 * EXACT * e->size)
      return false;
    patient = patient && !may_cross(f, e);
  }
  return true;
}

static vp_status iterate(finder *f, vp_rates *rates, vp_error *error) {
  vp_arnoldi *arnoldi = f->search->arnoldi;
  for (size_t i = 0; i < arnoldi->size; i++)
    f->start[i] = vp_list_random(&f->seed);
  without_known(f, f->start, arnoldi->basis);
  without_known(f, arnoldi->basis, f->start);
  (void)vp_arnoldi_begin(arnoldi, without_known, f, f->start);
  for (int goal = rates->steps > FEWEST_STEPS ? rates->steps : FEWEST_STEPS;; goal += goal / 3) {
    while (arnoldi->steps < goal && arnoldi->steps < VP_ARNOLDI_STEPS && !arnoldi->is_closed)
      vp_arnoldi_step(arnoldi);
    if (!estimate_all(f))
      return vp_fail(error, VP_FAILED, "the growth rates are not finite");
    if (f->search->is_rough || arnoldi->is_closed || is_settled(f, goal < PATIENCE))
      return VP_OK;
    if (arnoldi->steps == VP_ARNOLDI_STEPS) {
      rates->is_complete = false;
      return VP_OK;
    }
  }
}

static double typical_size(const finder *f) {
  double size = 0;
  for (int k = 0; k < TYPICAL; k++) {
    double next = INFINITY;
    for (const estimate *e = f->all; e < f->all + f->count; e++) {
      const double own = hypot(e->rate.re, e->rate.im);
      next = own > size && own > e->rate.neutral ? fmin(next, own) : next;
    }
    size = isfinite(next) ? next : size;
  }
  return size > 0 ? size : f->search->shift * (f->count ? INSTANT : 1 / INSTANT);
}

/* A pair's two columns are the real and the imaginary part of its mode. */
static void take_growing(finder *f, vp_rates *rates) {
  const vp_arnoldi *arnoldi = f->search->arnoldi;
  for (const estimate *e = f->all; e < f->all + f->count; e++) {
    if (!grows(e) || !is_in_band(f, e, 1) || e->residual > e->beyond)
      continue;
    if (rates->growing == VP_MOST_RATES - MOST_DECAYING) {
      rates->is_complete = false;
      return;
    }
    rates->rates[rates->growing++] = e->rate;
    if (!f->search->may_repeat)
      continue;
    double *mode = f->known + (size_t)f->known_count * arnoldi->size;
    vp_arnoldi_combine(arnoldi, f->vectors + e->column * arnoldi->steps, mode);
    for (int pass = 0; pass < 2; pass++)
      vp_list_project(arnoldi->size, f->known_count, f->known, mode);
    (void)vp_list_normalise(arnoldi->size, mode);
    f->known_count++;
  }
}

static void sort(vp_rates *rates) {
  qsort(rates->rates, (size_t)rates->count, sizeof *rates->rates, by_real_part);
}

/* One iteration sees one mode of each rate, so it is repeated without the modes that it found. */
static vp_status find(finder *f, vp_rates *rates, vp_error *error) {
  *rates = (vp_rates){.is_complete = true, .steps = rates->steps - rates->steps / 8};
  for (int before = -1; before < f->known_count && rates->is_complete;) {
    before = f->known_count;
    VP_TRY(iterate(f, rates, error));
    if (before == 0) {
      rates->typical = typical_size(f);
      rates->steps = f->search->arnoldi->steps;
    }
    if (!f->search->is_rough)
      take_growing(f, rates);
  }
  rates->count = rates->growing;
  for (const estimate *e = f->all; e < f->all + f->count; e++)
    if (may_cross(f, e) && rates->count < rates->growing + MOST_DECAYING &&
        (e->residual < FAIR * e->size || (rates->count == rates->growing && f->search->from == 0)))
      rates->rates[rates->count++] = e->rate;
  sort(rates);
  return VP_OK;
}

vp_status vp_rates_find(const vp_rate_search *search, vp_rates *rates, vp_error *error) {
  const size_t size = search->arnoldi->size, square = (size_t)VP_ARNOLDI_STEPS * VP_ARNOLDI_STEPS;
  double *room = malloc((2 * square + (VP_MOST_RATES + 1) * size) * sizeof *room);
  if (!room)
    return vp_no_memory(error);
  finder f = {search, .matrix = room, .vectors = room + square, .start = room + 2 * square};
  f.known = f.start + size;
  const vp_status status = find(&f, rates, error);
  free(room);
  return status;
}

void vp_rates_join(vp_rates *rates, const vp_rates *more) {
  vp_rate all[2 * VP_MOST_RATES];
  const int count = rates->count + more->count, growing = rates->growing + more->growing;
  memcpy(all, rates->rates, (size_t)rates->count * sizeof *all);
  memcpy(all + rates->count, more->rates, (size_t)more->count * sizeof *all);
  qsort(all, (size_t)count, sizeof *all, by_real_part);
  rates->count = count < VP_MOST_RATES ? count : VP_MOST_RATES;
  rates->growing = growing < VP_MOST_RATES ? growing : VP_MOST_RATES;
  rates->is_complete = rates->is_complete && more->is_complete && growing < VP_MOST_RATES;
  memcpy(rates->rates, all, (size_t)rates->count * sizeof *all);
}
