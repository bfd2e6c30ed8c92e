/* A uniform state y obeys y′ = f(y), where f holds the sources.
 *
 * The steady state is where that flow leads. Newton's method alone would not do: for n(1 − n/3) it
 * goes from 1 to the empty state, and it cannot keep a conserved quantity that is not a sum. It
 * serves only when the flow circles a steady state or runs away from one.
 *
 * Every error is relative, so the units of the fields and of time do not matter. */
#include "stability/steady.h"

#include "base/error.h"

#include <string.h>

enum { FLOW_STEPS = 3000, FINE_STEPS = 2000, NEWTON_STEPS = 100, POLISHING_STEPS = 12, ORDER = 5 };

/* Of one step. A flow that outlasts its fine steps is a long decay, a runaway or a cycle, and all
 * that is left to find out is which. */
static const double FINE = 1e-7, COARSE = 1e-4;
static const double ROOT_TOLERANCE = 1e-10;

/* Below this part of the most that it has been, the error of a field is absolute. A signed field
 * passes through zero, and so has the rounding of its larger values. */
static const double FAINT_DENSITY = 1e-18, FAINT_SIGNED = 1e-5;

static const double LARGE = 1e60; /* above this, a field has run away */
static const double FOR_EVER = 1e80;

typedef struct {
  double y[VP_MAX_FIELDS];
  vp_entry f[VP_MAX_FIELDS];
} point;

typedef struct {
  vp_uniform *uniform;
  int n;
  double peak[VP_MAX_FIELDS];
  /* At the point that was last linearised: f′, and in place of some of its rows the sums of fields
   * that it conserves. `inverse` is that of I/dt − f′, with those rows. */
  vp_entry *jacobian, *work, *inverse;
  bool is_sum[VP_MAX_FIELDS];
} flow;

static bool is_signed(const flow *s, int i) {
  return s->uniform->tissue->fields[i].is_signed;
}

static double faint(const flow *s, int i) {
  return s->peak[i] * (is_signed(s, i) ? FAINT_SIGNED : FAINT_DENSITY);
}

/* Returns whether the point is of any use. */
static bool evaluate(const flow *s, point *p) {
  vp_uniform_move(s->uniform, p->y);
  bool usable = true;
  for (int i = 0; i < s->n; i++) {
    p->f[i] = vp_uniform_term(s->uniform, i);
    usable = usable && fabs(p->y[i]) < LARGE && isfinite(p->f[i].value);
  }
  return usable;
}

/* The change of a source as each field changes by its own size, at the point last evaluated. */
static double reach(const flow *s, const point *p, int source) {
  double sum = 0;
  for (int j = 0; j < s->n; j++)
    sum += fabs((double)vp_uniform_kinetics(s->uniform, source, j).value) *
           (fabs(p->y[j]) + faint(s, j));
  return sum;
}

/* The relative change of y that would account for f. */
static double defect(const flow *s, point *p) {
  if (!evaluate(s, p))
    return INFINITY;
  double worst = 0;
  for (int i = 0; i < s->n; i++)
    if (p->f[i].value != 0) {
      const double scale = reach(s, p, i);
      worst = fmax(worst, isfinite(scale) ? fabs((double)p->f[i].value) / scale : INFINITY);
    }
  return worst;
}

/* A pole has a small defect too, but f falls away from it. */
static bool is_root(const flow *s, point *p) {
  if (defect(s, p) > ROOT_TOLERANCE)
    return false;
  point near = *p;
  for (int i = 0; i < s->n; i++)
    near.y[i] *= 1 + 1e-5 * sqrt(1 + 4.3 * i);
  (void)evaluate(s, &near);
  for (int i = 0; i < s->n; i++)
    if (fabsl(p->f[i].value) > 10 * fabsl(near.f[i].value) + 8 * DBL_EPSILON * p->f[i].size)
      return false;
  return true;
}

/* A sum of sources that vanishes, and all its slopes too, keeps the same sum of fields. Saying so
 * outright stops a long step from magnifying the rounding of that zero. */
