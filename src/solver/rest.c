#include "solver/rest.h"

#include <math.h>

enum { MOST_ITERATIONS = 30 };

static const double ACCURACY = 1e-6;

/* Adds a multiple of a mode to u. */
static bool move(vp_newton *newton, const vp_start *start, const vp_rigid_mode *mode, double by) {
  vp_system *system = newton->system;
  for (int axis = 0; axis < system->axes; axis++) {
    double *u = start->y + vp_array_at(system, system->fields + axis);
    if (!vp_system_array(system, vp_start_state(start), mode->along[axis],
                         system->unknowns[system->fields + axis].place, newton->delta))
      return false;
    vp_vector_sum(&(vp_space){&system->grid, 1, 1}, 1, u, by, newton->delta, u);
  }
  return true;
}

/* The moments are linear in a rigid motion. The modes are all but orthogonal, so each is put right
 * by itself, a few times over. */
vp_outcome vp_rest_centre(vp_newton *newton, const vp_start *start) {
  vp_system *system = newton->system;
  const vp_mechanics *m = &system->mechanics;
  const double size = vp_largest(system, start->y, system->fields, system->axes);
  double largest = 0;
  for (int pass = 0; pass < (m->mode_count < VP_MAX_MODES ? 1 : MOST_ITERATIONS) && !m->has_drag;
       pass++)
    for (const vp_rigid_mode *mode = m->modes; mode < m->modes + m->mode_count; mode++) {
      double numbers[2];
      vp_run run = vp_run_at(vp_start_state(start));
      run.numbers = numbers;
      const vp_result results[] = {{mode->moment, VP_TO_NUMBER, .index = 0},
                                   {mode->weight, VP_TO_NUMBER, .index = 1}};
      if (!vp_program_once(&system->formulas, 2, results, &run))
        return VP_OUT_OF_MEMORY;
      const double shift = numbers[0] == 0 ? 0 : -numbers[0] / numbers[1];
      if (!isfinite(shift))
        return VP_UNSOLVABLE;
      if (shift != 0 && !move(newton, start, mode, shift))
        return VP_OUT_OF_MEMORY;
      largest = fabs(shift) > fabs(largest) ? shift : largest;
    }
  if (start->at_rest && fabs(largest) > start->tolerance->rtol * size + start->tolerance->atol)
    vp_notices_give(
        newton->notices, "the initial displacement was shifted by %.3g: %s", largest,
        system->tissue->is_paper && !system->grid.wall[m->modes->axis > 0]
            ? "in a periodic domain the forces balance only if the mean of rho * u is zero"
        : m->is_held
            ? "the edges do not hold the matrix, so its tethers must bear the net force"
            : "nothing holds the matrix, so it is kept where its mean displacement is zero");
  return VP_SOLVED;
}

static bool set_inner(vp_system *system, vp_state state, const vp_start *start) {
  const vp_system *own = start->tolerance->system;
  const int count = own->whole.fields - own->visible.fields;
  vp_result results[VP_MAX_UNKNOWNS];
  for (int i = 0; i < count; i++) {
    const vp_unknown *inner = &system->unknowns[system->visible.fields + i];
    results[i] = (vp_result){inner->at_rest, VP_TO_VECTOR, .index = own->visible.fields + i,
                             .place = inner->place};
  }
  vp_run run = vp_run_at(state);
  run.vector = start->y;
  return count == 0 || vp_program_once(&system->formulas, count, results, &run);
}

/* Newton's method for the displacement w of one of the start's systems. */
static vp_outcome solve_for(vp_newton *newton, const vp_start *start, double *w) {
  vp_system *system = newton->system;
  const vp_state state = {w, NULL, start->y};
  vp_magnitudes sizes;
  vp_measure(start->tolerance, start->y, &sizes);
  for (int i = 0; i < MOST_ITERATIONS; i++) {
    sizes.displacement = vp_largest(system, w, 0, system->axes);
    vp_vector_fill(&(vp_space){&system->grid, 1, 1},
                   1 / vp_displacement_tolerance(start->tolerance, &sizes), start->weights);
    vp_newton_evaluate(newton, state);
    const bool is_linear = system->problem.purpose == VP_PRESTRESS;
    vp_outcome outcome = i > 0 && is_linear ? VP_SOLVED : vp_newton_prepare(newton, state, 1);
    if (outcome == VP_SOLVED)
      outcome = vp_newton_correct(newton, &(vp_accuracy){start->weights, 1e-5, ACCURACY});
    if (outcome != VP_SOLVED)
      return outcome;
    vp_vector_sum(&system->whole, 1, w, -1, newton->delta, w);
    const double size = vp_vector_norm(&system->visible, newton->delta, start->weights);
    if (!(size > 0.01))
      return isnan(size) ? VP_NOT_FINITE : VP_SOLVED;
  }
  return VP_DIVERGED;
}

static vp_outcome solve_apart(vp_newton *newton, const vp_start *start, vp_purpose purpose) {
  const vp_system *own = newton->system;
  vp_problem problem = own->problem;
  problem.purpose = purpose;
  vp_system *system;
  if (vp_system_create(&problem, &system, NULL) != VP_OK)
    return VP_OUT_OF_MEMORY;
  for (int knob = 0; knob < VP_OWN_KNOBS; knob++)
    system->formulas.knobs[knob] = own->formulas.knobs[knob];
  double *u = start->y + vp_array_at(own, own->fields),
         *w = purpose == VP_BALANCE ? u : newton->delta;
  if (purpose == VP_PRESTRESS)
    vp_vector_fill(&system->whole, 0, w);
  vp_newton apart;
  vp_notices unheard = {0};
  vp_outcome outcome = VP_OUT_OF_MEMORY;
  if (vp_newton_init(&apart, system, newton->direct ? VP_LINEAR_KLU : VP_LINEAR_KRYLOV, &unheard,
                     NULL) == VP_OK)
    outcome = solve_for(&apart, start, w);
  if (outcome == VP_SOLVED && !set_inner(system, (vp_state){w, NULL, start->y}, start))
    outcome = VP_OUT_OF_MEMORY;
  vp_newton_free(&apart);
  vp_system_free(system);
  return outcome;
}

vp_outcome vp_rest_find(vp_newton *newton, const vp_start *start) {
  vp_system *system = newton->system;
  if (system->mechanics.is_elastic)
    return solve_apart(newton, start, VP_BALANCE);
  if (system->mechanics.needs_prestress)
    return solve_apart(newton, start, VP_PRESTRESS);
  return set_inner(system, vp_start_state(start), start) ? VP_SOLVED : VP_OUT_OF_MEMORY;
}
