/* Judging a simulation's state: whether it is steady, whether it is resolved, and why it failed. */
#include "base/error.h"
#include "solver/parts.h"

#include <stdio.h>

/* A field is unresolved where a second difference exceeds this part of its range. A sine wave does
 * so with fewer than six cells a wavelength; a step or a spike does on any grid. */
static const double ROUGHEST = 0.5;

/* A density has blown up once it is this many times what the largest was at the start. */
static const double BLOW_UP = 100;

/* A grip below the first of these is about to be lost, and within the second it is. */
static const double WEAK_GRIP = 0.15, LOST_GRIP = 0.02;

/* A start is sharp if βΔρ is this many times ρ. In a pattern the two are alike. */
static const double SHARP = 5;

/* Slow change is not enough. It must not be speeding up, as it does from rest or away from an
 * unstable state; and a seed must have had its time to grow. */
bool vp_simulation_is_steady(const vp_simulation *simulation, double tolerance) {
  const vp_system *system = &simulation->system;
  const vp_integrator *integrator = &simulation->integrator;
  const double *rates = vp_values(integrator->yp);
  const double rate = vp_largest(system, rates, system->visible.fields);
  if (!(rate <= tolerance) || vp_integrator_is_seed(integrator))
    return false;
  if (integrator->last_step == 0)
    return vp_largest(system, rates, system->whole.fields) == 0;
  /* The first steps are too short to show which way the rate is going. */
  if (integrator->steps < 4)
    return false;
  return rate <=
         vp_largest(system, vp_integrator_earlier_rates(integrator), system->visible.fields);
}

static double largest_second_difference(const vp_grid *grid, const double *f, int axis) {
  double largest = 0;
  for (ptrdiff_t y = 0, step = grid->step[axis]; y < grid->cells[1]; y++)
    for (ptrdiff_t i = vp_grid_index(grid, 0, y); i < vp_grid_index(grid, grid->cells[0], y); i++)
      largest = vp_max(largest, fabs(f[i - step] - 2 * f[i] + f[i + step]));
  return largest;
}

/* The largest second difference against the range; 0 for a field that is flat within tolerance. */
static double roughness(const vp_simulation *simulation, int field) {
  const vp_grid *grid = &simulation->system.grid;
  const double *f = vp_values(simulation->integrator.y) + vp_field_at(&simulation->system, field);
  const vp_extent extent = vp_field_extent(grid, f);
  const double range = extent.high - extent.low;
  if (range <= 100 * (simulation->settings.rtol * extent.high + simulation->settings.atol))
    return 0;
  double largest = 0;
  for (int axis = 0; axis < grid->dim; axis++)
    largest = fmax(largest, largest_second_difference(grid, f, axis));
  return largest / range;
}

void vp_simulation_check_start(vp_simulation *simulation) {
  const vp_system *system = &simulation->system;
  const double *rho = vp_values(simulation->integrator.y) + vp_field_at(system, VP_RHO);
  const vp_extent extent = vp_field_extent(&system->grid, rho);
  for (int axis = 0; axis < system->grid.dim; axis++)
    simulation->initial_sharpness =
        fmax(simulation->initial_sharpness,
             system->p.beta * largest_second_difference(&system->grid, rho, axis) *
                 pow(system->axes[axis].per_cell, 2) / extent.high);
  if (system->staggered && extent.low == 0 && !system->has_turnover)
    vp_notices_give(&simulation->notices,
                    "initial.rho is zero in some cells, and the fitted scheme carries no matrix "
                    "into an empty cell, so their edge stays in place; to let it move, give rho a "
                    "smooth edge and a small positive floor");
}

static const char *unresolved_field(const vp_simulation *simulation) {
  return roughness(simulation, VP_N) > ROUGHEST     ? "n"
         : roughness(simulation, VP_RHO) > ROUGHEST ? "rho"
                                                    : NULL;
}

/* Says which density a loss term has taken below zero, well beyond the tolerances, if any. */
static bool describe_deficit(const vp_simulation *simulation, char *text, size_t size) {
  const vp_magnitudes now = vp_measure(&simulation->system, vp_values(simulation->integrator.y));
  const bool is_n = now.n.low < now.rho.low;
  const double low = is_n ? now.n.low : now.rho.low;
  const double slack =
      100 * simulation->settings.atol + simulation->settings.rtol * fabs(now.density);
  const vp_term source = is_n ? VP_PROLIFERATION : VP_TURNOVER;
  if (low >= -slack || !vp_model_term_text(simulation->model, source))
    return false;
  const char *name = is_n ? "n" : "rho";
  (void)snprintf(
      text, size,
      "%s has fallen below zero, to %.3g, where the model has no meaning; make each loss "
      "in `%s` vanish with %s",
      name, low, vp_term_names[source], name);
  return true;
}

