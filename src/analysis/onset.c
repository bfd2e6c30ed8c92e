#include "analysis/onset.h"

#include "analysis/onset_series.h"
#include "base/error.h"

#include <math.h>
#include <stdio.h>

void zgetrf_(const int *m, const int *n, double complex *a, const int *lda, int *pivots, int *info);
void zgetrs_(const char *transpose, const int *n, const int *count, const double complex *a,
             const int *lda, const int *pivots, double complex *b, const int *ldb, int *info,
             size_t transpose_length);

/* Inverse iteration is shifted by this part of the growth rate, which is also what it gains on a
 * neutral root at each turn. */
static const double SHIFT = 1e-4;
enum { TURNS = 6 };

typedef struct {
  double k[2];
  double complex psi, y[VP_MAX_UNKNOWNS];
} wave;

typedef struct {
  vp_series series;
  int n, pivots[VP_MAX_UNKNOWNS];
  double complex *matrix; /* the linear equations for one k and ψ, as LU factors */
  double scales[VP_MAX_UNKNOWNS];
  bool is_regular;
} expansion;

static const double complex NOTHING[VP_MAX_UNKNOWNS];

static void put(expansion *e, int term, const wave *w, double complex *equations) {
  double complex rate[VP_MAX_UNKNOWNS];
  for (int i = 0; i < e->n; i++)
    rate[i] = w->psi * w->y[i];
  vp_series_term(&e->series, term, w->k, w->y, rate, equations);
}

/* An empty row, as that of a mean u whose tether vanishes in the uniform state, gets the scale 0.
 */
static void factor(expansion *e, const double k[2], double complex psi) {
  const size_t n = (size_t)e->n;
  wave unit = {{k[0], k[1]}, psi, {0}};
  for (size_t j = 0; j < n; j++) {
    unit.y[j] = 1;
    put(e, VP_LONE_TERM, &unit, e->matrix + j * n);
    unit.y[j] = 0;
  }
  double total = 0;
  for (size_t i = 0; i < n; i++) {
    double size = 0;
    for (size_t j = 0; j < n; j++)
      size += fabs(creal(e->matrix[i + j * n])) + fabs(cimag(e->matrix[i + j * n]));
    e->scales[i] = size > 0 ? 1 / size : 0;
    for (size_t j = 0; j < n; j++)
      e->matrix[i + j * n] = size > 0 ? e->scales[i] * e->matrix[i + j * n] : i == j;
    total += size + e->scales[i];
  }
  int info = 1;
  if (isfinite(total))
    zgetrf_(&e->n, &e->n, e->matrix, &e->n, e->pivots, &info);
  e->is_regular = info == 0;
}

static void solve(const expansion *e, double complex *x) {
  bool is_solved = e->is_regular;
  for (int i = 0; i < e->n; i++) {
    is_solved = is_solved && (e->scales[i] > 0 || x[i] == 0);
    x[i] *= e->scales[i];
  }
  int info;
  if (is_solved)
    zgetrs_("N", &e->n, &(int){1}, e->matrix, &e->n, e->pivots, x, &e->n, &info, 1);
  for (int i = 0; i < e->n && !is_solved; i++)
    x[i] = NAN;
}

static int largest(const double complex *y, int count) {
  int found = 0;
  for (int i = 1; i < count; i++)
    found = cabs(y[i]) > cabs(y[found]) ? i : found;
  return found;
}

/* Finds the mode whose root is near w->psi, with its largest unknown at 1. An unknown that has no
 * part in it goes on shrinking from turn to turn, and is put at 0. */
static void find_mode(expansion *e, wave *w) {
  const double complex shift = w->psi + SHIFT * creal(w->psi);
  factor(e, w->k, shift);
  for (int i = 0; i < e->n; i++)
    w->y[i] = cexp(I * (double)(i * i + 1));
  for (int turn = 1; turn <= TURNS; turn++) {
    double complex next[VP_MAX_UNKNOWNS];
    vp_series_term(&e->series, VP_LONE_TERM, w->k, NOTHING, w->y, next);
    solve(e, next);
    const int top = largest(next, e->n);
    const double complex gap = w->y[top] / next[top];
    w->psi = shift - gap;
    for (int i = 0; i < e->n; i++)
      w->y[i] = turn == TURNS && cabs(gap * next[i]) < cabs(w->y[i]) / 2 ? 0 : next[i] / next[top];
  }
}

