#include "solver/start.h"

#include "scheme/equations.h"
#include "solver/rest.h"
#include "term/derivative.h"

#include <math.h>

enum { MOST_ITERATIONS = 30, MOST_JUMPS = 8, MOST_SLIDES = 1000, MOST_POLISHES = 4 };

/* A sudden motion is followed in no more parts than this. */
enum { MOST_GLIDES = 100 };

/* y′ comes from an implicit step this much shorter than the fastest process, and to this accuracy.
 */
static const double INSTANT = 1e-9, ACCURACY = 1e-6;

/* Where a density jumps on a fine grid, single precision may hold GMRES to this. It does for a
 * first step, whose error is tested like any other's. */
static const double ROUGH_ACCURACY = 1e-3;

/* Where the drag lets the matrix jump, it does so by strains of this size. The fields that it
 * carries then err by half this part of their change. */
static const double SLIDE = 1e-3;

static int size_of(vp_formulas *f, int node, vp_place place) {
  return vp_greatest(f, vp_graph_apply(&f->graph, VP_OP_ABS, node, VP_ZERO), place);
}

/* Of each unknown that relaxes by itself, of diffusion across a cell, and of the law's own. */
static double fastest_rate(vp_system *system, const vp_start *start) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  double curvature = 0, rate = 1;
  int sum = VP_ZERO;
  for (int axis = 0; axis < system->grid.dim; axis++)
    curvature += 4 / (system->grid.spacing[axis] * system->grid.spacing[axis]);
  for (int i = 0; i < system->fields; i++) {
    const vp_species *species = &system->tissue->fields[i];
    const int spread =
        vp_add(g, vp_scale(g, curvature, vp_write_term(system, species->diffusion, VP_CENTRES)),
               vp_scale(g, curvature * curvature,
                        vp_write_term(system, species->long_range_diffusion, VP_CENTRES)));
    const int growth = vp_graph_derivative(g, system->field[i].source, system->field[i].value);
    sum = vp_add(g, sum, vp_add(g, size_of(f, spread, VP_CENTRES), size_of(f, growth, VP_CENTRES)));
  }
  for (int i = system->visible.fields; i < system->whole.fields && system->is_network; i++) {
    const vp_unknown *inner = &system->unknowns[i];
    const int by_rate = vp_graph_derivative(g, inner->equation, vp_array(system, VP_RATE, i));
    const int by_value = vp_graph_derivative(g, inner->equation, vp_array(system, VP_Y, i));
    if (by_rate != VP_ZERO)
      sum = vp_add(g, sum, size_of(f, vp_div(g, by_value, by_rate), inner->place));
  }
  for (int k = 0; k < system->chain.order; k++)
    rate += 1 / system->chain.lag[k];
  const double more = vp_system_number(system, vp_start_state(start), sum);
  return rate + (isfinite(more) ? more : 0);
}

static void weigh(const vp_start *start) {
  vp_magnitudes sizes;
  vp_measure(start->tolerance, start->y, &sizes);
  vp_weigh(start->tolerance, &sizes, start->y, start->weights);
}

/* ---- The equations that have no rate in them ---- */

/* 1 where an equation is such a constraint, and 0 elsewhere. */
static int constraint_mask(vp_system *system, int i) {
  if (!(vp_traits(&system->formulas, system->unknowns[i].equation) & VP_ON_RATE))
    return VP_ONE;
  const int axis = i - system->fields;
  int mask = VP_ZERO;
  for (int side = 2 * axis; axis >= 0 && axis < system->axes && side < 2 * axis + 2; side++)
    if (system->grid.moves[axis][side % 2] && system->edges[side].matrix != VP_EDGE_FREE)
      mask = vp_add(&system->formulas.graph, mask, system->edges[side].mask);
  return mask;
}

static int passing_of_time(void *context, int kind, int index) {
  (void)context;
  return kind == VP_KNOB && index == VP_KNOB_TIME ? VP_ONE : VP_ZERO;
}

/* The parts of a right side, as factors. */
typedef struct {
  double fields, matrix; /* their equations that have rates in them */
  double misfit, drift;  /* the constraints, and their ∂/∂t */
} mixture;

