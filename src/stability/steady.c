/* A uniform state y = (n, ρ) obeys y′ = f(y) = (proliferation, turnover).
 *
 * The steady state is where that flow leads from (1, ρ₀). Newton's method alone would not do: for
 * n(1 − n/3) it goes from 1 to the empty state, and it cannot keep a conserved quantity, such as ρ
 * without turnover. It serves only when the flow circles a steady state or runs away from one. */
#include "stability/steady.h"

#include "base/error.h"
#include "tissue/model.h"

#include <math.h>

enum { FLOW_STEPS = 20000, NEWTON_STEPS = 100, POLISHING_STEPS = 12 };

static const double FLOW_TOLERANCE = 1e-6; /* of one step */
static const double ROOT_TOLERANCE = 1e-10;
static const double SMALL = 1e-6; /* below this, the error of a density is absolute */
static const double LARGE = 1e12; /* above this, a density has run away */
static const double FOR_EVER = 1e40;

typedef struct {
  double y[2], f[2], jacobian[2][2];
} point;

static point evaluate(const vp_model *model, double n, double rho) {
  point p = {.y = {n, rho}};
  for (int i = 0; i < 2; i++)
    vp_model_term(model, i ? VP_TURNOVER : VP_PROLIFERATION, 1, &p.y[0], &p.y[1], &p.f[i],
                  &p.jacobian[i][0], &p.jacobian[i][1]);
  return p;
}

static bool is_usable(const point *p) {
  return fabs(p->y[0]) < LARGE && fabs(p->y[1]) < LARGE && isfinite(p->f[0] + p->f[1]);
}

/* The relative change of y that would account for f. It does not depend on the unit of time. */
static double defect(const point *p) {
  if (!is_usable(p))
    return INFINITY;
  double worst = 0;
  for (int i = 0; i < 2; i++) {
    double scale = fabs(p->jacobian[i][0]) * (fabs(p->y[0]) + SMALL) +
                   fabs(p->jacobian[i][1]) * (fabs(p->y[1]) + SMALL);
    if (p->f[i] != 0)
      worst = fmax(worst, isfinite(scale) ? fabs(p->f[i]) / scale : INFINITY);
  }
  return worst;
}

/* A pole has a small defect too, but f falls away from it. */
static bool is_root(const vp_model *model, const point *p) {
  if (defect(p) > ROOT_TOLERANCE)
    return false;
  point near = evaluate(model, p->y[0] * (1 + 1e-5), p->y[1] * (1 + 2.3e-5));
  return !(fabs(p->f[0]) > 10 * fabs(near.f[0]) || fabs(p->f[1]) > 10 * fabs(near.f[1]));
}

/* Solves (I/dt − J) change = f: a linearly implicit Euler step, or Newton's for a long dt. */
static void solve(const point *p, double dt, double change[2]) {
  double a = 1 / dt - p->jacobian[0][0], b = -p->jacobian[0][1];
  double c = -p->jacobian[1][0], d = 1 / dt - p->jacobian[1][1];
  change[0] = (d * p->f[0] - b * p->f[1]) / (a * d - b * c);
  change[1] = (a * p->f[1] - c * p->f[0]) / (a * d - b * c);
}

static point euler(const vp_model *model, const point *p, double dt) {
  double change[2];
  solve(p, dt, change);
  return evaluate(model, p->y[0] + change[0], p->y[1] + change[1]);
}

static double distance(const point *p, const point *q) {
  return fabs(p->y[0] - q->y[0]) / (fabs(p->y[0]) + SMALL) +
         fabs(p->y[1] - q->y[1]) / (fabs(p->y[1]) + SMALL);
}

/* Takes a root to full precision, and one that tends to zero all the way. */
static void polish(const vp_model *model, point *p, double dt) {
  for (int i = 0; i < POLISHING_STEPS; i++) {
    point next = euler(model, p, dt);
    if (defect(&next) < defect(p) && distance(p, &next) < FLOW_TOLERANCE)
      *p = next;
    dt *= 10;
  }
  for (int i = 0; i < 2; i++)
    if (fabs(p->y[i]) < SMALL * FLOW_TOLERANCE)
      *p = evaluate(model, i ? p->y[0] : 0, i ? 0 : p->y[1]);
}

/* Whether a term that was far from any root has just rounded to zero, as 1 − tanh ρ does. */
static bool has_faded(const point *before, const point *p) {
  for (int i = 0; i < 2; i++)
    if (before->f[i] != 0 && p->f[i] == 0 && p->jacobian[i][0] == 0 && p->jacobian[i][1] == 0)
      return defect(before) > 100 * FLOW_TOLERANCE && isfinite(defect(before));
  return false;
}

