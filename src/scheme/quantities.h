/* What a user can read from a state, and how a given displacement gets onto the faces. */
#ifndef VP_SCHEME_QUANTITIES_H
#define VP_SCHEME_QUANTITIES_H

#include "scheme/system.h"

/* The names, one by one, and then NULL. */
const char *vp_quantity_name(const vp_system *system, size_t index);

/* One of them on the cells' centres, without padding. `scratch` is one array. Returns whether there
 * was memory. */
bool vp_quantity(vp_system *system, vp_state state, size_t index, double *scratch, double *values);

/* The normal force on an edge, and its mean outward displacement. Returns likewise. */
bool vp_edge_measure(vp_system *system, vp_state state, vp_side side, double *force,
                     double *displacement);

/* Sets a component of u from its values on the centres, such that a smooth one reads back the same.
 * `scratch` holds one value for each cell, and is left with what reads back. */
void vp_displacement_load(const vp_system *system, int axis, const double *values, double *scratch,
                          double *array);

#endif
