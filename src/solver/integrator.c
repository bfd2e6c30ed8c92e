#include "solver/integrator.h"

#include "base/error.h"
#include "solver/start.h"

#include <float.h>
#include <math.h>

/* Each failure shortens the step fourfold or more. */
enum { MOST_FAILURES = 25 };

/* A departure below this part of the fields is a seed, until it has had this many growth times:
 * enough to rise from rounding to a pattern, were it growing at half the fastest rate. */
static const double SEED_SIZE = 0.05, SEED_TIME = 80;

/* A larger departure that was given at the start may be inert, and hide a seed. It does so until
 * the change has become this many times faster than its slowest, and is no longer minute. */
static const double TAKE_OFF = 4;

/* The longest step for a seed, in growth times. Longer ones could damp what should grow. */
static const double SEED_STEP = 0.5;

/* By default IDA keeps its step until it can double it, to spare factorisations. These cost less
 * here than the steps that a smaller bound saves. */
static const double LEAST_GROWTH = 1.5;

/* A load or a displacement that is there from the start comes to bear within an instant, along a
 * smooth ramp that IDA follows like any other motion. */
static void set_clock(const vp_integrator *integrator, double elapsed) {
  double *knobs = integrator->newton.system->formulas.knobs;
  const double x = elapsed < integrator->ramp ? fmax(elapsed, 0) / integrator->ramp : 1;
  knobs[VP_KNOB_TIME] = integrator->origin + elapsed;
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
  *integrator = (vp_integrator){.tolerance = {system, settings->rtol, settings->atol, {0}},
                                .growth = advice->growth,
                                .speed = advice->speed};
  VP_TRY(vp_newton_init(&integrator->newton, system, settings->linear, notices, error));
  return open_ida(integrator, system) ? VP_OK : vp_no_memory(error);
}

void vp_integrator_free(vp_integrator *integrator) {
  IDAFree(&integrator->ida);
  if (integrator->context)
    vp_sundials_close(&integrator->context);
  vp_arena_free(&integrator->arena);
  vp_newton_free(&integrator->newton);
}

static bool is_small(const vp_magnitudes *sizes) {
  return sizes->departure < SEED_SIZE;
}

vp_outcome vp_integrator_start(vp_integrator *integrator, double t, bool at_rest) {
  vp_start start = {.tolerance = &integrator->tolerance,
                    .at_rest = at_rest,
                    .y = vp_values(integrator->y),
                    .yp = vp_values(integrator->yp),
                    .weights = vp_values(integrator->scratch)};
  N_VConst(0, integrator->scratch);
  integrator->origin = integrator->shown = t;
  integrator->elapsed = integrator->last_step = 0;
  integrator->ramp = 0;
  set_clock(integrator, 0);
  vp_tolerance_adopt(&integrator->tolerance, start.y);
  vp_outcome outcome = vp_start_find(&integrator->newton, &start);
  integrator->ramp = start.ramp;
  vp_measure(&integrator->tolerance, start.y, &integrator->sizes);
  integrator->may_hide_seed = at_rest && !is_small(&integrator->sizes);
  integrator->slowest = INFINITY;
  if (outcome != VP_SOLVED)
    return outcome;
  IDAReInit(integrator->ida, 0, integrator->y, integrator->yp);
  IDASetInitStep(integrator->ida, start.first_step);
  return VP_SOLVED;
}

bool vp_integrator_is_seed(const vp_integrator *integrator) {
  const vp_magnitudes *sizes = &integrator->sizes;
  return integrator->growth > 0 && sizes->departure > 0 &&
         (is_small(sizes) || integrator->may_hide_seed) &&
         integrator->growth * integrator->elapsed < SEED_TIME;
}

/* The first growth time is left out, since a material at rest takes a while to get going. */
static void watch_for_take_off(vp_integrator *integrator) {
  if (is_small(&integrator->sizes)) {
    integrator->may_hide_seed = false;
  } else if (integrator->growth * integrator->elapsed > 1) {
    const double rate =
        vp_relative_rate(integrator->newton.system, &integrator->sizes, vp_values(integrator->yp));
    integrator->slowest = fmin(integrator->slowest, rate);
    const double visible = SEED_SIZE * SEED_SIZE * integrator->growth;
    integrator->may_hide_seed = rate < fmax(TAKE_OFF * integrator->slowest, visible);
  }
}

bool vp_integrator_step(vp_integrator *integrator) {
  void *ida = integrator->ida;
  const bool is_seed = vp_integrator_is_seed(integrator);
  IDASetMaxStep(ida, is_seed ? SEED_STEP / fmax(integrator->growth, integrator->speed) : 0);
  integrator->trouble = VP_SOLVED;
  integrator->attempts = 0;
  double t;
  const bool stepped =
      IDASolve(ida, DBL_MAX / 4, &t, integrator->y, integrator->yp, IDA_ONE_STEP) == IDA_SUCCESS;
  integrator->failed_steps += integrator->attempts - stepped;
  if (stepped) {
    integrator->steps++;
    integrator->elapsed = t;
    IDAGetLastStep(ida, &integrator->last_step);
    if (is_seed && integrator->may_hide_seed)
      watch_for_take_off(integrator);
  }
  integrator->shown = vp_integrator_reached(integrator);
  return stepped;
}

void vp_integrator_show(vp_integrator *integrator, double t) {
  if (t == integrator->shown)
    return;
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
