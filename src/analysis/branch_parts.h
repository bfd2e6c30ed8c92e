/* What a follower is made of, for the files that implement it. Within them, points and directions
 * are divided by `scales`, so that the plain product measures them. */
#ifndef VP_ANALYSIS_BRANCH_PARTS_H
#define VP_ANALYSIS_BRANCH_PARTS_H

#include "analysis/branch.h"

enum { VP_MOST_SYMMETRIES = VP_MAX_MODES + 2 };

struct vp_follower {
  vp_simulation *simulation; /* owns the model and the settings */
  int parameter;
  double low, high;
  size_t size, cells;
  vp_standing *usual, *here, *factored; /* the last is NULL while there are no factors */
  double shift;
  vp_rates rates;           /* of the last search at that shift */
  double fastest, timed_at; /* the size of the fastest rates, and the parameter when it was found */
  bool is_symmetric[2], out_of_memory;
  double conserved[VP_MAX_FIELDS][VP_MAX_FIELDS];
  bool conserves, conserved_varies;
  double excess[VP_MAX_FIELDS]; /* of each field's mean over its `uniform`, at the beginning */
  double *volumes;              /* of the cells, which add up to 1 */
  double *scales;
  double *symmetries; /* orthonormal directions in which a steady state stays steady */
  int symmetry_count;
  double left_out; /* the length of what the last solve took out */
  double *x, *step, *normal, *by_parameter, *packed;
  vp_misfit misfit;
  vp_arnoldi arnoldi;
  vp_arena arena;
};

void vp_follower_shrink(const vp_follower *self, const double *point, double *x);
void vp_follower_expand(const vp_follower *self, const double *x, double *point);

/* Puts `here` at x. */
vp_status vp_follower_visit(vp_follower *self, const double *x, vp_error *error);

/* Factors at x, and visits it. */
vp_status vp_follower_factor(vp_follower *self, const double *x, double shift, vp_error *error);

void vp_follower_find_symmetries(vp_follower *self, const double *x);

/* (A + σB)⁻¹ times G at x, which has been visited, or times A or B times a direction. Symmetries
 * are taken out. The conserved totals are the misfit of x's, the direction's own, and zero. */
void vp_follower_misfit(vp_follower *self, const double *x, double *image);
void vp_follower_by_state(vp_follower *self, const double *direction, double *image);
void vp_follower_by_rate(void *follower, const double *direction, double *image);

/* The mean of a field of x, in the field's own units. */
double vp_follower_mean(const vp_follower *self, const double *x, int field);

#endif
