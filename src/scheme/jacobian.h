/* The exact Jacobian ∂F/∂y + cj ∂F/∂y′, from the system's formulas by the chain rule.
 *
 * The material's inner variables are eliminated, point by point. What is left acts on the changes
 * of the fields and of u alone, and has the same shape for every law. */
#ifndef VP_SCHEME_JACOBIAN_H
#define VP_SCHEME_JACOBIAN_H

#include "scheme/system.h"

typedef struct {
  vp_system *system;
  bool is_smooth; /* it is that of the fields' smooth equations, and so not quite exact */
  double cj;
  vp_state at;                  /* where it was taken; the vectors are the caller's */
  int reach[VP_MAX_FIELDS + 2]; /* how many cells away a change of each unknown is felt */
  vp_keep keep;
  vp_program *prepare, *apply, *moments, *reduce, *recover;
} vp_jacobian;

/* Free it after a failure too. The second serves while the system's `smoothness` is positive. */
vp_status vp_jacobian_init(vp_jacobian *jacobian, vp_system *system, vp_error *error);
vp_status vp_jacobian_init_smooth(vp_jacobian *jacobian, vp_system *system, vp_error *error);
void vp_jacobian_free(vp_jacobian *jacobian);

/* Says where it is to be taken, at the time that the system's knob holds; and takes it there. A
 * linear solver may turn knobs of its own between the two. */
void vp_jacobian_aim(vp_jacobian *jacobian, vp_state at, double cj);
void vp_jacobian_update(const vp_jacobian *jacobian);

/* out = J x, for the visible space. `imposed` and `found` are as in vp_run. */
void vp_jacobian_apply(const vp_jacobian *jacobian, const double *x, double *out,
                       const double *imposed, double *found);

/* The changes of the rigid modes' moments. */
void vp_jacobian_moments(const vp_jacobian *jacobian, const double *x, double *moments);

/* To solve for the whole δy, given the right-hand side r: reduce puts the reduced right-hand side
 * in the visible part of `delta`, and reduces the given `moments` likewise; a linear solver
 * replaces that by its solution; and recover fills in the rest. */
void vp_jacobian_reduce(const vp_jacobian *jacobian, const double *r, double *delta,
                        double *moments);
void vp_jacobian_recover(const vp_jacobian *jacobian, const double *r, double *delta);

/* ---- For linear solvers that need programs of their own ---- */

/* Which changes to follow. */
typedef struct {
  const bool *varies; /* by visible unknown; NULL for all */
  bool with_right;    /* the inner variables' equations have VP_TARGET as their right sides */
  int stress;         /* if not 0, this stands for the change of the mean normal stress */
  bool is_smooth;     /* a field's equation changes as its smooth one does */
} vp_variation;

/* Replaces each result's node by its change, as a formula in VP_DELTA. */
void vp_jacobian_vary(vp_system *system, vp_variation variation, int count, vp_result *results);

/* Compiles formulas in δ, whose coefficients later updates keep current. NULL if memory runs out.
 */
vp_program *vp_jacobian_compile(vp_jacobian *jacobian, int count, vp_result *results);

/* The results that give the visible equations, and after them, if asked, the moments. Returns how
 * many there are. */
int vp_jacobian_rows(const vp_system *system, bool with_moments, vp_result *results);

#endif
