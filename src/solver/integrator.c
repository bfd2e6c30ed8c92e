#include "solver/integrator.h"

#include "base/error.h"
#include "solver/start.h"
#include "solver/typical.h"

#include <float.h>
#include <math.h>

/* Each failure shortens the step fourfold or more. */
enum { MOST_FAILURES = 25 };

/* By default IDA keeps its step until it can double it, to spare factorisations. These cost less
 * here than the steps that a smaller bound saves. */
static const double LEAST_GROWTH = 1.5;

/* A jump is far shorter than this part of the time between two switches, and takes no more steps.
 */
static const double JUMP_SHARE = 1e-6;
enum { MOST_JUMP_STEPS = 20000 };

/* IDA's clock starts again where a pulse needs steps below this part of its time. */
static const double FINEST_STEP = 1e-7;

static void set_clock(const vp_integrator *integrator, double elapsed) {
  double *knobs = integrator->newton.system->formulas.knobs;
  const vp_clock *clock = &integrator->clock;
  const bool jumps = integrator->ramp > 0;
  const double x = jumps ? fmin(elapsed / integrator->ramp, 1) : !integrator->is_sudden;
  knobs[VP_KNOB_TIME] = fmin(integrator->origin + (jumps ? 0 : elapsed), clock->last);
  knobs[VP_KNOB_ONSET] = x * x * x * (10 + x * (6 * x - 15));
}

vp_state vp_integrator_state(const vp_integrator *integrator) {
  set_clock(integrator, integrator->shown - integrator->origin);
  return (vp_state){vp_values(integrator->y), vp_values(integrator->yp), NULL};
}

/* The Newton iteration evaluates the residual itself. IDA asks for one all the same. */
static int residual(double t, N_Vector y, N_Vector yp, N_Vector out, void *data) {
  vp_integrator *integrator = data;
  set_clock(integrator, t);
  vp_system_residual(integrator->newton.system, (vp_state){vp_values(y), vp_values(yp), NULL},
                     vp_values(out), integrator->newton.moments);
  return 0;
}

static int weigh(N_Vector y, N_Vector weights, void *data) {
  vp_integrator *integrator = data;
  vp_measure(&integrator->tolerance, vp_values(y), &integrator->sizes);
  vp_weigh(&integrator->tolerance, &integrator->sizes, vp_values(y), vp_values(weights));
  return 0;
}

static SUNNonlinearSolver_Type solver_type(SUNNonlinearSolver solver) {
  (void)solver;
  return SUNNONLINEARSOLVER_ROOTFIND;
}

static int ignore_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) {
  (void)solver, (void)system;
  return 0;
}

static int solve(SUNNonlinearSolver solver, N_Vector predicted, N_Vector correction,
                 N_Vector weights, double tolerance, sunbooleantype renew, void *ida) {
  vp_integrator *integrator = solver->content;
  N_Vector y0, yp0, y, yp, unused;
  double t, cj;
  void *data;
  (void)predicted, (void)renew;
  if (IDAGetNonlinearSystemData(ida, &t, &y0, &yp0, &y, &yp, &unused, &cj, &data) != IDA_SUCCESS)
    return -1;
  set_clock(integrator, t);
  vp_implicit_step step = {.y0 = vp_values(y0),
                           .yp0 = vp_values(yp0),
                           .cj = cj,
                           .weights = vp_values(weights),
                           .tolerance = tolerance,
                           .is_retry = integrator->attempts++ > 0,
                           .correction = vp_values(correction),
                           .y = vp_values(y),
                           .yp = vp_values(yp)};
  vp_outcome outcome = vp_newton_solve(&integrator->newton, &step);
  if (outcome == VP_SOLVED)
    return 0;
  integrator->trouble = outcome;
  return outcome == VP_OUT_OF_MEMORY ? -1 : SUN_NLS_CONV_RECVR;
}

static bool open_ida(vp_integrator *integrator, const vp_system *system) {
  if (!vp_sundials_open(&integrator->context))
    return false;
  vp_pool *pool = vp_pool_create(system, integrator->context, &integrator->arena);
  if (!pool)
    return false;
  integrator->y = vp_pool_take(pool);
  integrator->yp = vp_pool_take(pool);
  integrator->scratch = vp_pool_take(pool);
  integrator->operations = (struct _generic_SUNNonlinearSolver_Ops){
      .gettype = solver_type, .solve = solve, .setsysfn = ignore_system};
  integrator->solver = (struct _generic_SUNNonlinearSolver){
      .content = integrator, .ops = &integrator->operations, .sunctx = integrator->context};
  void *ida = integrator->ida = IDACreate(integrator->context);
  return vp_sundials_silence(ida) && !IDAInit(ida, residual, 0, integrator->y, integrator->yp) &&
         !IDASetUserData(ida, integrator) && !IDAWFtolerances(ida, weigh) &&
         !IDASetNonlinearSolver(ida, &integrator->solver) &&
         !IDASetEtaFixedStepBounds(ida, 1, LEAST_GROWTH) &&
         !IDASetMaxErrTestFails(ida, MOST_FAILURES) && !IDASetMaxConvFails(ida, MOST_FAILURES);
}

