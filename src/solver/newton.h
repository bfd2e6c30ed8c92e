/* Newton's method for an implicit step, on either linear solver. */
#ifndef VP_SOLVER_NEWTON_H
#define VP_SOLVER_NEWTON_H

#include "linear/direct.h"
#include "linear/krylov.h"
#include "solver/notices.h"

typedef enum {
  VP_SOLVED,
  VP_DIVERGED,     /* the iteration did not converge */
  VP_NOT_FINITE,   /* the residual overflowed, or a term is not a number */
  VP_UNSOLVABLE,   /* the matrix is singular */
  VP_STALLED,      /* the Krylov iteration did not converge */
  VP_OUT_OF_MEMORY /* in KLU */
} vp_outcome;

typedef struct {
  vp_system *system;
  vp_notices *notices;
  vp_jacobian jacobian;
  vp_direct *direct; /* the one in use, if it is there */
  vp_krylov *krylov;
  /* Above second order, a step from a smooth state takes these instead, at half the cost. */
  struct {
    vp_program *test;
    vp_jacobian jacobian;
    vp_krylov *krylov;
    bool is_in_use;
  } smooth;
  /* The balance's diagonal where it can change, as it was factored and as it is now. */
  struct {
    vp_program *program;
    double *then, *now;
  } stiffness;
  double *residual, *delta, moments[VP_MAX_MODES];
  bool stale;         /* the factors must be renewed */
  bool suspect;       /* and their pivots too */
  double contraction; /* the last ratio of one correction to the one before */
  int unchecked;      /* steps since then */
  double strictness;  /* divides the Krylov iteration's tolerance */
  double stalls;      /* of the Krylov iteration, lately */
  double setbacks;    /* steps that were retried after it had misled Newton's, lately */
  bool has_stalled, too_large;
  long residuals, jacobians, iterations, linear_iterations;
  vp_arena arena;
} vp_newton;

/* Free it after a failure too. */
vp_status vp_newton_init(vp_newton *newton, vp_system *system, vp_linear linear,
                         vp_notices *notices, vp_error *error);
void vp_newton_free(vp_newton *newton);

/* F(y₀ + e, y′₀ + cj e) = 0, to be solved for the correction e. */
typedef struct {
  const double *y0, *yp0;
  double cj;
  const double *weights;
  double tolerance; /* of e, in the weighted norm */
  bool is_retry;
  double *correction;
  double *y, *yp; /* scratch */
} vp_implicit_step;

vp_outcome vp_newton_solve(vp_newton *newton, const vp_implicit_step *step);

/* Puts KLU in the Krylov solver's place, with a notice. Returns false if it is there already, or
 * does not fit in memory. */
bool vp_newton_fall_back(vp_newton *newton);

/* The parts of an iteration. Evaluate sets `residual` and `moments`. Prepare takes the Jacobian at
 * a state, which must last while it is used, and readies the linear solver. Correct sets `delta` to
 * J⁻¹ residual. */
void vp_newton_evaluate(vp_newton *newton, vp_state state);
vp_outcome vp_newton_prepare(vp_newton *newton, vp_state state, double cj);
vp_outcome vp_newton_correct(vp_newton *newton, const vp_accuracy *accuracy);

#endif
