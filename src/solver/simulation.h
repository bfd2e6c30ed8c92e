/* What the store and the Lua binding need of a simulation, beyond the public interface.
 *
 * A simulation has two times. The integrator has *reached* the end of its last step; the fields
 * and the state are *shown* at vp_simulation_time, somewhere within that step. */
#ifndef VP_SOLVER_SIMULATION_H
#define VP_SOLVER_SIMULATION_H

#include "viscopat.h"

#include <stdbool.h>

/* The most cells in a grid, over both axes. */
#define VP_MAX_CELLS 16777216

/* Checks the options, reading no initial field and allocating nothing, and copies them to
 * `settings` with the defaults filled in. */
vp_status vp_simulation_settle(const vp_simulation_options *options,
                               vp_simulation_options *settings, vp_error *error);

static inline size_t vp_settings_cells(const vp_simulation_options *settings) {
  return settings->cells[0] * (settings->cells[1] > 0 ? settings->cells[1] : 1);
}

/* As vp_simulation_create, but the state is laid out as in the checkpoints of format 1. */
vp_status vp_simulation_create_format_1(const vp_model *model, const vp_simulation_options *options,
                                        vp_simulation **simulation, vp_error *error);

/* The options in force: defaults filled in, `linear` the solver in use, `initial` and `starts`
 * NULL. `boundary` is VP_WALL on every axis that is not periodic. An edge's `matrix` is
 * VP_EDGE_NONE only on a periodic axis or at a centre, and the simulation owns its texts. */
const vp_simulation_options *vp_simulation_settings(const vp_simulation *simulation);
const vp_model *vp_simulation_model(const vp_simulation *simulation);

/* vp_simulation_advance to a time up to this one takes no step. */
double vp_simulation_reached(const vp_simulation *simulation);

/* The integrator's unknowns without padding: each field, u, then the material's inner variables.
 * Their layout and number depend on the law, the edges and the terms. */
size_t vp_simulation_state_size(const vp_simulation *simulation);

/* Copies y and y′ at the time shown. `yp` may be NULL. */
void vp_simulation_state(const vp_simulation *simulation, double *y, double *yp);

/* F(y, y′) for any y and y′. Does not change the run. */
vp_status vp_simulation_residual(vp_simulation *simulation, const double *y, const double *yp,
                                 double *residual, vp_error *error);

/* Carries on from a state y that the same problem had at time t. */
vp_status vp_simulation_restore(vp_simulation *simulation, double t, const double *y,
                                vp_error *error);

/* As vp_simulation_restore, but the state is the beginning of a new run. */
vp_status vp_simulation_begin_at(vp_simulation *simulation, double t, const double *y,
                                 vp_error *error);

/* The same run from its beginning, on another grid, to other tolerances or at another order.
 * `simulation` is only read. The new one does not check its grid. */
vp_status vp_simulation_again(const vp_simulation *simulation, const vp_simulation_options *options,
                              vp_simulation **again, vp_error *error);

/* What a checkpoint keeps of the run's check of its grid: this many numbers, or 0 if it is off.
 * After vp_simulation_restore, give them back; if they do not fit, the check starts over. */
size_t vp_simulation_check_size(const vp_simulation *simulation);
void vp_simulation_save_check(const vp_simulation *simulation, double *saved);
void vp_simulation_restore_check(vp_simulation *simulation, size_t size, const double *saved);

/* Whether no field changes faster than `tolerance` at the time shown. A state that would not
 * last if it were disturbed is never steady. */
bool vp_simulation_is_steady(vp_simulation *simulation, double tolerance);

/* Gives the check of the grid an error that was measured for the time t, in place of its estimate.
 */
void vp_simulation_measured(vp_simulation *simulation, double t, double error);

/* Leaves a notice if the fields shown depend on the grid, and one if a density is negative;
 * each at most once. */
void vp_simulation_check_resolution(vp_simulation *simulation);

typedef struct {
  size_t peaks;
  double amplitude;  /* the range, halved */
  double wavenumber; /* angular, of the strongest mode; 0 if there are no peaks */
} vp_pattern;

/* `field` is a name that vp_simulation_values takes, or NULL for the tissue's main field. */
vp_status vp_simulation_pattern(const vp_simulation *simulation, const char *field,
                                vp_pattern *pattern, vp_error *error);

typedef struct {
  long steps, failed_steps, residuals, jacobians, newton_iterations, linear_iterations;
  double seconds;                       /* spent starting and stepping */
  double check_seconds;                 /* and, beyond that, on checking the grid */
  double step_size;                     /* of the last step */
  double least_strain, greatest_strain; /* normal strains, over the run so far */
} vp_stats;

vp_stats vp_simulation_stats(const vp_simulation *simulation);

#endif