static bool pose(vp_newton *newton, const vp_start *start, mixture of) {
  vp_system *system = newton->system;
  const vp_mechanics *m = &system->mechanics;
  vp_graph *g = &system->formulas.graph;
  vp_changes in_time = {&system->formulas, passing_of_time, .context = NULL};
  vp_result results[VP_MAX_UNKNOWNS + VP_MAX_MODES];
  const int arrays = system->whole.fields, count = arrays + m->mode_count;
  for (int i = 0; i < count; i++) {
    const int equation = i < arrays ? system->unknowns[i].equation : m->modes[i - arrays].moment;
    const int mask = i < arrays ? constraint_mask(system, i) : m->has_drag ? VP_ZERO : VP_ONE;
    const int drift = mask == VP_ZERO || of.drift == 0
                          ? VP_ZERO
                          : vp_scale(g, of.drift, vp_change(&in_time, equation));
    const double kept = i < system->fields ? of.fields : of.matrix;
    const int node = vp_where(system, mask, vp_add(g, vp_scale(g, of.misfit, equation), drift),
                              vp_scale(g, kept, equation));
    results[i] =
        i < arrays ? (vp_result){node, VP_TO_VECTOR, .index = i, .place = system->unknowns[i].place}
                   : (vp_result){node, VP_TO_NUMBER, .index = i - arrays};
  }
  vp_changes_free(&in_time);
  vp_run run = vp_run_at(vp_start_state(start));
  run.vector = newton->residual;
  run.numbers = newton->moments;
  newton->residuals++;
  return vp_program_once(&system->formulas, count, results, &run);
}

/* Sets delta to the opposite of the instantaneous step that would meet the constraints. */
static vp_outcome aim(vp_newton *newton, const vp_start *start, double h) {
  weigh(start);
  if (!pose(newton, start, (mixture){.misfit = 1}))
    return VP_OUT_OF_MEMORY;
  const vp_outcome outcome = vp_newton_prepare(newton, vp_start_state(start), 1 / h);
  return outcome == VP_SOLVED
             ? vp_newton_correct(newton, &(vp_accuracy){start->weights, 1e-5, ACCURACY})
             : outcome;
}

/* Takes a part of that step by the midpoint rule. */
static vp_outcome glide(vp_newton *newton, const vp_start *start, double h, double part) {
  const vp_space *whole = &newton->system->whole;
  vp_arena arena = {0};
  double *from = vp_arena_take(&arena, vp_space_size(whole), sizeof *from);
  if (!from)
    return VP_OUT_OF_MEMORY;
  vp_vector_scale(whole, 1, start->y, from);
  vp_vector_sum(whole, 1, from, -part / 2, newton->delta, start->y);
  const vp_outcome outcome = aim(newton, start, h);
  if (outcome == VP_SOLVED)
    vp_vector_sum(whole, 1, from, -part / (1 - part / 2), newton->delta, start->y);
  vp_arena_free(&arena);
  return outcome;
}

/* A state that was saved between two steps meets the constraints only to the tolerances, and one
 * that was saved under another load not at all. It is put on them as a sudden motion would put it,
 * which carries the fields along. */
static vp_outcome project(vp_newton *newton, const vp_start *start, double h) {
  vp_system *system = newton->system;
  const int squeeze = size_of(&system->formulas, system->mechanics.dilation, VP_CENTRES);
  for (int i = 0, glides = 0; i < MOST_ITERATIONS;) {
    vp_outcome outcome = aim(newton, start, h);
    if (outcome != VP_SOLVED)
      return outcome;
    const double size = vp_vector_norm(&system->visible, newton->delta, start->weights);
    if (!(size > 0.01))
      return isnan(size) ? VP_NOT_FINITE : VP_SOLVED;
    const double strain = vp_system_number(system, (vp_state){.y = newton->delta}, squeeze);
    const double tolerance = start->tolerance->rtol;
    if (strain > tolerance && glides++ < MOST_GLIDES) {
      const double part = fmax(sqrt(6 * tolerance) / strain, 1.0 / (MOST_GLIDES + 1 - glides));
      if ((outcome = glide(newton, start, h, fmin(part, 1))) != VP_SOLVED)
        return outcome;
    } else {
      vp_vector_sum(&system->whole, 1, start->y, -1, newton->delta, start->y);
      i++;
    }
  }
  return VP_DIVERGED;
}

/* ---- Rates ---- */

/* Whether an active stress that reads the rate of dilation is all the viscosity that a plane has.
 */
static bool has_only_bulk_viscosity(vp_system *system) {
  const vp_mechanics *m = &system->mechanics;
  return system->grid.dim == 2 && m->has_stress && !m->has_drag &&
         (vp_traits(&system->formulas, m->active) & VP_ON_RATE) &&
         !(vp_traits(&system->formulas, m->shear) & VP_ON_RATE);
}

/* Whether the law's highest order fails to resist shear or compression. Then not every u is
 * allowed, and some combinations of the material's equations are constraints too. */