static void check_sign(vp_simulation *simulation) {
  char deficit[192];
  if (simulation->found_negative || !describe_deficit(simulation, deficit, sizeof deficit))
    return;
  simulation->found_negative = true;
  vp_notices_give(&simulation->notices, "at t = %.6g, %s", vp_simulation_time(simulation), deficit);
}

void vp_simulation_check_resolution(vp_simulation *simulation) {
  check_sign(simulation);
  const char *field = simulation->found_unresolved ? NULL : unresolved_field(simulation);
  if (!field || vp_simulation_time(simulation) == 0)
    return;
  simulation->found_unresolved = true;
  vp_notices_give(&simulation->notices,
                  "at t = %.6g, %s is not resolved: it varies from one cell to the next, so the "
                  "result may depend on the grid. Compare with a run on twice the cells, from a "
                  "smooth start such as vp.noise{ modes = 8 }",
                  vp_simulation_time(simulation), field);
}

/* A uniform velocity along a periodic axis changes mean(ρu) at the rate mean(ρ(1 + ∂u/∂x)), and
 * nothing else resists it. This is the least such rate, against the mean of ρ. */
static double grip(const vp_simulation *simulation) {
  const vp_system *system = &simulation->system;
  const vp_grid *grid = &system->grid;
  const double *y = vp_values(simulation->integrator.y), *rho = y + vp_field_at(system, VP_RHO);
  double least = INFINITY;
  for (int axis = 0; axis < grid->dim; axis++) {
    const vp_axis x = system->axes[axis];
    const double *u = y + vp_component_at(system, 0, axis);
    double mass = 0, strained = 0;
    for (ptrdiff_t row = 0; row < grid->cells[1] && !grid->wall[axis]; row++)
      for (ptrdiff_t i = vp_grid_index(grid, 0, row), end = i + grid->cells[0]; i < end; i++) {
        mass += rho[i];
        strained += rho[i] * (u[i + x.behind] - u[i - x.step]) * x.per_span;
      }
    if (mass > 0)
      least = fmin(least, 1 + strained / mass);
  }
  return least;
}

#define NO_GRIP                                                                                    \
  "mean(rho * (1 + du/dx)) vanishes, and the forces no longer say how the whole matrix drifts "    \
  "round the periodic domain"

void vp_simulation_check_grip(vp_simulation *simulation) {
  if (simulation->found_weak_grip || grip(simulation) > WEAK_GRIP)
    return;
  simulation->found_weak_grip = true;
  vp_notices_give(&simulation->notices,
                  "at t = %.6g, the strain is nearing the point where " NO_GRIP
                  ". The run may fail there, and what lies beyond depends on rounding; boundary = "
                  "\"wall\" has no such point",
                  vp_simulation_time(simulation));
}

static const char *term_broken_at(const vp_model *model, double n, double rho) {
  for (int term = 0; term < VP_TERM_COUNT; term++) {
    double value, by_n, by_rho;
    vp_model_term(model, (vp_term)term, 1, &n, &rho, &value, &by_n, &by_rho);
    if (!isfinite(value + by_n + by_rho))
      return vp_term_names[term];
  }
  return NULL;
}

/* A term that is not finite, or whose derivative is not, in some cell; or NULL. The last good state
 * lies just inside the term's domain, so its surroundings are tried too. */
