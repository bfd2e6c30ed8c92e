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

/* A set of edges, with a bit for each vp_side. */
typedef unsigned vp_sides;

/* Sets the ghosts that copy this band's cells. A field on the faces normal to the axis `normal` is
 * zero on that axis's walls. On the `held` ones it repeats the face beside them instead, and a
 * field on centres changes sign. */
void vp_mesh_wrap(const vp_grid *mesh, const vp_band *band, int normal, vp_sides held,
                  float *field);

/* The same for the periodic axes alone. */
void vp_mesh_close(const vp_grid *mesh, const vp_band *band, float *field);

/* Where a band begins if it includes the faces on the lower edges. */
static inline ptrdiff_t vp_mesh_begin(const vp_grid *mesh, const vp_band *band) {
  return band->begin - 1 - (band->row == 0 && mesh->wall[1] ? mesh->step[1] : 0);
}

static inline vp_band vp_mesh_whole(const vp_grid *mesh) {
  return (vp_band){0, 0, mesh->rows, mesh->origin,
                   vp_grid_index(mesh, mesh->width, mesh->rows - 1)};
}

#endif