vp_status vp_integrator_init(vp_integrator *integrator, vp_system *system,
                             const vp_simulation_options *settings, const vp_advice *advice,
                             vp_notices *notices, vp_error *error) {
  *integrator = (vp_integrator){
      .tolerance = {system, settings->rtol, settings->atol, {0}},
      .seed = {.growth = advice->growth, .speed = advice->speed, .is_local = advice->is_local}};
  VP_TRY(vp_newton_init(&integrator->newton, system, settings->linear, notices, error));
  return vp_clock_init(&integrator->clock, system) && open_ida(integrator, system)
             ? VP_OK
             : vp_no_memory(error);
}

void vp_integrator_free(vp_integrator *integrator) {
  vp_clock_free(&integrator->clock);
  IDAFree(&integrator->ida);
  if (integrator->context)
    vp_sundials_close(&integrator->context);
  vp_arena_free(&integrator->arena);
  vp_newton_free(&integrator->newton);
}

static void wind(vp_integrator *integrator, double first_step) {
  integrator->elapsed = integrator->last_step = 0;
  integrator->first_step = first_step;
  integrator->steps_at_origin = integrator->steps;
  IDAReInit(integrator->ida, 0, integrator->y, integrator->yp);
}

/* Starts IDA's clock again at t, from y. */
static vp_outcome begin(vp_integrator *integrator, double t, bool at_rest) {
  vp_start start = {.tolerance = &integrator->tolerance,
                    .at_rest = at_rest,
                    .y = vp_values(integrator->y),
                    .yp = vp_values(integrator->yp),
                    .weights = vp_values(integrator->scratch)};
  N_VConst(0, integrator->scratch);
  integrator->origin = integrator->shown = t;
  integrator->is_sudden = integrator->is_due = false;
  set_clock(integrator, 0);
  vp_typical_sizes(integrator->newton.system, start.y, integrator->tolerance.typical);
  vp_outcome outcome = vp_start_find(&integrator->newton, &start);
  integrator->instant = start.instant;
  integrator->is_sudden = start.is_sudden;
  vp_measure(&integrator->tolerance, start.y, &integrator->sizes);
  wind(integrator, start.first_step);
  return outcome;
}

vp_outcome vp_integrator_start(vp_integrator *integrator, double t, bool at_rest) {
  integrator->newton.system->formulas.knobs[VP_KNOB_BEFORE] = t > 0 ? t : -1;
  vp_clock_set(&integrator->clock, t);
  const vp_outcome outcome = begin(integrator, t, at_rest);
  vp_seed_start(&integrator->seed, &integrator->sizes, at_rest);
  return outcome;
}

bool vp_integrator_is_undriven(const vp_integrator *integrator, double tolerance) {
  double unit = 1;
  for (int i = 0; i < integrator->newton.system->fields; i++)
    unit = fmin(unit, integrator->sizes.scale[i]);
  return !integrator->is_sudden &&
         vp_clock_is_still(&integrator->clock, integrator->shown, tolerance, unit);
}

/* A local rate comes from fields that are steady only to the tolerance, so it may be as far from 0.
 */
bool vp_integrator_is_seed(const vp_integrator *integrator, double tolerance) {
  const vp_seed *seed = &integrator->seed;
  return vp_seed_is_guarded(seed, &integrator->sizes) &&
         (!seed->is_local || seed->growth > 100 * tolerance);
}

static double planned_step(const vp_integrator *integrator) {
  double h = integrator->first_step;
  if (integrator->elapsed > 0)
    IDAGetCurrentStep(integrator->ida, &h);
  return h;
}

/* One step, of no more than `limit`. IDA's own bound on steps acts one step late, but a time to
 * stop at acts at once. Having stopped there, IDA may return once more without a step. */
static bool advance(vp_integrator *integrator, double limit) {
  void *ida = integrator->ida;
  const double never = DBL_MAX / 4;
  const bool binds = limit <= planned_step(integrator);
  IDASetInitStep(ida, integrator->first_step);
  integrator->trouble = VP_SOLVED;
  integrator->attempts = 0;
  double t;
  bool stepped = true;
  for (int i = 0; i < 3 && stepped && integrator->attempts == 0; i++) {
    IDASetStopTime(ida, binds ? integrator->elapsed + limit : never);
    stepped = IDASolve(ida, never, &t, integrator->y, integrator->yp, IDA_ONE_STEP) >= 0;
  }
  integrator->failed_steps += integrator->attempts - (stepped && integrator->attempts > 0);
  if (stepped) {
    integrator->steps++;
    integrator->elapsed = t;
    IDAGetLastStep(ida, &integrator->last_step);
  }
  return stepped;
}

/* Where a load or a term of the mechanics jumps, so may u, and the fields must go with it. So IDA
 * follows the jump along a smooth ramp like any other motion. The ramp is too short for anything
 * else to happen, and the simulation's time stands still meanwhile. */