static bool may_jump(vp_system *system) {
  const vp_blend top = system->chain.row[system->chain.order];
  return has_only_bulk_viscosity(system) ||
         (system->chain.order > 0 && !system->mechanics.has_drag &&
          (top.b == 0 || top.b + top.c == 0));
}

/* Subtracts δ/h from y′, where δ solves the implicit step of length h for this right side. */
static vp_outcome correct_rates(vp_newton *newton, const vp_start *start, double h, mixture of,
                                bool renew, double enough) {
  if (!pose(newton, start, of))
    return VP_OUT_OF_MEMORY;
  vp_outcome outcome = renew ? vp_newton_prepare(newton, vp_start_state(start), 1 / h) : VP_SOLVED;
  if (outcome == VP_SOLVED)
    outcome = vp_newton_correct(newton, &(vp_accuracy){start->weights, enough, ACCURACY});
  if (outcome == VP_SOLVED)
    vp_vector_sum(&newton->system->whole, 1, start->yp, -1 / h, newton->delta, start->yp);
  return outcome;
}

/* The step is linearised about y. That differentiates the constraints exactly, and subtracts no
 * nearly equal states. A constant law is linear in y′, so the first solve settles it; the fluxes
 * are not, and take a few more. */
static vp_outcome find_rates(vp_newton *newton, const vp_start *start, double h) {
  vp_system *system = newton->system;
  double last = INFINITY, first = 0;
  bool slow = true;
  for (int i = 0; i < MOST_ITERATIONS; i++) {
    const mixture of = {1, i == 0 || !(may_jump(system) || start->is_slack), 0, i == 0 ? h : 0};
    const vp_outcome outcome = correct_rates(newton, start, h, of, slow, 0.5 * ACCURACY * first);
    if (outcome != VP_SOLVED)
      return outcome;
    const double size = vp_vector_norm(&system->visible, newton->delta, start->weights);
    if (!isfinite(size))
      return VP_NOT_FINITE;
    first = fmax(first, size);
    /* Below the second bound, y′ would change nothing within the fastest process's time. */
    if (size <= ACCURACY * first || size <= 1e-6 * INSTANT)
      return VP_SOLVED;
    slow = size > 0.25 * last;
    if (!newton->direct && size > 0.5 * last && size <= ROUGH_ACCURACY * first)
      return VP_SOLVED;
    last = size;
  }
  return VP_DIVERGED;
}

/* Where the balance itself has rates in it, what is left of it can hide beside the fields' rates.
 * So it is solved for by itself, for as long as that gains. */
static vp_outcome polish_rates(vp_newton *newton, const vp_start *start, double h) {
  vp_system *system = newton->system;
  const int balance = system->unknowns[system->fields].equation;
  double last = INFINITY;
  for (int i = 0; i < MOST_POLISHES && (vp_traits(&system->formulas, balance) & VP_ON_RATE); i++) {
    if (!pose(newton, start, (mixture){.matrix = 1}))
      return VP_OUT_OF_MEMORY;
    const double left = vp_largest(system, newton->residual, system->fields, system->axes);
    if (!(left > 0 && left < 0.1 * last) ||
        vp_newton_correct(newton, &(vp_accuracy){start->weights, 0,
                                                 may_jump(system) ? 1e-3 * ACCURACY : ACCURACY}) !=
            VP_SOLVED)
      break;
    vp_vector_sum(&system->whole, 1, start->yp, -1 / h, newton->delta, start->yp);
    last = left;
  }
  return VP_SOLVED;
}

/* How far u moves in the time h, against its size and the fields' departure. */
static double jump_size(const vp_system *system, const vp_start *start, double h) {
  vp_magnitudes sizes;
  vp_measure(start->tolerance, start->y, &sizes);
  return h * vp_largest(system, start->yp, system->fields, system->axes) /
         (sizes.displacement + sizes.departure * vp_grid_longest_side(&system->grid) +
          start->tolerance->atol);
}

/* If the law does not allow the given u, the implicit step moves it by an amount that does not
 * shrink with h. */
