#include "linear/multigrid/mesh.h"

#include "base/simd.h"

#include <string.h>

void vp_mesh_lay_out(vp_grid *mesh) {
  const ptrdiff_t stride = mesh->cells[0] + 2;
  mesh->width = mesh->cells[0];
  mesh->rows = mesh->cells[1];
  mesh->step[0] = 1;
  mesh->step[1] = mesh->dim == 2 ? stride : 0;
  mesh->origin = mesh->step[1] + 1;
  mesh->size = stride * (mesh->dim == 2 ? mesh->cells[1] + 2 : 1);
  vp_grid_divide(mesh);
}

/* Sets one ghost of a line of `count` items, each of `length` numbers, that starts at `first`. */
VP_INLINE void wrap_end(float *first, ptrdiff_t count, ptrdiff_t length, bool upper, bool wall,
                        bool zero) {
  float *last = first + (count - 1) * length;
  if (zero)
    memset(upper ? last : first - length, 0, (size_t)(upper ? 2 * length : length) * sizeof *last);
  else
    memcpy(upper == wall ? last + length : first - length, upper ? last : first,
           (size_t)length * sizeof *last);
}

void vp_mesh_wrap(const vp_grid *mesh, const vp_band *band, int normal, float *field) {
  const ptrdiff_t nx = mesh->cells[0], stride = mesh->step[1];
  const bool wall = mesh->wall[0], zero[2] = {wall && normal == 0, mesh->wall[1] && normal == 1};
  float *row = field + band->begin;
  for (ptrdiff_t left = band->rows; left > 0; left--, row += stride) {
    wrap_end(row, nx, 1, false, wall, zero[0]);
    wrap_end(row, nx, 1, true, wall, zero[0]);
  }
  if (mesh->dim == 1)
    return;
  if (band->row == 0)
    wrap_end(field + stride, mesh->cells[1], stride, false, mesh->wall[1], zero[1]);
  if (band->row + band->rows == mesh->cells[1])
    wrap_end(field + stride, mesh->cells[1], stride, true, mesh->wall[1], zero[1]);
}
