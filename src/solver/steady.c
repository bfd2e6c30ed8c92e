/* Whether a run has come to a steady state. */
#include "solver/gauge.h"
#include "solver/outlook.h"

#include <math.h>

/* A fluid that stays within its edges may flow for ever. Then it is v that must stand still. */
static bool may_keep_flowing(vp_system *system) {
  bool may = system->axes > 0 && !system->tissue->is_paper && !vp_remembers_shape(system);
  for (int side = 0; side < 4; side++)
    may = may && !system->grid.moves[side / 2][side % 2];
  return may;
}

/* Within a step of first order v is constant, so its size is held against that in an earlier one.
 */
static bool has_settled(vp_simulation *simulation, double speed, double tolerance) {
  const vp_integrator *integrator = &simulation->integrator;
  vp_flow *flow = &simulation->flow;
  if (flow->step != integrator->steps) {
    const double allowed = tolerance * (integrator->shown - flow->t);
    *flow = (vp_flow){integrator->steps, integrator->shown, speed,
                      fabs(speed - flow->speed) <= allowed};
  }
  return flow->has_settled;
}

/* Like atol, the tolerance is meant for a size of 1. In a tissue it shrinks with a smaller field,
 * and for u with a shorter domain. */
static double unit_of(const vp_simulation *simulation, int array) {
  const vp_system *system = simulation->system;
  if (system->tissue->is_paper)
    return 1;
  return fmin(1, array < system->fields ? simulation->integrator.sizes.scale[array]
                                        : vp_grid_longest_side(&system->grid));
}

static double fastest(const vp_simulation *simulation, const double *rates, int first, int count) {
  double rate = 0;
  for (int i = first; i < first + count; i++)
    rate = fmax(rate, vp_largest(simulation->system, rates, i, 1) / unit_of(simulation, i));
  return rate;
}

/* Slow change is not enough. It must not be speeding up, as it does from rest or away from an
 * unstable state; and a seed must have had its time to grow. */
bool vp_simulation_is_steady(vp_simulation *simulation, double tolerance) {
  vp_system *system = simulation->system;
  const vp_integrator *integrator = &simulation->integrator;
  const double *rates = vp_values(integrator->yp);
  const double speed = fastest(simulation, rates, system->fields, system->axes);
  const bool flows = speed > tolerance;
  const int count = flows ? system->fields : system->visible.fields;
  const double rate = fastest(simulation, rates, 0, count);
  if (!(rate <= tolerance) || (flows && !may_keep_flowing(system)) ||
      vp_integrator_is_seed(integrator, tolerance) ||
      !vp_integrator_is_undriven(integrator, tolerance))
    return false;
  simulation->was_slow_at = integrator->steps;
  if (integrator->last_step == 0)
    return vp_largest(system, rates, 0, system->whole.fields) == 0;
  /* The first steps are too short to show which way the rate is going. */
  if (integrator->steps < integrator->steps_at_origin + 4)
    return false;
  return rate <= fastest(simulation, vp_integrator_earlier_rates(integrator), 0, count) &&
         (!flows || has_settled(simulation, speed, tolerance)) && vp_outlook_is_calm(simulation);
}
