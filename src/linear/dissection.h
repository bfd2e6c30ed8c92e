/* An order of elimination that keeps the factors of a 2D matrix sparse.
 *
 * Nested dissection cuts the unknowns in two, orders each half in the same way, and puts the cut
 * last. KLU's own orderings need half as much arithmetic again, or more. METIS would serve, but it
 * sets signal handlers and reseeds rand(). */
#ifndef VP_LINEAR_DISSECTION_H
#define VP_LINEAR_DISSECTION_H

#include "linear/sparse.h"

/* Fills `order` with the matrix's unknowns; `fill` gets the entries that L will have. Returns false
 * if out of memory. */
bool vp_dissect(const vp_sparse *matrix, const vp_grid *grid, int *order, double *fill);

#endif
