#include "solver/check.h"

#include "base/machine.h"
#include "solver/diagnosis.h"
#include "solver/outlook.h"
#include "solver/roughness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A run is in doubt once its estimated error is this part of a field's range. Two grids that have
 * parted may come closer by chance, so the doubt lasts down to the second. The notice's advice aims
 * at the third. */
static const double DOUBT = 0.02, CLEAR = 0.015, AIM = 0.005;

/* The companion's rtol, and how many times that its error in time may come to. */
static const double LOOSE = 1e-4, TIME_ERROR = 10;

/* A field whose range has fallen to this part of its widest has faded, and counts as that wide.
 * One whose range is below the second part of its size is flat but for rounding. */
static const double FADED = 1e-2, FLAT = 1e-12;

/* Two grids whose fronts have both crossed the domain agree again, though the true front may still
 * be on its way. So once the error has passed the first, a doubt outlives a field that fades by the
 * second part of its own duration. */
static const double APART = 0.1, LINGER = 0.5;

/* The two are compared once in this many steps, times the dimension. An axis with fewer cells than
 * the second is not halved. */
enum { COMPARE_EVERY = 8, FEWEST_TO_HALVE = 8 };

/* The companion may take twice the run's steps and this many more; or that many, to catch up with a
 * run that has been resumed without it. */
enum { SPARE_STEPS = 500, CATCH_UP_STEPS = 50000 };

enum { MOST_ARRAYS = VP_MAX_FIELDS + 2 };

struct vp_check {
  vp_simulation *companion;
  vp_regrid_way ways[VP_MAX_UNKNOWNS]; /* by which each array went to the companion's grid */
  double widest[MOST_ARRAYS];          /* each array's range, over the comparisons */
  double compared_at;                  /* the time of `error`, or NaN */
  double error;                        /* NaN if it is not known */
  int worst;                           /* the array that has that error */
  double since;                        /* when the present doubt began, or NaN */
  double lingers_until;                /* the doubt, if a field has faded */
  double lost_at;                      /* when the companion failed, or NaN */
  double measured_at, measured;        /* see vp_simulation_measured; the time is NaN at first */
  bool has_no_memory, has_reported;
  long spare_steps;
  double seconds;
};

vp_check *vp_check_create(void) {
  vp_check *check = malloc(sizeof *check);
  if (check)
    *check = (vp_check){.compared_at = NAN,
                        .error = NAN,
                        .since = NAN,
                        .lost_at = NAN,
                        .measured_at = NAN,
                        .spare_steps = SPARE_STEPS};
  return check;
}

void vp_check_free(vp_check *check) {
  if (check)
    vp_simulation_free(check->companion);
  free(check);
}

/* A higher order loses more with each cell, so it gives up fewer. A grid that is too small to halve
 * is doubled instead. */
static vp_simulation_options companion_options(const vp_simulation *simulation) {
  vp_simulation_options options = simulation->settings;
  const bool is_tiny = options.cells[0] < FEWEST_TO_HALVE && options.cells[1] < FEWEST_TO_HALVE;
  for (size_t *cells = options.cells; cells < options.cells + 2; cells++)
    if (is_tiny && *cells > 1)
      *cells *= 2;
    else if (*cells >= FEWEST_TO_HALVE)
      *cells -= *cells / (options.order > 2 ? 3 : 2);
  options.rtol = fmax(options.rtol, LOOSE);
  options.atol *= options.rtol / simulation->settings.rtol;
  options.allow_singular = 1;
  return options;
}

static double order_of(const vp_simulation_options *settings) {
  return settings->scheme == VP_UPWIND ? 1 : settings->order;
}

/* The difference between the two, over the run's error. A coarse grid seldom shows more than the
 * fourth order. */
static double leverage(const vp_simulation *simulation) {
  const vp_simulation_options *own = &simulation->settings;
  const vp_simulation_options other = companion_options(simulation);
  const int axis = own->cells[1] > own->cells[0];
  const double ratio = (double)own->cells[axis] / (double)other.cells[axis];
  return ratio == 1 ? 1 : fabs(pow(ratio, fmin(order_of(own), 4)) - 1);
}

static void lose_companion(vp_check *check, vp_status why, double t) {
  vp_simulation_free(check->companion);
  check->companion = NULL;
  check->has_no_memory = why == VP_NO_MEMORY;
  check->lost_at = t;
  check->error = NAN;
  check->since = fmin(check->since, t);
}

