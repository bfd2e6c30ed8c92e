/* A run may all but stop beside an unstable pattern, and leave it long afterwards; or be slow only
 * for its units of time. Nothing in its rates shows that yet, so a disturbed copy goes ahead to
 * see.
 */
#include "solver/outlook.h"

#include "base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The disturbance, as a part of each field. It is well above the copy's rtol, since long steps damp
 * what is below that. The copy has left once it is this far from where it began. */
static const double DISTURBANCE = 1e-4, RTOL = 1e-6, FAR = 3e-3;

/* The copy runs this many times as long as the run has, or as it takes to slow to half the run's
 * rate. It is speeding up if it changes this many times faster than it did at its slowest. */
static const double HORIZON = 100, SPEED_UP = 3;

/* A rate below this part of the disturbance's is only rounding, and no copy slows to half of it. */
static const double ROUNDING = 1e-10;

/* A copy that comes to rest this far away shows that the run has some way to go. */
static const double ELSEWHERE = 0.02;

/* An oscillation may use up the copy's steps while it is still small. It is growing if its fastest
 * change is this much greater in the last third of them than in the third before. */
static const double SWELL = 1.2;

enum { MODES = 8, THIRD = 700, MOST_STEPS = 3 * THIRD };

/* Smooth, so that it reaches the slow modes and leaves no roughness in a field that is only
 * carried. Its mean reaches the uniform mode. A density keeps its zeros. */
static bool disturb(const vp_simulation *simulation, double *y) {
  const vp_system *system = simulation->system;
  const vp_grid *grid = &system->grid;
  const vp_modes modes[2] = {grid->wall[0] ? VP_MODES_EVEN : VP_MODES_PERIODIC,
                             grid->wall[1] ? VP_MODES_EVEN : VP_MODES_PERIODIC};
  double *noise = calloc((size_t)vp_grid_count(grid), sizeof *noise);
  bool done = noise;
  for (int i = 0; done && i < system->fields; i++) {
    done = vp_random_field((uint64_t)i, MODES, simulation->settings.cells, modes, noise, NULL) ==
           VP_OK;
    for (ptrdiff_t cell = 0; cell < vp_grid_count(grid); cell++) {
      double *value = y + vp_array_at(system, i) +
                      vp_grid_index(grid, cell % grid->cells[0], cell / grid->cells[0]);
      *value +=
          DISTURBANCE * (noise[cell] + (i % 2 ? -0.3 : 0.5)) *
          (system->tissue->fields[i].is_signed ? simulation->integrator.sizes.scale[i] : *value);
    }
  }
  free(noise);
  return done;
}

/* The largest magnitude in any field of a vector, against that field's scale. */
static double size_of(const vp_simulation *simulation, const double *vector) {
  double size = 0;
  for (int i = 0; i < simulation->system->fields; i++)
    size = fmax(size, vp_largest(simulation->system, vector, i, 1) /
                          simulation->integrator.sizes.scale[i]);
  return size;
}

static vp_outlook look_ahead(const vp_simulation *simulation, vp_simulation *copy,
                             const double *start) {
  const vp_integrator *ahead = &copy->integrator;
  const double now = simulation->integrator.shown;
  const double own_rate = size_of(simulation, vp_values(simulation->integrator.yp));
  double horizon = now + HORIZON * (now - simulation->origin.t);
  double slowest = INFINITY, distance = 0, busy_until = 0, *change = vp_values(ahead->scratch);
  double fastest[3] = {0};
  int steps = 0;
  while (ahead->shown < horizon && steps < MOST_STEPS && vp_simulation_step(copy, NULL) == VP_OK) {
    const double rate = size_of(simulation, vp_values(ahead->yp));
    slowest = fmin(slowest, rate);
    fastest[steps / THIRD] = fmax(fastest[steps / THIRD], rate);
    steps++;
    if (own_rate > ROUNDING * fastest[0] && slowest > own_rate / 2)
      horizon = fmax(horizon, now + HORIZON * (ahead->shown - now));
    vp_vector_sum(&copy->system->visible, 1, vp_values(ahead->y), -1, start, change);
    distance = size_of(simulation, change);
    if (!(rate * (ahead->shown - now) > FAR))
      continue;
    busy_until = ahead->shown;
    if (distance > FAR && rate > SPEED_UP * slowest)
      return (vp_outlook){.restless_until = busy_until, .is_unstable = true};
  }
  if (steps == MOST_STEPS && fastest[2] > SWELL * fastest[1] &&
      fastest[2] * (ahead->shown - now) > DISTURBANCE)
    return (vp_outlook){.restless_until = horizon, .is_unstable = true};
  /* A creep that goes on for ever is as steady as the run will get. */
  const bool settles = distance > ELSEWHERE && busy_until < ahead->shown;
  return (vp_outlook){.restless_until = settles ? busy_until : 0};
}

bool vp_outlook_is_calm(vp_simulation *simulation) {
  const vp_integrator *integrator = &simulation->integrator;
  const vp_system *system = simulation->system;
  vp_outlook *outlook = &simulation->outlook;
  if (integrator->shown < outlook->restless_until)
    return false;
  *outlook = (vp_outlook){0};
  /* A start that is exactly uniform and at rest has nothing that could grow. */
  vp_magnitudes at_first;
  vp_measure(&integrator->tolerance, simulation->origin.y, &at_first);
  if (at_first.departure == 0 && integrator->sizes.departure == 0 &&
      size_of(simulation, vp_values(integrator->yp)) == 0)
    return true;
  const size_t size = (size_t)vp_array_at(system, system->whole.fields) * sizeof(double);
  const vp_origin from = {integrator->shown, aligned_alloc(VP_BLOCK * sizeof(double), size), false};
  vp_simulation_options options = simulation->settings;
  options.rtol = RTOL;
  options.atol = fmin(options.atol, 1e-3 * RTOL);
  options.max_steps = MOST_STEPS;
  vp_simulation *copy = NULL;
  if (from.y && disturb(simulation, memcpy(from.y, vp_values(integrator->y), size)) &&
      vp_simulation_twin(simulation, &options, &from, NULL, &copy, NULL) == VP_OK)
    *outlook = look_ahead(simulation, copy, from.y);
  vp_simulation_free(copy);
  free(from.y);
  return outlook->restless_until == 0;
}

void vp_outlook_report(vp_simulation *simulation) {
  if (!simulation->outlook.is_unstable || simulation->found_unstable ||
      simulation->integrator.steps > simulation->was_slow_at + 1)
    return;
  simulation->found_unstable = true;
  vp_notices_give(&simulation->notices,
                  "at t = %.6g, the run has all but stopped, but is not steady: the state is "
                  "unstable, and a slightly disturbed copy leaves it. Run for longer, or add "
                  "vp.noise to a start that is symmetric",
                  simulation->integrator.shown);
}