/* Whether a field changes by more than rounding, in proportion to the others. */
static bool takes_part(const expansion *e, const wave *w, int field) {
  const double *state = e->series.state;
  double most = 0;
  for (int i = 0; i < e->series.system->fields; i++)
    if (!e->series.system->tissue->fields[i].is_signed && state[i] > VP_TRACE)
      most = fmax(most, cabs(w->y[i]) / state[i]);
  return cabs(w->y[field]) > 1e-12 * most * fabs(state[field]);
}

/* Whether the field can measure this mode, and the mode keeps every density positive. */
static bool admits(const expansion *e, const wave *w, vp_waves *waves) {
  const vp_tissue *tissue = e->series.system->tissue;
  char *text = waves->obstacle;
  if (!(cabs(w->psi - waves->root) <= 1e-3 * creal(waves->root)))
    (void)snprintf(text, sizeof waves->obstacle, "the growing mode's root is not a simple one");
  else if (!takes_part(e, w, waves->field))
    (void)snprintf(text, sizeof waves->obstacle,
                   "the field %.60s takes no part in the growing mode; name another as `field`",
                   tissue->fields[waves->field].name);
  for (int i = 0; i < tissue->field_count && !text[0]; i++)
    if (!tissue->fields[i].is_signed && e->series.state[i] <= VP_TRACE && takes_part(e, w, i))
      (void)snprintf(text, sizeof waves->obstacle,
                     "the density %.60s is zero in the uniform state, so a wave would make it "
                     "negative; if it may be, give it signed = true",
                     tissue->fields[i].name);
  return !text[0];
}

/* The same compression wave, travelling another way. */
static wave turned(expansion *e, const wave *along_x, double cosine) {
  wave w = *along_x;
  w.k[0] = along_x->k[0] * cosine;
  w.k[1] = along_x->k[0] * sqrt(1 - cosine * cosine);
  if (cosine != 1)
    find_mode(e, &w);
  return w;
}

static void normalise(const expansion *e, wave *w, int field) {
  const double complex size = w->y[field];
  for (int i = 0; i < e->n; i++)
    w->y[i] /= size;
}

static wave product(expansion *e, int term, const wave *a, const wave *b) {
  wave w = {{a->k[0] + b->k[0], a->k[1] + b->k[1]}, a->psi + b->psi, {0}};
  double complex excess[VP_MAX_UNKNOWNS];
  put(e, term, &w, excess);
  factor(e, w.k, w.psi);
  solve(e, excess);
  for (int i = 0; i < e->n; i++)
    w.y[i] = -excess[i];
  put(e, term, &w, excess);
  return w;
}

static void meet(expansion *e, const wave *a, int field, vp_meeting *meeting) {
  double complex unused[VP_MAX_UNKNOWNS];
  wave b = turned(e, a, meeting->cosine);
  normalise(e, &b, field);
  wave c = {{-b.k[0], -b.k[1]}, conj(b.psi), {0}};
  for (int i = 0; i < e->n; i++)
    c.y[i] = conj(b.y[i]);
  put(e, 1, a, unused);
  put(e, 2, &b, unused);
  put(e, 4, &c, unused);
  meeting->pair = product(e, 3, a, &b).y[field];
  (void)product(e, 5, a, &c);
  const wave still = product(e, 6, &b, &c);
  meeting->triple = product(e, 7, a, &still).y[field];
}

static vp_status meet_all(expansion *e, vp_waves *waves, vp_error *error) {
  if (e->series.flaw) {
    (void)snprintf(waves->obstacle, sizeof waves->obstacle, "%s", e->series.flaw);
    return VP_OK;
  }
  e->n = e->series.system->count;
  e->matrix = vp_arena_take(&e->series.arena, (size_t)e->n * (size_t)e->n, sizeof *e->matrix);
  if (!e->matrix)
    return vp_no_memory(error);
  wave first = {{waves->k, 0}, waves->root, {0}};
  find_mode(e, &first);
  if (!admits(e, &first, waves))
    return VP_OK;
  normalise(e, &first, waves->field);
  waves->root = first.psi;
  for (int i = 0; i < waves->count; i++)
    meet(e, &first, waves->field, &waves->meetings[i]);
  return VP_OK;
}

vp_status vp_waves_meet(const vp_model *model, vp_waves *waves, vp_error *error) {
  expansion e;
  waves->obstacle[0] = '\0';
  vp_status status = vp_series_init(&e.series, model, waves->dim, error);
  if (status == VP_OK)
    status = meet_all(&e, waves, error);
  vp_series_free(&e.series);
  return status;
}