static vp_outcome find_rates_past_jumps(vp_newton *newton, const vp_start *start, double h,
                                        double rate) {
  vp_system *system = newton->system;
  for (int jumps = 0;; jumps++) {
    weigh(start);
    vp_outcome outcome = find_rates(newton, start, h);
    if (outcome == VP_DIVERGED && vp_newton_fall_back(newton)) {
      vp_vector_fill(&system->whole, 0, start->yp);
      outcome = find_rates(newton, start, h);
    }
    if (outcome != VP_SOLVED || !may_jump(system) || jumps == MOST_JUMPS ||
        jump_size(system, start, h) < fmin(100 * h * rate, 0.01))
      return outcome;
    if (jumps == 0 && start->at_rest)
      vp_notices_give(newton->notices, "the initial state jumped: this law does not resist some "
                                       "part of its motion, which therefore took no time");
    vp_vector_sum(&system->whole, 1, start->y, h, start->yp, start->y);
    vp_vector_fill(&system->whole, 0, start->yp);
    outcome = start->at_rest ? vp_rest_find(newton, start) : project(newton, start, h);
    if (outcome != VP_SOLVED)
      return outcome;
  }
}

/* Whether the drag holds something back for less than a thousand times h: a cell, where the law has
 * no viscosity to do so, or the whole body against its tethers. */
static bool is_slack(vp_newton *newton, const vp_start *start, double h) {
  vp_system *system = newton->system;
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const vp_mechanics *m = &system->mechanics;
  if (!m->has_drag)
    return false;
  vp_jacobian_aim(&newton->jacobian, vp_start_state(start), 1 / h);
  const int stiffness = size_of(f, vp_add(g, m->bulk_modulus, m->shear_modulus), VP_CENTRES);
  int rate = VP_ZERO;
  for (int axis = 0; axis < system->axes; axis++) {
    const vp_place place = vp_faces(axis);
    const int drag = vp_write_damping_term(system, system->tissue->drag, place);
    const int tether =
        size_of(f, vp_write_damping_term(system, system->tissue->tether, place), place);
    if (!(vp_traits(f, m->stress) & VP_ON_RATE))
      rate = vp_add(g, rate,
                    vp_div(g, vp_scale(g, pow(system->grid.spacing[axis], -2), stiffness),
                           vp_least(f, drag, place)));
    else if (m->mode_count > 0)
      rate = vp_add(g, rate, vp_div(g, tether, size_of(f, drag, place)));
  }
  return rate != VP_ZERO && 1e3 * h * vp_system_number(system, vp_start_state(start), rate) > 1;
}

/* The matrix is let go until the drag holds back what is left of its jump. */
static vp_outcome find_rates_past_slack(vp_newton *newton, const vp_start *start, double h) {
  vp_system *system = newton->system;
  const int squeeze = size_of(&system->formulas, system->mechanics.dilation_rate, VP_CENTRES);
  double last = INFINITY;
  for (int slides = 0;; slides++) {
    weigh(start);
    const vp_outcome outcome = correct_rates(newton, start, h, (mixture){1, 1, 1, 0}, true, 0);
    if (outcome != VP_SOLVED)
      return outcome;
    const double strain = h * vp_system_number(system, vp_start_state(start), squeeze);
    const double size = h * vp_vector_norm(&system->visible, start->yp, start->weights);
    if (slides == MOST_SLIDES || (strain < SLIDE && size > 0.9 * last) || !(size > 0))
      break;
    if (slides == 0 && start->at_rest && strain > SLIDE)
      vp_notices_give(newton->notices,
                      "the initial state jumped: in places there is next to no "
                      "drag, and the law has no viscosity, so the matrix moved at once");
    last = strain < SLIDE ? size : INFINITY;
    vp_vector_sum(&system->whole, 1, start->y, h * fmin(1, SLIDE / strain), start->yp, start->y);
    vp_vector_fill(&system->whole, 0, start->yp);
  }
  vp_vector_fill(&system->whole, 0, start->yp);
  return find_rates(newton, start, h);
}

/* Where the areal part of a law is of higher order than the shear part, their ratio grows without
 * bound as the step shortens, and rounding would swamp the shear. */
static double instant(vp_system *system, const vp_start *start, double rate) {
  double h = INSTANT / rate;
  if (!may_jump(system))
    return h;
  if (has_only_bulk_viscosity(system))
    return 1e-4 / rate;
  const double spacing = fmin(system->grid.spacing[0], system->grid.spacing[system->grid.dim - 1]);
  const double hold =
      spacing * spacing *
      vp_system_number(system, vp_start_state(start),
                       vp_sum(&system->formulas, system->mechanics.hold, VP_CENTRES));
  while (h < 1e-3 / rate) {
    vp_response response;
    vp_chain_respond(&system->chain, 1 / h, &response);
    if (fabs(response.sum.c) <= 1e5 * (response.sum.b + hold))
      break;
    h *= 10;
  }
  return h;
}

static double misfit_at(vp_newton *newton, const vp_start *start, double onset) {
  vp_system *system = newton->system;
  system->formulas.knobs[VP_KNOB_ONSET] = onset;
  return pose(newton, start, (mixture){.misfit = 1})
             ? vp_largest(system, newton->residual, system->fields, system->axes)
             : NAN;
}

