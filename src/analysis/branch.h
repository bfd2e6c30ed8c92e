/* The steps from which a branch of steady states is made.
 *
 * A point is a list: the x of branch_equations.h without padding, and then the parameter. A
 * direction is laid out alike.
 *
 * One factorisation of A + σB, with σ near the slowest rates, serves each point. It gives the
 * slow growth rates there, and preconditions Newton's method on the way to the next point. It stays
 * regular at folds and branch points, and in spite of conserved totals and of translations, which
 * are taken out of what it returns. */
#ifndef VP_ANALYSIS_BRANCH_H
#define VP_ANALYSIS_BRANCH_H

#include "analysis/branch_equations.h"
#include "analysis/branch_spectrum.h"

typedef struct vp_follower vp_follower;

/* The parameter will stay near the range from `low` to `high`. */
vp_status vp_follower_create(const vp_model *model, const vp_simulation_options *options,
                             const char *parameter, double low, double high, vp_follower **follower,
                             vp_error *error);
void vp_follower_free(vp_follower *follower);

/* The numbers in a point. */
size_t vp_follower_size(const vp_follower *follower);

/* The equations at some value within the range. */
const vp_standing *vp_follower_equations(const vp_follower *follower);

/* Fills in a point, whose parameter is given, from a simulation's y and y′. */
void vp_follower_adopt(vp_follower *follower, const double *y, const double *yp, double *point);

/* The reverse. A fluid's u is zero. */
void vp_follower_release(vp_follower *follower, const double *point, double *y);

/* Takes the conserved totals from a point, and the sizes of the unknowns and of the rates. This
 * comes before all that follows. */
vp_status vp_follower_begin(vp_follower *follower, const double *point, vp_error *error);

/* The product in which steps and angles are measured. The range has the length 1, and so has a
 * change of a field by its own size. */
double vp_follower_dot(const vp_follower *follower, const double *a, const double *b);

/* Moves a point onto the branch: at right angles to `normal` or, if that is NULL, at the same
 * parameter. */
vp_status vp_follower_correct(vp_follower *follower, const double *normal, double *point,
                              vp_error *error);

/* Replaces a direction by the branch's, of length 1 and on the same side. */
vp_status vp_follower_tangent(vp_follower *follower, const double *point, double *direction,
                              vp_error *error);

/* Without those of translations and of conserved totals. */
vp_status vp_follower_rates(vp_follower *follower, const double *point, vp_rates *rates,
                            vp_error *error);

/* The disturbance whose rate is nearest to zero, with the length 1. Its fields vary like `shape`,
 * which has a value for each cell, or is NULL. */
vp_status vp_follower_mode(vp_follower *follower, const double *point, const double *shape,
                           double *direction, vp_error *error);

/* As vp_quantity. */
vp_status vp_follower_quantity(vp_follower *follower, const double *point, size_t index,
                               double *values, vp_error *error);

#endif