static void linearise(flow *s, point *p) {
  const ptrdiff_t n = s->n, width = 2 * n + 1;
  (void)evaluate(s, p);
  for (int i = 0; i < n; i++) {
    vp_entry *row = s->work + i * width;
    for (int j = 0; j < n; j++) {
      row[j] = s->jacobian[i * n + j] = vp_uniform_kinetics(s->uniform, i, j);
      row[n + 1 + j] = vp_entry_of(i == j);
    }
    row[n] = p->f[i];
    s->is_sum[i] = false;
  }
  int origin[VP_MAX_FIELDS];
  for (int i = vp_eliminate(s->work, s->n, (int)width, origin); i < n; i++)
    if (s->work[i * width + n].value == 0) {
      s->is_sum[origin[i]] = true;
      memcpy(s->jacobian + origin[i] * n, s->work + i * width + n + 1, (size_t)n * sizeof *s->work);
    }
}

/* Prepares linearly implicit Euler steps, which for a long dt are Newton's. */
static bool factor(flow *s, double dt) {
  const ptrdiff_t n = s->n;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      const long double unit = s->peak[j] > 0 ? s->peak[j] : 1;
      const long double step = i == j && !s->is_sum[i] ? 1 / dt : 0;
      s->inverse[2 * i * n + j] = (vp_entry){(step - s->jacobian[i * n + j].value) * unit, 0};
      s->inverse[2 * i * n + n + j] = (vp_entry){i == j && !s->is_sum[i], 0};
    }
  if (vp_eliminate(s->inverse, s->n, 2 * s->n, NULL) < n)
    return false;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n && s->peak[i] > 0; j++)
      s->inverse[2 * i * n + n + j].value *= s->peak[i];
  return true;
}

static double change(const flow *s, const point *p, int i) {
  const vp_entry *row = s->inverse + (2L * i + 1) * s->n;
  long double sum = 0;
  for (int j = 0; j < s->n; j++)
    sum += row[j].value * p->f[j].value;
  return (double)sum;
}

static bool euler(flow *s, point *p, double dt, int steps) {
  if (!factor(s, dt / steps))
    return false;
  for (int step = 0; step < steps; step++) {
    if (step > 0 && !evaluate(s, p))
      return false;
    for (int i = 0; i < s->n; i++)
      p->y[i] += change(s, p, i);
  }
  return true;
}

/* The largest relative difference. A field that has never left zero has no scale yet. */
static double distance(const flow *s, const double *y, const double *z) {
  double worst = 0;
  for (int i = 0; i < s->n; i++)
    if (s->peak[i] > 0)
      worst = fmax(worst, fabs(y[i] - z[i]) / (fabs(y[i]) + faint(s, i)));
  return worst;
}

/* Extrapolates from 1, 2, ... Euler steps. Returns the relative error. */
static double advance(flow *s, const point *p, double dt, point *next) {
  double table[ORDER][VP_MAX_FIELDS] = {{0}};
  for (int row = 0; row < ORDER; row++) {
    *next = *p;
    if (!euler(s, next, dt, row + 1))
      return INFINITY;
    memcpy(table[row], next->y, sizeof next->y);
    for (int k = row - 1; k >= 0; k--)
      for (int i = 0; i < s->n; i++)
        table[k][i] = table[k + 1][i] + (table[k + 1][i] - table[k][i]) * (k + 1) / (row - k);
  }
  memcpy(next->y, table[0], sizeof next->y);
  for (int i = 0; i < s->n; i++) {
    const long double response = fabsl(s->inverse[(2L * i + 1) * s->n + i].value);
    if (fabs(table[0][i] - table[1][i]) < 100 * DBL_EPSILON * p->f[i].size * response)
      table[1][i] = table[0][i];
  }
  return evaluate(s, next) ? distance(s, table[0], table[1]) : INFINITY;
}

static bool is_negative(const flow *s, const point *p, double slack) {
  for (int i = 0; i < s->n; i++)
    if (!is_signed(s, i) && p->y[i] < -slack * s->peak[i])
      return true;
  return false;
}

/* Takes a root to full precision, and one that tends to zero all the way. Returns whether it is a
 * steady state: a faint density that was to make up for a source no longer does at zero, and one
 * that grows from there was only passing by. */
