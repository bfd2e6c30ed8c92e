/* A tissue's equations for three small waves on its uniform state, with no grid.
 *
 * The waves have the sizes a, b and c. Every quantity is a series in them, with one term for each
 * of a, b, ab, c, ac, bc and abc, which are numbered 1 to 7 by their bits. A term varies in space
 * as exp(ik·x). The equations are the simulation's own formulas, in which a stencil's slope is read
 * as ik, and its interpolation as doing nothing. */
#ifndef VP_ANALYSIS_ONSET_SERIES_H
#define VP_ANALYSIS_ONSET_SERIES_H

#include "scheme/system.h"

#include <complex.h>

/* A term that stands alone, for the linear equations; and the number of terms with it. */
enum { VP_LONE_TERM = 0, VP_SERIES_TERMS = 8 };

typedef struct vp_series_step vp_series_step;

typedef struct {
  vp_simulation_options settings;
  vp_system *system;
  double state[VP_MAX_FIELDS];
  const char *flaw; /* why the equations have no such series, or NULL */
  int step_count, *steps;
  vp_series_step *at; /* by node */
  vp_arena arena;
} vp_series;

/* Free it whether or not this succeeds, and do not move it. */
vp_status vp_series_init(vp_series *series, const vp_model *model, int dim, vp_error *error);
void vp_series_free(vp_series *series);

/* One term of each equation, from that term of each unknown and of its rate. The terms that it is a
 * product of are those of earlier calls. Where k is zero, and nothing holds the matrix in place,
 * the equations for u are those that keep its mean still. */
void vp_series_term(vp_series *series, int term, const double k[2], const double complex *y,
                    const double complex *rate, double complex *equations);

#endif