static bool jump(vp_integrator *integrator, double t, double since) {
  vp_clock *clock = &integrator->clock;
  double ramp = integrator->instant;
  (void)vp_clock_search(clock, t, ramp / JUMP_SHARE);
  if (!vp_clock_is_due(clock, t))
    ramp = fmin(ramp, JUMP_SHARE * (clock->stop - t));
  integrator->ramp = ramp = fmin(ramp, JUMP_SHARE * since);
  integrator->origin = t;
  wind(integrator, 1e-3 * ramp);
  IDASetMaxStep(integrator->ida, 0);
  bool stepped = true;
  for (int i = 0; stepped && integrator->elapsed < (1 - 1e-9) * ramp; i++)
    stepped = i < MOST_JUMP_STEPS && advance(integrator, ramp - integrator->elapsed);
  integrator->ramp = integrator->elapsed = integrator->last_step = 0;
  integrator->is_sudden = false;
  return stepped;
}

/* Whether a jump changes the matrix's equations, at the present state. */
static bool moves_matrix(vp_integrator *integrator) {
  vp_newton *newton = &integrator->newton;
  vp_system *system = newton->system;
  const vp_state state = {vp_values(integrator->y), vp_values(integrator->yp), NULL};
  double *change = vp_values(integrator->scratch);
  for (int onset = 0; onset < 2; onset++) {
    system->formulas.knobs[VP_KNOB_ONSET] = onset;
    vp_system_residual(system, state, onset ? newton->residual : change, newton->moments);
  }
  vp_vector_sum(&system->whole, 1, newton->residual, -1, change, change);
  return vp_largest(system, change, system->fields, system->whole.fields - system->fields) > 0;
}

static bool begins_again(vp_integrator *integrator, double t) {
  integrator->newton.system->formulas.knobs[VP_KNOB_BEFORE] = t;
  integrator->trouble = begin(integrator, t, false);
  return integrator->trouble == VP_SOLVED;
}

static bool pass_switch(vp_integrator *integrator) {
  vp_system *system = integrator->newton.system;
  vp_clock *clock = &integrator->clock;
  const double t = clock->stop;
  const double since = vp_clock_is_due(clock, clock->first) ? INFINITY : t - clock->first;
  system->formulas.knobs[VP_KNOB_BEFORE] = clock->last;
  system->formulas.knobs[VP_KNOB_TIME] = t;
  vp_clock_pass(clock);
  integrator->is_due = false;
  return (!moves_matrix(integrator) || jump(integrator, t, since)) && begins_again(integrator, t);
}

static vp_stride stride(const vp_integrator *integrator, double h) {
  const vp_state state = {vp_values(integrator->y), vp_values(integrator->yp), NULL};
  return (vp_stride){integrator->newton.system,
                     &integrator->clock,
                     &integrator->sizes,
                     state,
                     vp_integrator_reached(integrator),
                     h};
}

static bool step_on(vp_integrator *integrator) {
  vp_clock *clock = &integrator->clock;
  const double t = vp_integrator_reached(integrator);
  double limit =
      vp_clock_limit(clock, vp_integrator_state(integrator), t, 2 * planned_step(integrator));
  if (vp_clock_is_due(clock, t))
    return true;
  if (limit < FINEST_STEP * integrator->elapsed && limit < planned_step(integrator) &&
      !begins_again(integrator, t))
    return false;
  const double longest =
      vp_seed_limit(&integrator->seed, stride(integrator, fmin(limit, planned_step(integrator))),
                    integrator->newton.notices);
  if (isnan(longest)) {
    integrator->trouble = VP_OUT_OF_MEMORY;
    return false;
  }
  IDASetMaxStep(integrator->ida, longest);
  if (integrator->seed.is_local && longest > 0)
    limit = fmin(limit, 1.01 * longest);
  if (!advance(integrator, limit))
    return false;
  vp_seed_follow(&integrator->seed, stride(integrator, integrator->last_step));
  return true;
}

bool vp_integrator_step(vp_integrator *integrator) {
  if (integrator->clock.lookout || integrator->seed.is_local)
    vp_integrator_show(integrator, vp_integrator_reached(integrator));
  const bool stepped =
      (!integrator->is_sudden || (jump(integrator, 0, INFINITY) && begins_again(integrator, 0))) &&
      (!integrator->is_due || pass_switch(integrator)) && step_on(integrator);
  integrator->is_due = vp_clock_is_due(&integrator->clock, vp_integrator_reached(integrator));
  integrator->shown = vp_integrator_reached(integrator);
  return stepped;
}

void vp_integrator_show(vp_integrator *integrator, double t) {
  if (t == integrator->shown || integrator->last_step == 0) {
    integrator->shown = t;
    return;
  }
  const double end = integrator->elapsed;
  const double own = fmax(fmin(t - integrator->origin, end), end - integrator->last_step);
  IDAGetDky(integrator->ida, own, 0, integrator->y);
  IDAGetDky(integrator->ida, own, 1, integrator->yp);
  integrator->shown = t;
}

const double *vp_integrator_earlier_rates(const vp_integrator *integrator) {
  IDAGetDky(integrator->ida, integrator->elapsed - integrator->last_step, 1, integrator->scratch);
  return vp_values(integrator->scratch);
}
