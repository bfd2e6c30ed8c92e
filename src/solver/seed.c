#include "solver/seed.h"

#include <math.h>

/* A departure below this part of the fields is a seed, until it has had this many growth times:
 * enough to rise from rounding to a pattern, were it growing at half the fastest rate. */
static const double SEED_SIZE = 0.05, SEED_TIME = 80;

/* A larger departure may be inert, and hide a seed, if it was given at the start or comes from the
 * edges or from terms of place. It does so until the change has become this many times faster than
 * its slowest, and is no longer minute. That proves nothing while a term changes in time. */
static const double TAKE_OFF = 4;

/* The longest step for a seed, in growth times. */
static const double SEED_STEP = 0.5;

/* A departure below the first is rounding, and a term that changes by less than the second is
 * still. */
static const double LOST = 1e-13, STILL = 1e-3;

/* Local rates serve for this many steps, and come from this many cells along each axis. */
enum { STEPS_AHEAD = 16, ON_A_LINE = 7, ON_A_PLANE = 3 };

static bool is_small(const vp_magnitudes *sizes) {
  return sizes->departure < SEED_SIZE;
}

void vp_seed_start(vp_seed *seed, const vp_magnitudes *sizes, bool at_rest) {
  *seed = (vp_seed){.growth = seed->growth,
                    .speed = seed->speed,
                    .is_local = seed->is_local,
                    .is_still = true,
                    .until = -1,
                    .may_hide = seed->is_local || (at_rest && !is_small(sizes)),
                    .slowest = INFINITY,
                    .was_seeded = sizes->departure > LOST};
}

static bool may_be_seeded(const vp_seed *seed, const vp_magnitudes *sizes) {
  return sizes->departure > 0 || (seed->is_local && seed->was_seeded);
}

bool vp_seed_is_guarded(const vp_seed *seed, const vp_magnitudes *sizes) {
  return seed->growth > 0 && may_be_seeded(seed, sizes) && (is_small(sizes) || seed->may_hide) &&
         seed->spent < SEED_TIME;
}

/* The cell of this number among `count` that are spread along an axis. */
static ptrdiff_t spread(const vp_grid *grid, int axis, ptrdiff_t number, ptrdiff_t count) {
  return (2 * number + 1) * grid->cells[axis] / (2 * count);
}

static bool survey(vp_stride at, double t, vp_advice *fastest) {
  const vp_system *system = at.system;
  const vp_grid *grid = &system->grid;
  const ptrdiff_t most = grid->dim == 1 ? ON_A_LINE : ON_A_PLANE;
  const ptrdiff_t nx = grid->cells[0] < most ? grid->cells[0] : most,
                  ny = grid->cells[1] < most ? grid->cells[1] : most;
  for (ptrdiff_t k = 0; k < nx * ny; k++) {
    const ptrdiff_t x = spread(grid, 0, k % nx, nx), y = spread(grid, 1, k / nx, ny);
    const double site[3] = {((double)x + 0.5) * grid->spacing[0],
                            ((double)y + 0.5) * grid->spacing[1], t};
    double fields[VP_MAX_FIELDS];
    for (int i = 0; i < system->fields; i++)
      fields[i] = at.state.y[vp_array_at(system, i) + vp_grid_index(grid, x, y)];
    if (!vp_model_advise_locally(system->problem.model, site, fields, system->problem.settings,
                                 fastest))
      return false;
  }
  return true;
}

/* A seed gets its time afresh when growth comes back, or is far faster than it has been. */
static bool look_ahead(vp_seed *seed, vp_stride next, vp_notices *notices) {
  const bool is_timed = next.system->is_timed;
  vp_advice now = {0};
  if (is_timed && !survey(next, next.t, &now))
    return false;
  seed->is_still = vp_clock_is_still(next.clock, next.t, STILL, 1);
  seed->until =
      fmin(next.t + fmax(STEPS_AHEAD * next.h, seed->is_still ? next.t / 2 : 0), next.clock->stop);
  vp_advice both = now;
  if (!survey(next, fmin(seed->until, next.clock->last), &both))
    return false;
  seed->growth = both.growth;
  seed->speed = both.speed;
  if (seed->growth == 0 || seed->growth > 2 * seed->peak) {
    seed->spent = 0;
    seed->peak = seed->growth;
  }
  if (seed->was_seeded && now.makes_pattern && next.sizes->departure < LOST) {
    seed->was_seeded = false;
    vp_notices_give(notices,
                    "at t = %.6g, the uniform state has become unstable, but the disturbance that "
                    "the run began with has faded away. So rounding decides when a pattern comes, "
                    "or if one does; start nearer that time, or let a term vary a little with x",
                    next.t);
  }
  return true;
}

/* Growth that is still far off shortens the steps, and is then looked for again nearer by. */
double vp_seed_limit(vp_seed *seed, vp_stride next, vp_notices *notices) {
  const bool is_due = seed->until < fmin(next.t + 2 * next.h, next.clock->stop) ||
                      (!seed->is_still && seed->until > next.t + 4 * STEPS_AHEAD * next.h);
  if (seed->is_local && seed->may_hide && may_be_seeded(seed, next.sizes) && is_due &&
      !look_ahead(seed, next, notices))
    return NAN;
  return vp_seed_is_guarded(seed, next.sizes) ? SEED_STEP / fmax(seed->growth, seed->speed) : 0;
}

/* The first growth time is left out, since a material at rest takes a while to get going. */
void vp_seed_follow(vp_seed *seed, vp_stride last) {
  const bool watches = vp_seed_is_guarded(seed, last.sizes) && seed->may_hide;
  seed->spent += seed->growth * last.h;
  if (!watches || !seed->is_still)
    return;
  if (is_small(last.sizes) && !seed->is_local) {
    seed->may_hide = false;
  } else if (seed->spent > 1) {
    const double rate = vp_relative_rate(last.system, last.sizes, last.state.yp);
    seed->slowest = fmin(seed->slowest, rate);
    const double visible = SEED_SIZE * SEED_SIZE * seed->growth;
    seed->may_hide = rate < fmax(TAKE_OFF * seed->slowest, visible);
  }
}
