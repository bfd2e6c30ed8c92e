#include "solver/newton.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 4 };

/* An iteration that contracts more slowly than this has failed. */
static const double SLOWEST_CONTRACTION = 0.9;

/* Factors serve while cj stays within this ratio of theirs, and the iteration contracts this fast.
 * In 2D those are IDA's own rules. In 1D factors may outlast a doubling of the step, but are cheap
 * enough to renew once they slow the iteration, whose leftovers are noise in the error estimate. */
static const struct { double cj_ratio, contraction; } RENEWAL[] = {{0.45, 0.15}, {0.6, 1}};

/* Nor do they serve once the matrix has anywhere fallen to this part of its stiffness. */
static const double SOFTEST = 0.8;

/* The error left by GMRES, as a part of the Newton iteration's tolerance. It falls on every mode,
 * also on those that a pattern will amplify, so IDA's usual 0.05 leaves many runs a hundred times
 * less accurate than KLU's. */
static const double LINEAR_TOLERANCE = 1e-3;

/* GMRES underrates its error where the weights vary sharply, as at the edge of a hole. So a failed
 * iteration cuts its tolerance by a factor, down to a limit, and each good one wins a little back.
 */
static const double STRICTER = 10, STRICTEST = 1e3, LENIENCE = 0.95;

/* One iteration mostly does. A second one checks that after this many steps, or a failed one. */
enum { CHECK_EVERY = 10 };

/* Stalls count for less with each success, so KLU is for those that come every few dozen steps. */
static const double MOST_STALLS = 4, STALL_MEMORY = 0.99;

/* Of the last hundred steps or so, this many may have been retried after a failed iteration. */
static const double MOST_SETBACKS = 20;

/* Assumed until a contraction has been seen. */
static const double UNKNOWN_CONTRACTION = 0.95;

static vp_status init_smooth(vp_newton *newton, vp_error *error) {
  vp_system *system = newton->system;
  VP_TRY(vp_jacobian_init_smooth(&newton->smooth.jacobian, system, error));
  newton->smooth.krylov = vp_krylov_create(&newton->smooth.jacobian);
  newton->smooth.test = vp_program_compile(
      &system->formulas, 1, &(vp_result){system->smoothness, .kind = VP_TO_NUMBER}, NULL);
  return newton->smooth.krylov && newton->smooth.test ? VP_OK : vp_no_memory(error);
}

/* The paper's tethers go with ρ, which the steps follow closely enough. */
static vp_status init_stiffness(vp_newton *newton, vp_error *error) {
  vp_system *system = newton->system;
  const vp_tissue *tissue = system->tissue;
  const vp_mechanics *m = &system->mechanics;
  if (system->axes == 0 || system->problem.purpose != VP_MOTION)
    return VP_OK;
  const unsigned fixed = VP_READS(VP_IN_X) | VP_READS(VP_IN_Y) | VP_READS(VP_IN_PARAMETER);
  if (!system->is_network &&
      (tissue->is_paper ||
       !((tissue->reads[tissue->drag] | tissue->reads[tissue->tether]) & ~fixed)))
    return VP_OK;
  vp_graph *g = &system->formulas.graph;
  const int diagonal = vp_add(
      g, m->hold,
      vp_scale(g, pow(system->grid.spacing[0], -2), vp_add(g, m->bulk_modulus, m->shear_modulus)));
  newton->stiffness.program =
      vp_program_compile(&system->formulas, 1, &(vp_result){diagonal, .kind = VP_TO_VECTOR}, NULL);
  newton->stiffness.then = vp_arena_take(&newton->arena, (size_t)system->grid.size, sizeof(double));
  newton->stiffness.now = vp_arena_take(&newton->arena, (size_t)system->grid.size, sizeof(double));
  return newton->stiffness.program && !newton->arena.failed ? VP_OK : vp_no_memory(error);
}

static void measure_stiffness(const vp_newton *newton, vp_state state, double *out) {
  vp_run run = vp_run_at(state);
  run.vector = out;
  if (newton->stiffness.program)
    vp_program_run(newton->stiffness.program, &run);
}

/* Factors that are too stiff in some place make small corrections there, which look converged. */
static bool has_softened(const vp_newton *newton, vp_state state) {
  measure_stiffness(newton, state, newton->stiffness.now);
  for (ptrdiff_t i = 0; newton->stiffness.program && i < newton->system->grid.size; i++)
    if (newton->stiffness.now[i] < SOFTEST * newton->stiffness.then[i])
      return true;
  return false;
}

