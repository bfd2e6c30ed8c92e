/* Fields whose sources all depend on each other, directly or not. While two of them react faster
 * than cj, solving for one at a time would miss their slow common change, and GMRES would underrate
 * its error by as much. The preconditioner then solves for them together. */
#ifndef VP_LINEAR_PRECONDITIONER_REACTIONS_H
#define VP_LINEAR_PRECONDITIONER_REACTIONS_H

#include "base/simd.h"
#include "linear/multigrid/mixture.h"
#include "scheme/jacobian.h"

/* A field's own equation in the preconditioner. */
typedef struct {
  vp_equation equation;
  vp_program *pose; /* its right side */
  float *profile;   /* the field, kept away from zero; the unknown is relative to this */
  double scale;
  int knobs;
} vp_field_solver;

/* Sets a band of an array on the `grid` to the change that the unknown stands for. */
VP_INLINE void vp_field_take(const vp_field_solver *solver, const vp_grid *mesh,
                             const vp_band *band, const float *relative, double unit,
                             const vp_grid *grid, double *array) {
  const ptrdiff_t count = grid->cells[0];
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++) {
    const ptrdiff_t i = vp_grid_index(mesh, 0, y);
    const float *profile = solver->profile + i;
    double *row = array + y * grid->width;
    VP_SIMD
    for (ptrdiff_t k = 0; k < count; k++)
      row[k] = unit * (profile[k] * relative[i + k]);
  }
}

typedef struct {
  int fields[VP_MAX_FIELDS]; /* as many as the mixture counts */
  const vp_field_solver *solvers;
  vp_system *system;
  vp_mixture mixture;
  vp_program *slopes, *pose;
  double *found;  /* the slopes */
  bool is_joined; /* at the last setting up */
} vp_reaction;

/* Sets, for each field, the first one of those that it reacts with, itself included. */
void vp_reactions_find(vp_system *system, int *first);

/* `fields`, `solvers` and the mixture's count are set. Returns whether there was memory. Free it
 * either way. `known` says which unknowns will have been found before. */
bool vp_reaction_init(vp_reaction *reaction, vp_jacobian *jacobian, const bool *known,
                      const vp_levels *levels, vp_arena *arena);
void vp_reaction_free(vp_reaction *reaction);

/* The fields' own equations must be set up, with no reactions in them. */
void vp_reaction_set_up(vp_reaction *reaction, vp_state at);

/* As vp_preconditioner_apply, for these fields. */
void vp_reaction_solve(const vp_reaction *reaction, const double *r, const double *weights,
                       double norm, double *x);

/* A field's row of r − J x, where x is what has been found before it. */
int vp_remaining_row(const vp_jacobian *jacobian, int field, const bool *known);

#endif
