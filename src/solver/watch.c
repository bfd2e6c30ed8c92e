#include "solver/watch.h"

#include "base/error.h"
#include "scheme/equations.h"
#include "solver/gauge.h"
#include "solver/pole.h"

#include <math.h>
#include <stdio.h>

/* In the paper's model, unless it is driven, the readings change little in this many steps. */
enum { STRAIN_STEPS = 8 };

/* A grip below this is about to be lost. */
static const double WEAK_GRIP = 0.15;

/* A margin against a pole below this may be gone within a few steps. */
static const double NEAR_POLE = 0.3;

/* A verdict on a pole costs several steps. On a plane it stands until the margin has changed by
 * this much, or for this many steps. */
static const double NEW_MARGIN = 0.02;
enum { POLE_STEPS = 2 * STRAIN_STEPS };

/* The grid may leave this part of a balanced load over, and this part of a diffusion below zero. */
static const double IMBALANCE_ALLOWED = 1e-3, NEGATIVE_ALLOWED = 1e-6;

enum { LEAST_STRAIN, GREATEST_STRAIN, GRIP, LEAST_MODULUS, IMBALANCE, LOAD, POLE, DRAG, DIFFUSION };
enum { READINGS = DIFFUSION + VP_MAX_FIELDS };

static int smaller(vp_graph *g, int a, int b) {
  return vp_graph_apply(g, VP_OP_MIN, a, b);
}

/* A field's own diffusion or long-range diffusion, less what its taxis towards itself undoes. */
static int write_spreading(vp_system *system, int i, bool is_far) {
  vp_graph *g = &system->formulas.graph;
  const vp_species *c = &system->tissue->fields[i];
  const int taxis = vp_write_term(system, (is_far ? c->long_range_taxis : c->taxis)[i], VP_CENTRES);
  const int level = system->field[i].value;
  return vp_sub(
      g, vp_write_positive_term(system, is_far ? c->long_range_diffusion : c->diffusion),
      vp_mul(g, taxis, c->is_signed ? level : vp_graph_apply(g, VP_OP_MAX, level, VP_ZERO)));
}

/* What damps a field's shortest waves: the long-range part where there is any, and else the other.
 */
static int write_damping(vp_system *system, int i) {
  vp_graph *g = &system->formulas.graph;
  const int far = write_spreading(system, i, true);
  const int is_zero =
      vp_graph_apply(g, VP_OP_AT_LEAST, VP_ZERO, vp_graph_apply(g, VP_OP_ABS, far, VP_ZERO));
  return vp_where(system, is_zero, write_spreading(system, i, false), far);
}

/* Below zero if the formula is so somewhere, by more than the integrator's error could make it. */
static int write_sign(vp_formulas *f, int node) {
  vp_graph *g = &f->graph;
  const int size = vp_greatest(f, vp_graph_apply(g, VP_OP_ABS, node, VP_ZERO), VP_CENTRES);
  return vp_add(g, vp_least(f, node, VP_CENTRES), vp_scale(g, NEGATIVE_ALLOWED, size));
}

bool vp_watch_init(vp_simulation *simulation) {
  vp_system *system = simulation->system;
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const vp_mechanics *m = &system->mechanics;
  const int other = m->strain[system->space > 1], has_modulus = system->is_network;
  int nodes[READINGS] = {
      [LEAST_STRAIN] = vp_least(f, smaller(g, m->strain[0], other), VP_CENTRES),
      [GREATEST_STRAIN] =
          vp_greatest(f, vp_graph_apply(g, VP_OP_MAX, m->strain[0], other), VP_CENTRES),
      [GRIP] = vp_write_grip(system),
      [LEAST_MODULUS] = has_modulus ? vp_least(f, m->least_modulus, VP_CENTRES) : VP_ONE,
      [IMBALANCE] = m->imbalance,
      [POLE] = vp_pole_write(simulation),
      [LOAD] = m->load};
  simulation->reads_each_step =
      !system->tissue->is_paper || system->is_timed || has_modulus || m->imbalance != VP_ZERO;
  nodes[DRAG] = write_sign(f, vp_write_positive_term(system, system->tissue->drag));
  for (int i = 0; i < system->fields; i++)
    nodes[DIFFUSION + i] = write_sign(f, write_damping(system, i));
  vp_result results[READINGS];
  for (int i = 0; i < DIFFUSION + system->fields; i++)
    results[i] = (vp_result){nodes[i], VP_TO_NUMBER, .index = i};
  simulation->watch = vp_program_compile(f, DIFFUSION + system->fields, results, NULL);
  return simulation->watch;
}

