/* Time stepping by IDA's backward differences, with the Newton iteration of newton.h. */
#ifndef VP_SOLVER_INTEGRATOR_H
#define VP_SOLVER_INTEGRATOR_H

#include "solver/clock.h"
#include "solver/newton.h"
#include "solver/nvector.h"
#include "solver/seed.h"

typedef struct {
  vp_newton newton;
  vp_tolerance tolerance;
  vp_seed seed;
  /* IDA's clock starts again at each `origin`, so that its first steps can be short. */
  double origin, elapsed, last_step;
  vp_clock clock;
  double first_step, instant; /* as in vp_start, as is the next */
  bool is_sudden;
  bool is_due;  /* the clock's stop has been reached */
  double ramp;  /* while a jump is under way, how long that takes; and else 0 */
  double shown; /* the time of y and y′ */
  N_Vector y, yp, scratch;
  vp_magnitudes sizes; /* at the beginning of the last step */
  vp_outcome trouble;  /* the latest of the last step's failed iterations, if any */
  int attempts;        /* at the last step */
  long steps, failed_steps, steps_at_origin;
  void *ida;
  SUNContext context;
  struct _generic_SUNNonlinearSolver solver;
  struct _generic_SUNNonlinearSolver_Ops operations;
  vp_arena arena;
} vp_integrator;

/* It must not move. Free it after a failure too. */
vp_status vp_integrator_init(vp_integrator *integrator, vp_system *system,
                             const vp_simulation_options *settings, const vp_advice *advice,
                             vp_notices *notices, vp_error *error);
void vp_integrator_free(vp_integrator *integrator);

/* Starts at time t from what has been put in y; see vp_start for `at_rest`. */
vp_outcome vp_integrator_start(vp_integrator *integrator, double t, bool at_rest);

/* Takes a step, and shows the time reached, also if it fails. */
bool vp_integrator_step(vp_integrator *integrator);

static inline double vp_integrator_reached(const vp_integrator *integrator) {
  return integrator->is_due ? integrator->clock.stop : integrator->origin + integrator->elapsed;
}

/* Shows a time within the last step. */
void vp_integrator_show(vp_integrator *integrator, double t);

/* The state at the time shown. Also sets the system's clock to that. */
vp_state vp_integrator_state(const vp_integrator *integrator);

/* y′ at the beginning of the last step, in the scratch vector. */
const double *vp_integrator_earlier_rates(const vp_integrator *integrator);

/* Whether a state that is steady to this tolerance may yet hold a small seed of an instability. */
bool vp_integrator_is_seed(const vp_integrator *integrator, double tolerance);

/* Whether no pulse, switch or load is still to come after the time shown; see vp_clock_is_still. */
bool vp_integrator_is_undriven(const vp_integrator *integrator, double tolerance);

#endif