static bool polish(flow *s, point *p, double dt) {
  for (int i = 0; i < POLISHING_STEPS; i++) {
    linearise(s, p);
    point next = *p;
    if (euler(s, &next, dt, 1) && defect(s, &next) < defect(s, p) &&
        distance(s, p->y, next.y) < 1e-4)
      *p = next;
    dt *= 100;
  }
  point zeroed = *p;
  (void)evaluate(s, p);
  for (int i = 0; i < s->n; i++) {
    const long double felt = fabsl(vp_uniform_kinetics(s->uniform, i, i).value * p->y[i]);
    const bool is_noise =
        fabs(p->y[i]) < 1e-12 * s->peak[i] && felt < DBL_EPSILON * 8 * p->f[i].size;
    if (is_noise || fabs(p->y[i]) < 1e-4 * FAINT_DENSITY * s->peak[i])
      zeroed.y[i] = 0;
  }
  if (defect(s, &zeroed) <= ROOT_TOLERANCE)
    *p = zeroed;
  flow strict = *s;
  (void)evaluate(s, p);
  for (int i = 0; i < s->n; i++) {
    strict.peak[i] = p->y[i] == 0 ? 0 : s->peak[i];
    if (!is_signed(s, i) && p->y[i] == 0 && s->peak[i] > 0 &&
        vp_uniform_kinetics(s->uniform, i, i).value > 0)
      return false;
  }
  return defect(&strict, p) <= ROOT_TOLERANCE && !is_negative(s, p, 0);
}

/* Whether a source that was far from any root has just rounded to zero, as 1 − tanh ρ does. */
static bool has_faded(const flow *s, point *before, point *p) {
  (void)evaluate(s, p);
  for (int i = 0; i < s->n; i++)
    if (before->f[i].value != 0 && p->f[i].value == 0 && reach(s, p, i) == 0) {
      const long double last = fabsl(before->f[i].value);
      if ((last < 1e-10 * before->f[i].size || last < 1e-250) && defect(s, before) > 1e-4)
        return true;
      (void)evaluate(s, p);
    }
  return false;
}

static void note_peaks(flow *s, const point *p) {
  for (int i = 0; i < s->n; i++)
    s->peak[i] = fmax(s->peak[i], fabs(p->y[i]));
}

/* A time in which little happens. */
static double first_step(const flow *s, point *p) {
  double rate = 0;
  (void)evaluate(s, p);
  for (int i = 0; i < s->n; i++) {
    rate = fmax(rate, fabs((double)vp_uniform_kinetics(s->uniform, i, i).value));
    if (p->y[i] != 0)
      rate = fmax(rate, fabs((double)p->f[i].value / p->y[i]));
  }
  return rate > 0 && isfinite(rate) ? 1e-4 / rate : 1e-12;
}

/* Integrates until `p` is a root, leaves the values that make sense, or has had its steps. `mean`
 * is the average over the steps. */
static bool follow_flow(flow *s, point *p, point *mean) {
  double dt = first_step(s, p);
  for (int step = 1; step <= FLOW_STEPS && dt < FOR_EVER && dt > 1 / FOR_EVER; step++) {
    if (!evaluate(s, p) || is_negative(s, p, 1e-9))
      return false;
    if (is_root(s, p))
      return polish(s, p, dt);
    linearise(s, p);
    point next;
    const double excess = advance(s, p, dt, &next) / (step > FINE_STEPS ? COARSE : FINE);
    if (excess <= 1) {
      if (has_faded(s, p, &next))
        return false;
      *p = next;
      note_peaks(s, p);
    }
    dt *= fmin(4, fmax(0.1, 0.8 * pow(excess, -1.0 / ORDER)));
    for (int i = 0; i < s->n; i++)
      mean->y[i] += (p->y[i] - mean->y[i]) / step;
  }
  return false;
}

/* Each step is cut so that no density more than halves or doubles. The root must have kept every
 * density: the empty state that a growing tissue runs away from says nothing about that tissue. */