vp_status vp_newton_init(vp_newton *newton, vp_system *system, vp_linear linear,
                         vp_notices *notices, vp_error *error) {
  *newton = (vp_newton){
      .system = system, .notices = notices, .stale = true, .suspect = true, .strictness = 1};
  newton->residual = vp_arena_take(&newton->arena, vp_space_size(&system->whole), sizeof(double));
  newton->delta = vp_arena_take(&newton->arena, vp_space_size(&system->whole), sizeof(double));
  if (newton->arena.failed)
    return vp_no_memory(error);
  VP_TRY(vp_jacobian_init(&newton->jacobian, system, error));
  VP_TRY(init_stiffness(newton, error));
  if (linear == VP_LINEAR_KLU)
    return vp_direct_create(&newton->jacobian, &newton->direct, error);
  newton->krylov = vp_krylov_create(&newton->jacobian);
  if (!newton->krylov)
    return vp_no_memory(error);
  return system->smoothness == VP_ZERO ? VP_OK : init_smooth(newton, error);
}

void vp_newton_free(vp_newton *newton) {
  vp_direct_free(newton->direct);
  vp_krylov_free(newton->krylov);
  vp_jacobian_free(&newton->jacobian);
  vp_program_free(newton->stiffness.program);
  vp_program_free(newton->smooth.test);
  vp_krylov_free(newton->smooth.krylov);
  vp_jacobian_free(&newton->smooth.jacobian);
  vp_arena_free(&newton->arena);
}

void vp_newton_evaluate(vp_newton *newton, vp_state state) {
  vp_system_residual(newton->system, state, newton->residual, newton->moments);
  newton->residuals++;
}

static vp_jacobian *jacobian_of(vp_newton *newton) {
  return newton->smooth.is_in_use ? &newton->smooth.jacobian : &newton->jacobian;
}

static vp_krylov *krylov_of(const vp_newton *newton) {
  return newton->smooth.is_in_use ? newton->smooth.krylov : newton->krylov;
}

static bool is_smooth(const vp_newton *newton, vp_state state) {
  double smoothness = 0;
  vp_run run = vp_run_at(state);
  run.numbers = &smoothness;
  if (newton->smooth.test && !newton->direct)
    vp_program_run(newton->smooth.test, &run);
  return smoothness > 0;
}

static vp_outcome prepare(vp_newton *newton, vp_state state, double cj, bool smooth) {
  const bool afresh = newton->suspect || smooth != newton->smooth.is_in_use;
  newton->smooth.is_in_use = smooth;
  newton->jacobians++;
  vp_jacobian_aim(jacobian_of(newton), state, cj);
  if (!newton->direct)
    vp_krylov_prepare(krylov_of(newton), afresh);
  vp_jacobian_update(jacobian_of(newton));
  if (!newton->direct) {
    newton->suspect = false;
    return VP_SOLVED;
  }
  measure_stiffness(newton, state, newton->stiffness.then);
  vp_status status = vp_direct_factor(newton->direct, newton->suspect);
  newton->stale = newton->suspect = status != VP_OK;
  return status == VP_OK ? VP_SOLVED : status == VP_FAILED ? VP_UNSOLVABLE : VP_OUT_OF_MEMORY;
}

vp_outcome vp_newton_prepare(vp_newton *newton, vp_state state, double cj) {
  return prepare(newton, state, cj, false);
}

bool vp_newton_fall_back(vp_newton *newton) {
  if (newton->direct || newton->too_large)
    return false;
  newton->too_large = vp_direct_create(&newton->jacobian, &newton->direct, NULL) != VP_OK;
  newton->stale = newton->suspect = true;
  vp_notices_give(newton->notices, "the Krylov iteration does not converge on this problem, %s",
                  newton->too_large ? "and KLU does not fit in memory; the steps will be short"
                                    : "so the run goes on with KLU, which is slower");
  return !newton->too_large;
}

/* A shorter step is easier to solve, so a stall is first left to IDA. If stalls keep coming, or
 * there is no step to shorten, KLU takes over. Returns whether it has. */
static bool falls_back(vp_newton *newton, bool at_start) {
  newton->stalls += 1;
  if (at_start || newton->stalls >= MOST_STALLS)
    return vp_newton_fall_back(newton);
  if (!newton->has_stalled)
    vp_notices_give(newton->notices, "the Krylov iteration stalled, so a shorter step was taken; "
                                     "the result is still within the tolerances");
  newton->has_stalled = true;
  return false;
}

