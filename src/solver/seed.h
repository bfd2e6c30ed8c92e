/* The guard for faint seeds. A long implicit step damps a wave that should grow, and the error
 * estimate does not see a wave that is faint enough. So while there may be one, steps are kept
 * short beside the time in which it would grow. */
#ifndef VP_SOLVER_SEED_H
#define VP_SOLVER_SEED_H

#include "solver/clock.h"
#include "solver/notices.h"
#include "solver/tolerance.h"
#include "stability/advice.h"

typedef struct {
  double growth, speed; /* as in vp_advice */
  /* No one uniform state speaks for the run, so those two are taken as it goes: from the tissue as
   * it is in a few cells, now and at the time `until`. */
  bool is_local, is_still; /* the second: no term will change with time any more */
  double until, peak;
  double spent;   /* growth times, since growth began */
  bool may_hide;  /* a large departure may be inert, and nothing has been seen to grow yet */
  double slowest; /* the least that the largest rate of change has been meanwhile */
  bool was_seeded;
} vp_seed;

/* Begins to guard a run whose state has these sizes. */
void vp_seed_start(vp_seed *seed, const vp_magnitudes *sizes, bool at_rest);

/* Whether the state may yet hold a small seed of an instability. */
bool vp_seed_is_guarded(const vp_seed *seed, const vp_magnitudes *sizes);

/* A step that is about to be tried, or has just been taken. */
typedef struct {
  const vp_system *system;
  const vp_clock *clock;
  const vp_magnitudes *sizes;
  vp_state state;
  double t, h;
} vp_stride;

/* The longest step, or 0 for any; NaN if there was no memory. */
double vp_seed_limit(vp_seed *seed, vp_stride next, vp_notices *notices);

void vp_seed_follow(vp_seed *seed, vp_stride last);

#endif