static bool newton(flow *s, point *p) {
  const point start = *p;
  for (int i = 0; i < s->n; i++)
    s->peak[i] = fabs(p->y[i]);
  for (int step = 0; step < NEWTON_STEPS && evaluate(s, p); step++) {
    linearise(s, p);
    point next = *p;
    if (!euler(s, &next, FOR_EVER, 1))
      return false;
    double part = 1;
    for (int i = 0; i < s->n; i++) {
      const double by = next.y[i] - p->y[i];
      if (!is_signed(s, i) && by != 0 && p->y[i] > 0)
        part = fmin(part, (by > 0 ? 1 : -0.5) * p->y[i] / by);
    }
    for (int i = 0; i < s->n; i++)
      next.y[i] = p->y[i] + part * (next.y[i] - p->y[i]);
    if (has_faded(s, p, &next))
      return false;
    *p = next;
    note_peaks(s, p);
    if (!is_root(s, p))
      continue;
    const bool is_steady = polish(s, p, FOR_EVER);
    for (int i = 0; i < s->n; i++)
      if (!is_signed(s, i) && start.y[i] > 0 && p->y[i] <= faint(s, i))
        return false;
    return is_steady;
  }
  return false;
}

/* Names the source that is furthest from vanishing. */
static vp_status explain(const flow *s, point *start, point *end, vp_error *error) {
  const vp_uniform *u = s->uniform;
  const vp_words from = vp_state_words(u->tissue, start->y);
  (void)evaluate(s, start);
  for (int i = 0; i < s->n; i++)
    if (!isfinite(start->f[i].value))
      return vp_fail(error, VP_FAILED,
                     "no uniform steady state was found: the search starts at %s, where %s is not "
                     "finite",
                     from.text, vp_source_words(u->tissue, i).text);
  (void)evaluate(s, end);
  int worst = 0;
  for (int i = 1; i < s->n; i++)
    if (fabsl(end->f[i].value) * reach(s, end, worst) >=
            fabsl(end->f[worst].value) * reach(s, end, i) &&
        end->f[i].value != 0)
      worst = i;
  return vp_fail(error, VP_FAILED,
                 "no uniform steady state was found: every source must vanish, at densities that "
                 "are not negative, but from %s they lead to %s, where %s is %.3g; balance each "
                 "gain with a loss%s",
                 from.text, vp_state_words(u->tissue, end->y).text,
                 vp_source_words(u->tissue, worst).text, (double)end->f[worst].value,
                 u->tissue->is_paper      ? ", as in turnover = n - rho"
                 : is_negative(s, end, 0) ? ", or give a field that may be negative signed = true"
                                          : "");
}

static vp_status search(flow *s, point *p, vp_error *error) {
  point start = *p, mean = *p;
  note_peaks(s, p);
  if (defect(s, p) == 0 || follow_flow(s, p, &mean))
    return VP_OK;
  point guesses[] = {start, mean};
  for (int i = 0; i < 2; i++)
    if (newton(s, &guesses[i])) {
      *p = guesses[i];
      return VP_OK;
    }
  return explain(s, &start, p, error);
}

vp_status vp_uniform_settle(vp_uniform *u, const double *from, double *state, vp_error *error) {
  if (u->moving[0])
    return vp_fail(error, VP_FAILED, "the tissue has no uniform steady state, because %s",
                   u->moving);
  const size_t n = (size_t)u->tissue->field_count;
  flow s = {.uniform = u, .n = (int)n};
  s.jacobian = vp_arena_take(&u->arena, n * (5 * n + 1), sizeof *s.jacobian);
  if (!s.jacobian)
    return vp_no_memory(error);
  s.inverse = s.jacobian + n * n;
  s.work = s.inverse + 2 * n * n;
  point p = {0};
  for (size_t i = 0; i < n; i++)
    p.y[i] = from ? from[i] : u->tissue->fields[i].uniform;
  VP_TRY(search(&s, &p, error));
  memcpy(state, p.y, n * sizeof *state);
  vp_uniform_move(u, state);
  return vp_uniform_check(u, "the uniform steady state, ", error);
}

vp_status vp_steady_state(const vp_model *model, const double *from, double *state,
                          vp_error *error) {
  vp_uniform uniform;
  vp_status status = vp_uniform_init(&uniform, model, error);
  if (status == VP_OK)
    status = vp_uniform_settle(&uniform, from, state, error);
  vp_uniform_free(&uniform);
  return status;
}
