/* How growing waves act on one another, as they leave the uniform state.
 *
 * A little past an onset, a wave grows as exp(ψt + ik·x) with Re ψ > 0. A product of such waves has
 * the sum of their k and of their ψ, which is no root, so the equations give it by one linear
 * solve. Nothing is projected out: conserved totals and neutral roots take care of themselves.
 * Products that resonate with a wave grow as 1/Re ψ towards the onset, and their residues are the
 * coefficients of the amplitude equation. lua/viscopat/onset/limit.lua takes that limit. */
#ifndef VP_ANALYSIS_ONSET_H
#define VP_ANALYSIS_ONSET_H

#include "viscopat.h"

#include <complex.h>

enum { VP_MAX_MEETINGS = 4 };

/* A wave along x, and another at an angle, each of size 1 in the field. */
typedef struct {
  double cosine;         /* given */
  double complex pair;   /* the field's part in the product of the two */
  double complex triple; /* and in that product times the second wave's conjugate */
} vp_meeting;

typedef struct {
  int dim, field, count;
  double k;
  double complex root; /* given to a few digits of its real part, and then refined */
  vp_meeting meetings[VP_MAX_MEETINGS];
  char obstacle[200]; /* why there are no results; empty if there are */
} vp_waves;

/* A product that the equations do not determine is NaN. */
vp_status vp_waves_meet(const vp_model *model, vp_waves *waves, vp_error *error);

#endif