static bool has_companion(const vp_simulation *simulation) {
  vp_check *check = simulation->check;
  if (!check->companion && isnan(check->lost_at)) {
    const vp_simulation_options options = companion_options(simulation);
    const vp_status status = vp_simulation_twin(simulation, &options, &simulation->origin,
                                                check->ways, &check->companion, NULL);
    if (status != VP_OK)
      lose_companion(check, status, simulation->origin.t);
  }
  return check->companion;
}

/* Whether the companion now shows the time that the run does. */
static bool catch_up(const vp_simulation *simulation) {
  vp_check *check = simulation->check;
  if (!has_companion(simulation))
    return false;
  vp_simulation *companion = check->companion;
  const double t = simulation->integrator.shown;
  companion->settings.max_steps = 2 * simulation->integrator.steps + check->spare_steps;
  const vp_status status = vp_simulation_advance(companion, t, NULL);
  if (status != VP_OK && status != VP_INVALID)
    lose_companion(check, status, vp_simulation_time(companion));
  return status == VP_OK;
}

/* One array's difference, less what the steps in time may account for, over its range. */
static bool differ(const vp_simulation *simulation, const vp_magnitudes *sizes, int i, double *part,
                   bool *has_faded) {
  vp_check *check = simulation->check;
  const vp_integrator *own = &simulation->integrator, *other = &check->companion->integrator;
  const vp_system *fine = simulation->system, *coarse = check->companion->system;
  const vp_place place = fine->unknowns[i].place;
  const double *array = vp_values(own->y) + vp_array_at(fine, i);
  const double *its = vp_values(other->y) + vp_array_at(coarse, i);
  double *moved = vp_values(other->scratch);
  if (!vp_regrid((vp_site){&fine->grid, place}, array, (vp_site){&coarse->grid, place}, moved,
                 &check->ways[i]))
    return false;
  for (ptrdiff_t k = 0; k < coarse->grid.size; k++)
    moved[k] -= its[k];
  const vp_extent gap = vp_array_extent(&coarse->grid, place, moved);
  const bool is_field = i < fine->fields;
  const double range =
      is_field ? sizes->field[i].high - sizes->field[i].low : 2 * sizes->displacement;
  const double spread = sizes->departure > 0 ? fmin(sizes->departure, 1) : 1;
  const double allowed = is_field ? other->tolerance.rtol * spread * sizes->scale[i] +
                                        vp_tolerance_floor(&own->tolerance, i)
                                  : vp_displacement_tolerance(&other->tolerance, sizes);
  check->widest[i] = fmax(check->widest[i], range);
  *has_faded = *has_faded || (is_field && range < FADED * check->widest[i]);
  const double excess = fmax(gap.high, -gap.low) - TIME_ERROR * allowed;
  const bool is_flat = range <= allowed + (is_field ? FLAT * sizes->scale[i] : 0);
  *part = excess > 0 && !is_flat ? excess / fmax(range, FADED * check->widest[i]) : 0;
  return true;
}

static void compare(const vp_simulation *simulation) {
  vp_check *check = simulation->check;
  const double t = simulation->integrator.shown;
  vp_magnitudes sizes;
  vp_measure(&simulation->integrator.tolerance, vp_values(simulation->integrator.y), &sizes);
  double worst = 0, part;
  bool has_faded = false;
  for (int i = 0; i < simulation->system->visible.fields; i++) {
    if (!differ(simulation, &sizes, i, &part, &has_faded)) {
      lose_companion(check, VP_NO_MEMORY, t);
      return;
    }
    check->worst = part > worst ? i : check->worst;
    worst = fmax(worst, part);
  }
  check->compared_at = t;
  check->error = worst / leverage(simulation);
  if (check->error > (isnan(check->since) ? DOUBT : CLEAR))
    check->since = fmin(check->since, t);
  else if (!(has_faded && t < check->lingers_until))
    check->since = NAN;
  if (check->error > APART)
    check->lingers_until = t + LINGER * (t - check->since);
}

static void update(const vp_simulation *simulation) {
  vp_check *check = simulation->check;
  const double began = vp_machine_clock(), t = simulation->integrator.shown;
  if (t == simulation->origin.t)
    check->error = 0;
  else if (t != check->compared_at && catch_up(simulation))
    compare(simulation);
  check->seconds += vp_machine_clock() - began;
}