vp_outcome vp_newton_correct(vp_newton *newton, const vp_accuracy *accuracy) {
  const vp_jacobian *jacobian = jacobian_of(newton);
  double moments[VP_MAX_MODES];
  memcpy(moments, newton->moments, sizeof moments);
  vp_jacobian_reduce(jacobian, newton->residual, newton->delta, moments);
  if (newton->direct) {
    vp_direct_solve(newton->direct, moments, newton->delta);
  } else if (!vp_krylov_solve(krylov_of(newton), moments, accuracy, newton->delta,
                              &newton->linear_iterations)) {
    if (!falls_back(newton, accuracy->reduction > 0))
      return VP_STALLED;
    vp_outcome outcome = vp_newton_prepare(newton, jacobian->at, jacobian->cj);
    return outcome == VP_SOLVED ? vp_newton_correct(newton, accuracy) : outcome;
  }
  vp_jacobian_recover(jacobian, newton->residual, newton->delta);
  newton->iterations++;
  newton->stalls *= STALL_MEMORY;
  return VP_SOLVED;
}

static vp_outcome iterate(vp_newton *newton, const vp_implicit_step *step) {
  const vp_space *whole = &newton->system->whole;
  /* Factors made for another cj err one way in the stiff modes and the other way in the rest. */
  const double damping = 2 / (1 + step->cj / jacobian_of(newton)->cj);
  const vp_accuracy accuracy = {step->weights,
                                LINEAR_TOLERANCE * step->tolerance / newton->strictness, 0};
  double first = 0;
  vp_newton_evaluate(newton, (vp_state){step->y0, step->yp0, NULL});
  for (int i = 0;; i++) {
    vp_outcome outcome = vp_newton_correct(newton, &accuracy);
    if (outcome != VP_SOLVED)
      return outcome;
    double size = damping * vp_vector_norm(&newton->system->visible, newton->delta, step->weights);
    if (!isfinite(size))
      return VP_NOT_FINITE;
    if (i == 0) {
      vp_vector_scale(whole, -damping, newton->delta, step->correction);
      first = size;
    } else {
      vp_vector_sum(whole, 1, step->correction, -damping, newton->delta, step->correction);
      newton->contraction = pow(size / first, 1.0 / i);
      newton->unchecked = 0;
      newton->stale |= newton->contraction > RENEWAL[newton->system->grid.dim - 1].contraction;
    }
    if (size <= 1e-3 * step->tolerance)
      return VP_SOLVED;
    if (i > 0 && newton->contraction > SLOWEST_CONTRACTION)
      return VP_DIVERGED;
    double rate = fmin(fmax(newton->contraction, fabs(1 - damping)), UNKNOWN_CONTRACTION);
    if (size * rate / (1 - rate) <= step->tolerance)
      return VP_SOLVED;
    if (i + 1 == MOST_ITERATIONS)
      return VP_DIVERGED;
    vp_vector_sum(whole, 1, step->y0, 1, step->correction, step->y);
    vp_vector_sum(whole, 1, step->yp0, step->cj, step->correction, step->yp);
    vp_newton_evaluate(newton, (vp_state){step->y, step->yp, NULL});
  }
}

static bool still_serves(const vp_newton *newton, vp_state state, double cj) {
  const double ratio = RENEWAL[newton->system->grid.dim - 1].cj_ratio, own = newton->jacobian.cj;
  return newton->direct && !newton->stale && cj > ratio * own && own > ratio * cj &&
         !has_softened(newton, state);
}

/* A failed iteration may be GMRES's fault, though that claims success. On a line, where KLU is
 * cheap, the third in a short while is the last. On a plane they must have been slowing the run. */
static void review_krylov(vp_newton *newton, vp_outcome outcome, bool is_retry) {
  if (outcome == VP_SOLVED)
    newton->setbacks = STALL_MEMORY * newton->setbacks + (is_retry && newton->strictness > 1);
  newton->strictness *= outcome == VP_DIVERGED ? STRICTER : outcome == VP_STALLED ? 0 : LENIENCE;
  newton->strictness = fmax(1, fmin(newton->strictness, STRICTEST));
  if (newton->system->grid.dim == 1 ? newton->strictness > STRICTER * STRICTER
                                    : newton->setbacks > MOST_SETBACKS)
    vp_newton_fall_back(newton);
}

vp_outcome vp_newton_solve(vp_newton *newton, const vp_implicit_step *step) {
  const vp_state state = {step->y0, step->yp0, NULL};
  if (step->is_retry || ++newton->unchecked >= CHECK_EVERY)
    newton->contraction = UNKNOWN_CONTRACTION;
  if (still_serves(newton, state, step->cj) && iterate(newton, step) == VP_SOLVED)
    return VP_SOLVED;
  if (newton->direct || newton->suspect)
    newton->contraction = UNKNOWN_CONTRACTION;
  vp_outcome outcome = prepare(newton, state, step->cj, is_smooth(newton, state));
  if (outcome == VP_SOLVED)
    outcome = iterate(newton, step);
  if (outcome != VP_SOLVED)
    newton->stale = newton->suspect = true;
  if (!newton->direct)
    review_krylov(newton, outcome, step->is_retry);
  return outcome;
}