static void take_readings(const vp_simulation *simulation, double *readings) {
  vp_run run = vp_run_at(vp_integrator_state(&simulation->integrator));
  run.numbers = readings;
  vp_program_run(simulation->watch, &run);
}

vp_extent vp_watch_strain(const vp_simulation *simulation) {
  double readings[READINGS];
  take_readings(simulation, readings);
  return (vp_extent){fmin(simulation->strain.low, readings[LEAST_STRAIN]),
                     fmax(simulation->strain.high, readings[GREATEST_STRAIN])};
}

static vp_status refuse_sharpening(const vp_simulation *simulation, int i, vp_error *error) {
  vp_system *system = simulation->system;
  const vp_species *c = &system->tissue->fields[i];
  char where[64];
  const bool is_far = vp_gauge_locate(simulation, write_spreading(system, i, true), NULL, 0) < 0;
  (void)vp_gauge_locate(simulation, write_damping(system, i), where, sizeof where);
  return vp_fail(
      error, VP_FAILED,
      "at t = %.6g, the %sdiffusion of %s%s is negative, at %s, with nothing to damp it, "
      "so the shortest waves would grow without bound; keep it positive%s",
      simulation->integrator.shown, is_far ? "long-range " : "", c->name,
      (is_far ? c->long_range_taxis : c->taxis)[i] != VP_ZERO ? ", less its taxis towards itself,"
                                                              : "",
      where, is_far ? "" : ", or give the field a positive long_range_diffusion");
}

/* With `error` NULL, nothing is located. */
static vp_status judge(vp_simulation *simulation, const double *readings, vp_error *error) {
  vp_system *system = simulation->system;
  const vp_species *fields = system->tissue->fields;
  const double t = simulation->integrator.shown;
  char where[64] = "";
  if (readings && !(readings[LEAST_MODULUS] > 0)) {
    const double value =
        error ? vp_gauge_locate(simulation, system->mechanics.least_modulus, where, sizeof where)
              : 0;
    return vp_fail(error, VP_FAILED,
                   "at t = %.6g, a modulus of the law is %.3g, at %s; a spring or a dashpot must "
                   "stay above zero",
                   t, fabs(value) < 1e-6 * simulation->initial_modulus ? 0 : value, where);
  }
  if (readings && readings[IMBALANCE] > IMBALANCE_ALLOWED * readings[LOAD])
    return vp_fail(
        error, VP_FAILED,
        "at t = %.6g, the loads do not balance, and nothing holds the matrix against the rest; add "
        "a tether, drag or a fixed edge, or make the forces and their torques sum to zero",
        t);
  if (readings && readings[DRAG] < 0) {
    if (error)
      (void)vp_gauge_locate(simulation, vp_write_term(system, system->tissue->drag, VP_CENTRES),
                            where, sizeof where);
    return vp_fail(
        error, VP_FAILED,
        "at t = %.6g, the drag is negative, at %s, so it would drive the matrix in place "
        "of resisting it; keep it at zero or above",
        t, where);
  }
  for (int i = 0; i < system->fields && readings; i++)
    if (readings[DIFFUSION + i] < 0)
      return error ? refuse_sharpening(simulation, i, error) : VP_FAILED;
  if (readings && readings[POLE] < 0) {
    simulation->pole.judged = readings[POLE];
    VP_TRY(vp_pole_judge(simulation, error));
  }
  double lowest;
  const int i = system->tissue->is_paper ? -1 : vp_gauge_deficit(simulation, &lowest);
  if (i < 0)
    return VP_OK;
  if (error)
    (void)vp_gauge_locate(simulation, system->field[i].value, where, sizeof where);
  return vp_fail(
      error, VP_FAILED,
      "at t = %.6g, the density %s has fallen below zero, at %s; %s, or set signed = "
      "true if it may be negative",
      t, fields[i].name, where,
      fields[i].long_range_diffusion != VP_ZERO
          ? "long-range diffusion does not keep a density positive, so start it smoother"
      : vp_is_held_at_edge(system, i)
          ? "keep its held values at zero or above, make each loss in its source vanish with it"
          : "make each loss in its source vanish with it");
}

