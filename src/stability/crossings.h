/* Where roots of the dispersion relation cross a line Re ψ = level. */
#ifndef VP_STABILITY_CROSSINGS_H
#define VP_STABILITY_CROSSINGS_H

#include "base/polynomial.h"
#include "stability/dispersion.h"

/* A resultant and its derivative give six values of q for each root, in the compression branch.
 * The shear branch, the real crossings and the poles fit in what is added. */
enum { VP_MAX_CROSSINGS = 16 * VP_POLY_TERMS };

/* Values of q > 0, ascending, between neighbours of which no root crosses the line. Some may be no
 * crossing. `q` has room for VP_MAX_CROSSINGS. Returns how many. */
int vp_crossings(const vp_dispersion *dispersion, double level, double *q);

#endif
