/* The multigrid's own layout of a grid: single precision, with one layer of ghost cells that repeat
 * the far side or mirror the near one.
 *
 * A stencil is then one loop over consecutive indices. It also runs over the ghosts between the
 * rows, which vp_mesh_wrap then overwrites. A value on a face has the index of the cell below it. A
 * 1D mesh has one row, and a step of 0 in y. */
#ifndef VP_LINEAR_MULTIGRID_MESH_H
#define VP_LINEAR_MULTIGRID_MESH_H

#include "scheme/grid.h"

/* In place of an axis: the field is mirrored at every wall. */
enum { VP_CENTRED = -1 };

/* Fills in the layout from `dim` and `cells`. */
void vp_mesh_lay_out(vp_grid *mesh);

/* Sets the ghosts that copy this band's cells. A field on the faces normal to the axis `normal` is
 * zero on that axis's walls. */
void vp_mesh_wrap(const vp_grid *mesh, const vp_band *band, int normal, float *field);

#endif
