/* What counts as a small error.
 *
 * With the usual weights, 1/(rtol |y| + atol), a perturbation below the tolerances is invisible,
 * and long implicit steps damp it even where it should grow. So errors are weighed against the
 * state's departure from uniformity whenever that is the smaller, down to rounding. And atol is
 * meant for a field of size 1: it shrinks with one that is typically smaller. */
#ifndef VP_SOLVER_TOLERANCE_H
#define VP_SOLVER_TOLERANCE_H

#include "scheme/system.h"

typedef struct {
  vp_system *system;
  double rtol, atol;
  double typical[VP_MAX_FIELDS]; /* from the first state: see typical.h */
} vp_tolerance;

typedef struct {
  vp_extent field[VP_MAX_FIELDS];
  double scale[VP_MAX_FIELDS]; /* the largest magnitude, but no less than the typical one */
  double displacement;         /* the largest component of u */
  double departure; /* the largest range: a field's against its scale, u's against the domain */
} vp_magnitudes;

/* A field's atol. */
double vp_tolerance_floor(const vp_tolerance *tolerance, int field);

void vp_measure(const vp_tolerance *tolerance, const double *y, vp_magnitudes *sizes);

/* The largest magnitude in `count` arrays of y or y′, from number `first` on. */
double vp_largest(const vp_system *system, const double *y, int first, int count);

/* The largest rate of change, in the terms of `departure`. */
double vp_relative_rate(const vp_system *system, const vp_magnitudes *sizes, const double *yp);

/* The error that u may have. */
double vp_displacement_tolerance(const vp_tolerance *tolerance, const vp_magnitudes *sizes);

/* Sets the weights of the fields, u and the hidden variables, for vp_vector_norm. */
void vp_weigh(const vp_tolerance *tolerance, const vp_magnitudes *sizes, const double *y,
              double *weights);

#endif