/* Whether the edges bear on a matrix that has not felt them yet. A given u is taken to have. */
static bool is_sudden(vp_newton *newton, const vp_start *start) {
  vp_system *system = newton->system;
  vp_formulas *f = &system->formulas;
  int sum = VP_ZERO;
  for (int side = 0; side < 4; side++) {
    const vp_edge_parts *edge = &system->edges[side];
    const int demand =
        vp_mul(&f->graph, edge->mask, vp_add(&f->graph, edge->load, edge->displacement));
    sum = vp_add(&f->graph, sum, size_of(f, demand, vp_faces(vp_side_axis(side))));
  }
  if (sum == VP_ZERO || f->knobs[VP_KNOB_BEFORE] >= 0 ||
      !(vp_system_number(system, vp_start_state(start), sum) > 0))
    return false;
  if (start->at_rest)
    return system->mechanics.is_elastic ||
           vp_largest(system, start->y, system->fields, system->axes) == 0;
  const double without = misfit_at(newton, start, 0);
  return without <= misfit_at(newton, start, 1);
}

static bool has_moved_edge(const vp_system *system) {
  bool has = false;
  for (int side = 0; side < 4; side++)
    has = has || system->edges[side].displacement != VP_ZERO;
  return has;
}

static vp_outcome start_matrix(vp_newton *newton, vp_start *start, double rate) {
  vp_system *system = newton->system;
  const vp_mechanics *m = &system->mechanics;
  const double h = instant(system, start, rate);
  start->is_slack = is_slack(newton, start, h);
  if (start->is_slack)
    vp_newton_fall_back(newton);
  if (m->is_elastic && start->at_rest &&
      vp_largest(system, start->y, system->fields, system->axes) > 0)
    vp_notices_give(newton->notices,
                    "the initial displacement is not used: with a purely elastic law, %s decide it",
                    system->tissue->is_paper ? "n and rho" : "the fields");
  vp_outcome outcome = !m->is_elastic   ? vp_rest_centre(newton, start)
                       : start->at_rest ? VP_SOLVED
                                        : project(newton, start, h);
  if (outcome == VP_SOLVED && (start->at_rest || m->is_elastic))
    outcome = vp_rest_find(newton, start);
  if (outcome == VP_SOLVED && !m->is_elastic &&
      (!start->at_rest || system->is_network || has_moved_edge(system)))
    outcome = project(newton, start, h);
  if (outcome == VP_SOLVED && start->is_slack)
    return find_rates_past_slack(newton, start, h);
  if (outcome == VP_SOLVED)
    outcome = find_rates_past_jumps(newton, start, h, rate);
  return outcome == VP_SOLVED && (!newton->direct || may_jump(system))
             ? polish_rates(newton, start, h)
             : outcome;
}

vp_outcome vp_start_find(vp_newton *newton, vp_start *start) {
  vp_system *system = newton->system;
  vp_vector_fill(&system->whole, 0, start->yp);
  const double rate = fastest_rate(system, start);
  start->instant = INSTANT / rate;
  start->is_sudden = is_sudden(newton, start);
  system->formulas.knobs[VP_KNOB_ONSET] = !start->is_sudden;
  const bool was_direct = newton->direct;
  vp_outcome outcome = system->axes > 0 ? start_matrix(newton, start, rate) : VP_SOLVED;
  /* If KLU had to take over, nothing of the Krylov iteration's is kept. */
  if (!was_direct && newton->direct && system->mechanics.needs_prestress) {
    vp_vector_fill(&system->whole, 0, start->yp);
    newton->suspect = true;
    outcome = start_matrix(newton, start, rate);
  }
  newton->stale = newton->suspect = true;
  if (outcome != VP_SOLVED || system->formulas.graph.failed)
    return system->formulas.graph.failed ? VP_OUT_OF_MEMORY : outcome;
  /* Given ∂ₜu, a field's equation is explicit in its rate. */
  vp_newton_evaluate(newton, vp_start_state(start));
  vp_vector_sum(&(vp_space){&system->grid, system->fields, 1}, 1, start->yp, -1, newton->residual,
                start->yp);
  /* The first step has an error of about h² rate |y′|. */
  weigh(start);
  const double speed = vp_vector_norm(&system->visible, start->yp, start->weights);
  start->first_step = fmin(sqrt(0.1 / (rate * speed)), 0.1 / rate);
  return isfinite(speed) ? VP_SOLVED : VP_NOT_FINITE;
}
