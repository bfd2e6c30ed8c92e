/* Moves an array to another grid on the same domain. */
#ifndef VP_SOLVER_REGRID_H
#define VP_SOLVER_REGRID_H

#include "scheme/grid.h"
#include "viscopat.h"

typedef enum {
  VP_BY_WAVES,  /* keeps the waves that both grids hold, and drops the others */
  VP_BY_MEANS,  /* each cell takes the mean of what it covers, which makes no ripples */
  VP_BY_POINTS, /* interpolates, to eighth order up to the edges */
  VP_AS_DENSITY /* by waves, unless their ripples would come near zero; and then by means */
} vp_regrid_way;

typedef struct {
  const vp_grid *grid;
  vp_place place;
} vp_site;

/* A uniform array stays so to the last bit. Replaces VP_AS_DENSITY in `way` by what it came to, and
 * returns whether there was memory. */
bool vp_regrid(vp_site from, const double *array, vp_site to, double *result, vp_regrid_way *way);

/* The same for values on the centres, without padding. `along` is the axis of a displacement, which
 * changes sign at a wall, or -1. */
bool vp_regrid_values(const vp_simulation_options *from, const double *values,
                      const vp_simulation_options *to, double *result, vp_regrid_way way,
                      int along);

#endif
