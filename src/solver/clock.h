/* What the terms will do in time. An error estimate sees only the ends of a step, so it cannot know
 * of a pulse between them. The clock looks ahead instead, by interval arithmetic on the formulas.
 *
 * A *switch* is a time at which a comparison changes somewhere on the grid. The run stops a few
 * roundings after it, at `stop`, and until then the terms read a time just before it. So an output
 * at the time of a switch always shows the state that has not felt it yet. */
#ifndef VP_SOLVER_CLOCK_H
#define VP_SOLVER_CLOCK_H

#include "scheme/system.h"

typedef struct vp_lookout vp_lookout;

typedef struct {
  double first, last;  /* the times that terms may read, between two switches */
  double stop;         /* infinite while no switch is in sight, as `last` is */
  vp_lookout *lookout; /* NULL if nothing reads t */
} vp_clock;

/* Returns whether there was memory. Free it either way. */
bool vp_clock_init(vp_clock *clock, vp_system *system);
void vp_clock_free(vp_clock *clock);

/* Begins at a time at which a run has shown its state, or at 0. */
void vp_clock_set(vp_clock *clock, double t);

/* Sets `stop`, if a switch comes within `span` after t. Returns how much of the span it searched.
 */
double vp_clock_search(vp_clock *clock, double t, double span);

/* Whether t is the stop, as far as rounding can tell. */
bool vp_clock_is_due(const vp_clock *clock, double t);

/* Goes on beyond the stop. */
void vp_clock_pass(vp_clock *clock);

/* The longest step from t, up to `wanted`, that passes over no pulse and no stop. */
double vp_clock_limit(vp_clock *clock, vp_state state, double t, double wanted);

/* Whether, from t on, what the terms make of time changes by no more than this part. `unit` is the
 * size of the smallest field. */
bool vp_clock_is_still(const vp_clock *clock, double t, double tolerance, double unit);

#endif