vp_status vp_watch_limits(vp_simulation *simulation, vp_error *error) {
  double readings[READINGS];
  take_readings(simulation, readings);
  simulation->pole.is_near = readings[POLE] < NEAR_POLE;
  return judge(simulation, readings, error);
}

/* By bisection within the last step. */
static void end_at_limit(vp_simulation *simulation) {
  vp_integrator *integrator = &simulation->integrator;
  double past = vp_integrator_reached(integrator), before = past - integrator->last_step;
  vp_integrator_show(integrator, before);
  past = vp_watch_limits(simulation, NULL) == VP_OK ? past : before;
  for (int i = 0; i < 40; i++) {
    vp_integrator_show(integrator, (before + past) / 2);
    *(vp_watch_limits(simulation, NULL) == VP_OK ? &before : &past) = integrator->shown;
  }
  vp_integrator_show(integrator, past);
  (void)vp_watch_limits(simulation, &simulation->failure);
  simulation->last_meaningful = before;
}

static const char *less_strain(const vp_system *system) {
  return system->tissue->is_paper
             ? "Stop earlier, or try a smaller tau, or a larger s or stiffness"
             : "Stop earlier, or try a weaker active stress or load, or a stiffer matrix or tether";
}

static void watch_for_fold(vp_simulation *simulation, double least_strain) {
  vp_system *system = simulation->system;
  if (simulation->found_fold || !(least_strain < -1) || !vp_remembers_shape(system))
    return;
  const int *strain = system->mechanics.strain;
  char where[64];
  (void)vp_gauge_locate(simulation,
                        smaller(&system->formulas.graph, strain[0], strain[system->space > 1]),
                        where, sizeof where);
  simulation->found_fold = true;
  vp_notices_give(
      &simulation->notices,
      "at t = %.6g, the strain has passed -1, at %s: the matrix has folded over itself. "
      "The equations are for small strains, so from here on the result describes no "
      "real tissue; sim:stats() has the extremes. %s",
      simulation->integrator.shown, where, less_strain(system));
}

void vp_watch_step(vp_simulation *simulation) {
  double readings[READINGS];
  const bool reads = simulation->reads_each_step || simulation->pole.is_near ||
                     simulation->integrator.steps % STRAIN_STEPS == 0;
  if (reads) {
    take_readings(simulation, readings);
    simulation->pole.is_near = readings[POLE] < NEAR_POLE;
    if (simulation->system->grid.dim == 2 && !simulation->pole.is_local &&
        simulation->integrator.steps % POLE_STEPS != 0 &&
        fabs(readings[POLE] - simulation->pole.judged) < NEW_MARGIN)
      readings[POLE] = 0;
  }
  if (judge(simulation, reads ? readings : NULL, NULL) != VP_OK) {
    end_at_limit(simulation);
    return;
  }
  if (!reads)
    return;
  simulation->strain = (vp_extent){fmin(simulation->strain.low, readings[LEAST_STRAIN]),
                                   fmax(simulation->strain.high, readings[GREATEST_STRAIN])};
  watch_for_fold(simulation, readings[LEAST_STRAIN]);
  if (simulation->found_weak_grip || !(readings[GRIP] <= WEAK_GRIP))
    return;
  simulation->found_weak_grip = true;
  vp_notices_give(
      &simulation->notices,
      "at t = %.6g, the strain is nearing the point where %s. The run may fail there, "
      "and what lies beyond depends on rounding. The matrix is at or near a fold, which "
      "other edges would not prevent. %s",
      simulation->integrator.shown, vp_no_grip(simulation), less_strain(simulation->system));
}
