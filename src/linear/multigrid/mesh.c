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

typedef enum { REPEAT, MIRROR, NEGATE, ZERO_FACE, COPY_FACE } rule;

/* Sets one ghost of a line of `count` items, each of `length` numbers, that starts at `first`. */
VP_INLINE void wrap_end(float *first, ptrdiff_t count, ptrdiff_t length, bool upper, rule how) {
  float *last = first + (count - 1) * length, *own = upper ? last : first;
  float *ghost = upper == (how != REPEAT) ? last + length : first - length;
  const size_t size = (size_t)length * sizeof *last;
  if (how == ZERO_FACE) {
    memset(upper ? last : ghost, 0, upper ? 2 * size : size);
  } else if (how == NEGATE) {
    for (ptrdiff_t i = 0; i < length; i++)
      ghost[i] = -own[i];
  } else {
    if (how == COPY_FACE && upper && count > 1)
      memcpy(last, last - length, size);
    memcpy(ghost, own, size);
  }
}

static rule rule_of(const vp_grid *mesh, int side, int normal, vp_sides held) {
  if (!mesh->wall[side / 2])
    return REPEAT;
  if (held >> side & 1)
    return normal == side / 2 ? COPY_FACE : normal == VP_CENTRED ? NEGATE : MIRROR;
  return normal == side / 2 ? ZERO_FACE : MIRROR;
}

VP_INLINE void wrap_rows(const vp_grid *mesh, float *row, ptrdiff_t rows, rule lower, rule upper) {
  const ptrdiff_t count = mesh->cells[0], stride = mesh->step[1];
  for (; rows > 0; rows--, row += stride) {
    wrap_end(row, count, 1, false, lower);
    wrap_end(row, count, 1, true, upper);
  }
}

static void wrap_columns(const vp_grid *mesh, const vp_band *band, rule lower, rule upper,
                         float *field) {
  const ptrdiff_t stride = mesh->step[1];
  if (mesh->dim == 2 && band->row == 0)
    wrap_end(field + stride, mesh->cells[1], stride, false, lower);
  if (mesh->dim == 2 && band->row + band->rows == mesh->cells[1])
    wrap_end(field + stride, mesh->cells[1], stride, true, upper);
}

void vp_mesh_wrap(const vp_grid *mesh, const vp_band *band, int normal, vp_sides held,
                  float *field) {
  const rule left = rule_of(mesh, 0, normal, held), right = rule_of(mesh, 1, normal, held);
  if (left == REPEAT)
    wrap_rows(mesh, field + band->begin, band->rows, REPEAT, REPEAT);
  else if (left == MIRROR && right == MIRROR)
    wrap_rows(mesh, field + band->begin, band->rows, MIRROR, MIRROR);
  else
    wrap_rows(mesh, field + band->begin, band->rows, left, right);
  wrap_columns(mesh, band, rule_of(mesh, 2, normal, held), rule_of(mesh, 3, normal, held), field);
}

void vp_mesh_close(const vp_grid *mesh, const vp_band *band, float *field) {
  const ptrdiff_t begin = vp_mesh_begin(mesh, band) + 1;
  if (!mesh->wall[0])
    wrap_rows(mesh, field + begin, band->rows + (begin < band->begin), REPEAT, REPEAT);
  if (!mesh->wall[1])
    wrap_columns(mesh, band, REPEAT, REPEAT, field);
}