/* Integrates, with the error from step doubling, until `p` is a root, leaves the densities that
 * make sense, or has had its steps. `mean` is the average over the steps. */
static bool follow_flow(const vp_model *model, point *p, double mean[2]) {
  double dt = 1e-6;
  for (int step = 1; step <= FLOW_STEPS && dt < FOR_EVER && dt > 1 / FOR_EVER; step++) {
    if (!is_usable(p) || fmin(p->y[0], p->y[1]) < -SMALL)
      return false;
    if (is_root(model, p)) {
      polish(model, p, dt);
      return fmin(p->y[0], p->y[1]) >= 0;
    }
    point whole = euler(model, p, dt), half = euler(model, p, dt / 2);
    point halves = euler(model, &half, dt / 2);
    double excess = is_usable(&halves) ? distance(&halves, &whole) / FLOW_TOLERANCE : INFINITY;
    if (excess <= 1) {
      point next = evaluate(model, 2 * halves.y[0] - whole.y[0], 2 * halves.y[1] - whole.y[1]);
      if (has_faded(p, &next))
        return false;
      *p = next;
    }
    dt *= fmin(4, fmax(0.1, 0.8 / sqrt(excess)));
    for (int i = 0; i < 2; i++)
      mean[i] += (p->y[i] - mean[i]) / step;
  }
  return false;
}

/* Each step is cut so that neither density more than halves or doubles. */
static bool newton(const vp_model *model, point *p) {
  for (int step = 0; step < NEWTON_STEPS && is_usable(p); step++) {
    double change[2], part = 1;
    solve(p, FOR_EVER, change);
    for (int i = 0; i < 2; i++)
      if (change[i] != 0)
        part = fmin(part, change[i] > 0 ? p->y[i] / change[i] : -0.5 * p->y[i] / change[i]);
    point next = evaluate(model, p->y[0] + part * change[0], p->y[1] + part * change[1]);
    if (has_faded(p, &next))
      return false;
    *p = next;
    if (is_root(model, p)) {
      polish(model, p, FOR_EVER);
      return true;
    }
  }
  return false;
}

/* Newton's method from each start. It must find both cells and matrix: the empty state that a
 * growing tissue runs away from says nothing about that tissue. */
static bool search(const vp_model *model, const point *start, const double mean[2], point *root) {
  point starts[2] = {*start, evaluate(model, mean[0], mean[1])};
  for (point *p = starts; p < starts + 2; p++)
    if (fmin(p->y[0], p->y[1]) > 0 && newton(model, p) && fmin(p->y[0], p->y[1]) > 0) {
      *root = *p;
      return true;
    }
  return false;
}

static vp_status explain(const point *start, const point *end, vp_error *error) {
  if (!is_usable(start))
    return vp_fail(error, VP_FAILED,
                   "no uniform steady state was found: the search starts at n = 1, rho = %g, where "
                   "%s is not finite",
                   start->y[1], isfinite(start->f[0]) ? "turnover" : "proliferation");
  return vp_fail(error, VP_FAILED,
                 "no uniform steady state was found: proliferation and turnover must both vanish "
                 "at densities that are not negative, but from n = 1, rho = %g they lead to n = "
                 "%.3g, rho = %.3g, where they are %.3g and %.3g; balance each gain with a loss, "
                 "as in turnover = n - rho",
                 start->y[1], end->y[0], end->y[1], end->f[0], end->f[1]);
}

/* The linear theory needs every term and its derivatives at the steady state. */
static vp_status check_finite(const vp_model *model, const double y[2], vp_error *error) {
  for (vp_term term = 0; term < VP_TERM_COUNT; term++) {
    double value, d_n, d_rho;
    vp_model_term(model, term, 1, &y[0], &y[1], &value, &d_n, &d_rho);
    if (!isfinite(value + d_n + d_rho))
      return vp_fail(error, VP_FAILED,
                     "%s or its slope is not finite at the uniform steady state, n = %g, rho = %g",
                     vp_term_names[term], y[0], y[1]);
  }
  return VP_OK;
}

vp_status vp_steady_state(const vp_model *model, const double *from, double *state,
                          vp_error *error) {
  if (!vp_model_tissue(model)->is_paper)
    return vp_fail(error, VP_INVALID, "this needs a vp.model, got a tissue");
  const point start =
      evaluate(model, from ? from[0] : 1, from ? from[1] : vp_model_parameters(model)->rho0);
  point p = start;
  double mean[2] = {start.y[0], start.y[1]};
  bool at_rest = start.f[0] == 0 && start.f[1] == 0;
  if (!at_rest && !follow_flow(model, &p, mean) && !search(model, &start, mean, &p))
    return explain(&start, &p, error);
  state[0] = p.y[0];
  state[1] = p.y[1];
  return check_finite(model, state, error);
}