void vp_check_follow(const vp_simulation *simulation) {
  const int every = COMPARE_EVERY * simulation->system->grid.dim;
  if (simulation->check && simulation->integrator.steps % every == 0)
    update(simulation);
}

/* The comparison sees only what the companion's grid can hold, so the rest must be small. */
static const char *rough_field(const vp_simulation *simulation) {
  return simulation->integrator.shown > simulation->origin.t ? vp_rough_field(simulation) : NULL;
}

vp_verdict vp_simulation_resolved(const vp_simulation *simulation, double *error, double *since) {
  const vp_check *check = simulation ? simulation->check : NULL;
  vp_verdict verdict = VP_UNCHECKED;
  double estimate = NAN;
  if (check && check->measured_at == simulation->integrator.shown) {
    estimate = check->measured;
    verdict = estimate > DOUBT ? VP_UNRESOLVED : VP_RESOLVED;
  } else if (check) {
    update(simulation);
    estimate = check->error;
    if (!check->has_no_memory)
      verdict = isnan(check->since) && !rough_field(simulation) ? VP_RESOLVED : VP_UNRESOLVED;
  }
  if (error)
    *error = estimate;
  if (since)
    *since = verdict == VP_UNRESOLVED ? fmin(check->since, simulation->integrator.shown) : NAN;
  return verdict;
}

void vp_simulation_measured(vp_simulation *simulation, double t, double error) {
  if (!simulation->check)
    return;
  simulation->check->measured_at = t;
  simulation->check->measured = error;
}

double vp_check_seconds(const vp_check *check) {
  return check ? check->seconds : 0;
}

/* ---- The notice ---- */

typedef struct {
  char text[160];
} words;

/* Rounded up to two binary digits: 128, 192, 256, 384 and so on. */
static words cells_times(const vp_simulation_options *settings, double factor) {
  double cells[2];
  for (int axis = 0; axis < 2; axis++) {
    const double least = fmax(factor * (double)settings->cells[axis], 2);
    const double unit = exp2(floor(log2(least)) - 1);
    cells[axis] = factor == 1 || settings->cells[axis] < 2 ? (double)settings->cells[axis]
                                                           : ceil(least / unit) * unit;
  }
  words w;
  (void)snprintf(w.text, sizeof w.text, cells[1] > 0 ? "{ %.0f, %.0f }" : "%.0f", cells[0],
                 cells[1]);
  return w;
}

static words remedy(const vp_simulation *simulation, double error) {
  const vp_simulation_options *settings = &simulation->settings;
  vp_simulation_options higher = *settings, settled;
  const double factor = fmin(fmax(pow(error / AIM, 1 / order_of(settings)), 1.5), 4);
  words w;
  higher.order = 6;
  if (settings->scheme == VP_UPWIND)
    (void)snprintf(w.text, sizeof w.text, "scheme = \"fitted\", or cells = %.40s",
                   cells_times(settings, 4).text);
  else if (settings->order > 2 || vp_simulation_settle(&higher, &settled, NULL) != VP_OK)
    (void)snprintf(w.text, sizeof w.text, "cells = %.40s", cells_times(settings, factor).text);
  else
    (void)snprintf(w.text, sizeof w.text, "order = 6 with cells = %.40s, or cells = %.40s alone",
                   cells_times(settings, factor < 4 ? 1 : 1.5).text,
                   cells_times(settings, factor).text);
  return w;
}