static const char *broken_term(const vp_simulation *simulation, double *n, double *rho) {
  const vp_grid *grid = &simulation->system.grid;
  const double *y = vp_values(simulation->integrator.y), least = simulation->settings.atol;
  const ptrdiff_t end = vp_grid_index(grid, grid->cells[0], grid->cells[1] - 1);
  const double nudges[][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  for (size_t nudge = 0; nudge < sizeof nudges / sizeof *nudges; nudge++)
    for (ptrdiff_t i = grid->origin; i < end; i++) {
      *n = y[i];
      *rho = y[i + vp_field_at(&simulation->system, VP_RHO)];
      const char *term =
          term_broken_at(simulation->model, *n + nudges[nudge][0] * (1e-3 * *n + least),
                         *rho + nudges[nudge][1] * (1e-3 * *rho + least));
      if (term)
        return term;
    }
  return NULL;
}

static bool is_singular_at(const vp_simulation *simulation, double rho) {
  const double n = vp_field_mean(&simulation->system.grid, vp_values(simulation->integrator.y));
  return vp_model_has_pole(simulation->model, simulation->system.grid.dim, (double[]){n, rho},
                           NULL);
}

static bool has_own_terms(const vp_model *model) {
  bool has = false;
  for (int term = 0; term < VP_TERM_COUNT; term++)
    has = has || vp_model_term_text(model, (vp_term)term);
  return has;
}

#define STIFFEN "try a smaller tau, or a larger s, beta or stiffness"

static void describe_cause(const vp_simulation *simulation, vp_outcome outcome, char *text,
                           size_t size) {
  const vp_magnitudes now = vp_measure(&simulation->system, vp_values(simulation->integrator.y));
  const bool own_terms = has_own_terms(simulation->model);
  char deficit[192];
  double n, rho;
  const char *term = broken_term(simulation, &n, &rho);
  if (term)
    (void)snprintf(
        text, size,
        "The term `%s`, or its derivative, is not finite near n = %g, rho = %g; keep its "
        "divisors, roots and logarithms away from zero",
        term, n, rho);
  else if (describe_deficit(simulation, deficit, sizeof deficit))
    (void)snprintf(text, size, "The density %s", deficit);
  else if (now.density > BLOW_UP * simulation->initial.density)
    (void)snprintf(text, size, "The %s density is blowing up, to %.3g; %s",
                   now.n.high > now.rho.high ? "cell" : "matrix", now.density,
                   own_terms ? "check that the model's own terms bound its growth"
                             : "traction is collapsing the matrix: " STIFFEN);
  else if (outcome == VP_NOT_FINITE && own_terms)
    (void)snprintf(text, size,
                   "One of the model's own terms is probably leaving its domain, with n from %g to "
                   "%g and rho from %g to %g; guard its divisors, roots and logarithms",
                   now.n.low, now.n.high, now.rho.low, now.rho.high);
  else if (fabs(grip(simulation)) < LOST_GRIP)
    (void)snprintf(text, size,
                   "The strain is so large that " NO_GRIP "; use boundary = \"wall\", or " STIFFEN);
  else if (is_singular_at(simulation, now.rho.high))
    (void)snprintf(text, size,
                   "Where rho is %.3g, the matrix cannot resist the cells' traction even for an "
                   "instant: the dispersion relation is singular there; " STIFFEN,
                   now.rho.high);
  else if (outcome == VP_STALLED)
    (void)snprintf(text, size,
                   "The Krylov iteration does not converge, and KLU does not fit in "
                   "memory; use fewer cells");
  else if (outcome == VP_UNSOLVABLE)
    (void)snprintf(text, size,
                   "Some motion meets no resistance; give the law a shear stiffness or "
                   "viscosity, or make s and rho positive");
  else if (simulation->initial_sharpness > SHARP)
    (void)snprintf(text, size,
                   "The initial rho is too sharp: its long-range traction, from beta times its "
                   "Laplacian, is %.3g times the local one, and grows with the cells. Smooth rho "
                   "over a length of about sqrt(beta) = %.2g, with a tanh in place of a step, or "
                   "vp.noise{ modes = 8 } in place of plain noise",
                   simulation->initial_sharpness, sqrt(simulation->system.p.beta));
  else if (unresolved_field(simulation))
    (void)snprintf(
        text, size,
        "The field %s varies sharply from one cell to the next; use more cells, a larger D, "
        "or a smoother start",
        unresolved_field(simulation));
  else
    (void)snprintf(
        text, size,
        "Traction is probably overwhelming the matrix somewhere, with n from %g to %g and "
        "rho from %g to %g; use more cells, which mends this if a narrow gap is the cause, "
        "or " STIFFEN,
        now.n.low, now.n.high, now.rho.low, now.rho.high);
}

vp_status vp_simulation_explain(const vp_simulation *simulation, vp_outcome outcome,
                                const char *symptom, vp_error *error) {
  const double t = vp_simulation_reached(simulation);
  if (outcome == VP_OUT_OF_MEMORY)
    return vp_fail(error, VP_NO_MEMORY, "out of memory at t = %.6g, in KLU; use fewer cells", t);
  char cause[512];
  describe_cause(simulation, outcome, cause, sizeof cause);
  return vp_fail(error, VP_FAILED, "the simulation failed at t = %.6g: %s. %s", t, symptom, cause);
}
