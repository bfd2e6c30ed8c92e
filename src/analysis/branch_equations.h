/* A simulation's system at one value of a parameter, as equations G(x) = 0 for what stands still.
 *
 * In a solid, or with a tether, x is y, and y′ = 0. A fluid's u grows for ever, and with it the
 * part of each inner variable that is a multiple of the strain. There x holds v in u's place, and
 * the inner variables without that part. A disturbance δ that grows at the rate λ has
 * (A + λB) δ = 0, where A = ∂G/∂x.
 *
 * Vectors here are those of the system's whole space. */
#ifndef VP_ANALYSIS_BRANCH_EQUATIONS_H
#define VP_ANALYSIS_BRANCH_EQUATIONS_H

#include "linear/direct.h"

typedef struct {
  vp_model *model;
  vp_system *system;
  bool is_fluid;
  bool slides; /* only drag holds a solid, so its rigid modes are neutral */
  vp_program *flow, *change;
  double *y, *yp, *dy, *dyp; /* the state, and room for a change of it */
  vp_jacobian jacobian;
  vp_direct *direct;
  vp_arena arena;
} vp_standing;

/* G, or a change of it. */
typedef struct {
  double *rows;
  double moments[VP_MAX_MODES];
} vp_misfit;

/* Borrows the settings. */
vp_status vp_standing_create(const vp_model *model, const vp_simulation_options *settings,
                             int parameter, double value, vp_standing **standing, vp_error *error);
void vp_standing_free(vp_standing *standing);

/* Fails, and says why, if steady states make no sense here or cannot be isolated. */
vp_status vp_standing_check(vp_standing *standing, vp_error *error);

/* Whether a pattern is as steady after a shift along an axis. */
bool vp_standing_is_symmetric(vp_standing *standing, int axis);

/* Turns a simulation's y into x. */
void vp_standing_adopt(vp_standing *standing, double *y, const double *yp);

/* Makes what is in `y`, which is an x, the state at which all that follows is taken. */
void vp_standing_place(vp_standing *standing);

static inline vp_state vp_standing_state(const vp_standing *standing) {
  return (vp_state){standing->y, standing->yp, NULL};
}

void vp_standing_residual(vp_standing *standing, vp_misfit *misfit);

/* A or B times what is in `dy`, which is spoilt. Returns whether there was memory. */
bool vp_standing_change(vp_standing *standing, bool by_rate, vp_misfit *misfit);

/* Factors A + shift·B, for a shift above 0. */
vp_status vp_standing_factor(vp_standing *standing, double shift, vp_error *error);

/* Solves with those factors, and spoils the moments. The result is in `dy`. */
void vp_standing_solve(vp_standing *standing, vp_misfit *misfit);

/* The orthogonal projector, fields × fields, onto the weights with which the fields' totals add up
 * to something that is conserved. Returns whether there was memory. */
bool vp_standing_conserved(vp_standing *standing, double projector[][VP_MAX_FIELDS]);

#endif