/* Leaves a notice, at most once, if the fields shown are in doubt. */
static void report_doubt(vp_simulation *simulation) {
  vp_check *check = simulation->check;
  if (!check || check->has_reported || check->measured_at == simulation->integrator.shown ||
      vp_simulation_resolved(simulation, NULL, NULL) == VP_RESOLVED)
    return;
  check->has_reported = true;
  const vp_simulation_options other = companion_options(simulation);
  const double t = simulation->integrator.shown;
  const char *rough = rough_field(simulation), *name = vp_simulation_name(simulation, check->worst);
  if (check->has_no_memory)
    vp_notices_give(&simulation->notices,
                    "there was no memory to check the grid; the run itself is not affected");
  else if (rough)
    vp_notices_give(&simulation->notices,
                    "at t = %.6g, %s is not resolved: it varies from one cell to the next, so the "
                    "result may depend on the grid from t = %.3g on. Try %s, from a smooth start "
                    "such as vp.noise{ modes = 8 }",
                    t, rough, fmin(check->since, t), remedy(simulation, 1).text);
  else if (!check->companion)
    vp_notices_give(&simulation->notices,
                    "at t = %.6g, the run is not resolved for certain: the same run with cells = "
                    "%s could not get past t = %.3g, so the result may depend on the grid from "
                    "t = %.3g on. Try %s; sim:error() measures the error",
                    t, cells_times(&other, 1).text, check->lost_at, check->since,
                    remedy(simulation, 4 * AIM).text);
  else if (check->error <= CLEAR)
    vp_notices_give(&simulation->notices,
                    "at t = %.6g, the run is not resolved for certain: a field has only just "
                    "become flat, and the way there depended on the grid from t = %.3g on, so it "
                    "may be early. Try %s; sim:error() measures the error",
                    t, check->since, remedy(simulation, APART).text);
  else
    vp_notices_give(&simulation->notices,
                    "at t = %.6g, %s is not resolved: the result depends on the grid from t = %.3g "
                    "on, by about %.0f%% of its range%s. Try %s; sim:error() measures the error",
                    t,
                    other.cells[1] == 0 && check->worst == simulation->system->fields ? "u" : name,
                    check->since, 100 * check->error,
                    check->error > 0.1 ? " or more, and may be another pattern" : "",
                    remedy(simulation, check->error).text);
}

void vp_simulation_check_resolution(vp_simulation *simulation) {
  vp_report_deficit(simulation);
  vp_outlook_report(simulation);
  report_doubt(simulation);
}

/* ---- Checkpoints ---- */

enum { SAVED_TIME, SAVED_SINCE, SAVED_LOST_AT, SAVED_LINGERS_UNTIL, SAVED_WIDEST };
enum { SAVED_STATE = SAVED_WIDEST + MOST_ARRAYS };

size_t vp_simulation_check_size(const vp_simulation *simulation) {
  if (!simulation->check)
    return 0;
  const vp_simulation_options options = companion_options(simulation);
  const vp_system *system = simulation->system;
  return SAVED_STATE + VP_MAX_MODES +
         (size_t)system->whole.fields * (options.cells[0] + 1) *
             (options.cells[1] + 1); /* room for the faces on the edges */
}

void vp_simulation_save_check(const vp_simulation *simulation, double *saved) {
  const vp_check *check = simulation->check;
  const double t = simulation->integrator.shown;
  for (size_t i = 0, size = vp_simulation_check_size(simulation); i < size; i++)
    saved[i] = 0;
  update(simulation);
  const bool is_level = check->companion && vp_simulation_time(check->companion) == t;
  saved[SAVED_TIME] = is_level || (!isnan(check->lost_at) && !check->has_no_memory) ? t : -1;
  saved[SAVED_SINCE] = isnan(check->since) ? -1 : check->since;
  saved[SAVED_LOST_AT] = isnan(check->lost_at) ? -1 : check->lost_at;
  saved[SAVED_LINGERS_UNTIL] = check->lingers_until;
  for (int i = 0; i < MOST_ARRAYS; i++)
    saved[SAVED_WIDEST + i] = check->widest[i];
  if (is_level)
    vp_simulation_state(check->companion, saved + SAVED_STATE, NULL);
}

void vp_simulation_restore_check(vp_simulation *simulation, size_t size, const double *saved) {
  vp_check *check = simulation->check;
  const double t = simulation->integrator.shown;
  if (!check || t == simulation->origin.t)
    return;
  if (size != vp_simulation_check_size(simulation) || saved[SAVED_TIME] != t) {
    check->spare_steps = CATCH_UP_STEPS;
    return;
  }
  check->since = saved[SAVED_SINCE] >= 0 ? saved[SAVED_SINCE] : NAN;
  check->lingers_until = saved[SAVED_LINGERS_UNTIL];
  for (int i = 0; i < MOST_ARRAYS; i++)
    check->widest[i] = saved[SAVED_WIDEST + i];
  if (saved[SAVED_LOST_AT] >= 0) {
    lose_companion(check, VP_FAILED, saved[SAVED_LOST_AT]);
  } else if (has_companion(simulation)) {
    const vp_status status = vp_simulation_restore(check->companion, t, saved + SAVED_STATE, NULL);
    if (status != VP_OK)
      lose_companion(check, status, t);
  }
}
