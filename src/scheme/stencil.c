#include "scheme/stencil.h"

#include "base/simd.h"

#include <string.h>

/* Lagrange's, for points at ±1, ±3, … half cells. */
double vp_middle_weight(int half, int k) {
  double above = 1, below = 2;
  for (int j = 0; j < half; j++)
    if (j != k) {
      above *= (2 * j + 1) * (2 * j + 1);
      below *= (2 * j + 1) * (2 * j + 1) - (2 * k + 1) * (2 * k + 1);
    }
  return above / below;
}

static double slope_weight(int half, int k) {
  return 2 * vp_middle_weight(half, k) / (2 * k + 1);
}

static double weight_of(vp_operator op, double spacing, int k) {
  double sum = 0;
  switch (op.kind) {
  case VP_SLOPE:
    return slope_weight(op.half, k) / spacing;
  case VP_MIDDLE:
    return vp_middle_weight(op.half, k);
  case VP_WINDOW:
    return 0.5 / op.half;
  case VP_SHARPEN:
    for (int j = k; j < op.half; j++)
      sum += slope_weight(op.half, j);
    return k == 0 ? sum / 2 : sum;
  default:
    return 1;
  }
}

/* The points for one slot. Returns whether they are simply its neighbours. */
static bool find_points(const vp_grid *grid, vp_operator op, ptrdiff_t slot, vp_points *points) {
  const bool to_faces = op.place != VP_CENTRES, from_faces = !to_faces || op.kind == VP_SHARPEN;
  const ptrdiff_t position = vp_grid_position(grid, op.axis, to_faces, slot);
  bool plain = position == slot;
  points->slot = slot;
  for (int k = 0; k < op.half; k++)
    for (int upper = 0; upper < 2; upper++) {
      const ptrdiff_t wanted = position + (upper ? k + !from_faces : -k - !to_faces);
      bool mirrored;
      const ptrdiff_t image = vp_grid_image(grid, op.axis, from_faces, wanted, &mirrored);
      const bool flips = (op.kind == VP_SLOPE && !upper) != (mirrored && from_faces);
      plain = plain && image == wanted && !mirrored;
      points->at[k][upper] = (image - slot) * grid->step[op.axis];
      points->factor[k][upper] = op.kind == (upper ? VP_BELOW : VP_ABOVE) ? 0 : flips ? -1 : 1;
    }
  return plain;
}

void vp_stencil_init(vp_stencil *stencil, const vp_grid *grid, vp_operator op) {
  *stencil = (vp_stencil){.op = op, .period = grid->wall[op.axis] ? 0 : grid->cells[op.axis]};
  for (int k = 0; k < op.half; k++)
    stencil->weight[k] = weight_of(op, grid->spacing[op.axis], k);
  const ptrdiff_t slots = vp_grid_slots(grid, VP_CORNERS, op.axis), half = op.half;
  for (ptrdiff_t slot = 0; slot < slots; slot++) {
    vp_points points;
    if (!find_points(grid, op, slot, &points))
      stencil->ends[stencil->end_count++] = points;
    if (slot == half && slot < slots - half - 2)
      slot = slots - half - 2;
  }
  vp_grid endless = *grid;
  endless.cells[op.axis] = 4 * half;
  (void)find_points(&endless, op, 2 * half, &stencil->inside);
}

VP_INLINE double combine(const double *weight, const vp_points *p, int half, const double *from) {
  double sum =
      weight[0] * (p->factor[0][0] * from[p->at[0][0]] + p->factor[0][1] * from[p->at[0][1]]);
  _Pragma("GCC unroll 4") for (int k = 1; k < half; k++) sum +=
      weight[k] * (p->factor[k][0] * from[p->at[k][0]] + p->factor[k][1] * from[p->at[k][1]]);
  return sum;
}

VP_INLINE void sweep_block(const double *weight, const vp_points *p, int half,
                           const double *restrict from, double *restrict to) {
  VP_SIMD
  for (ptrdiff_t j = 0; j < VP_BLOCK; j++)
    to[j] = combine(weight, p, half, from + j);
}

/* A local copy cannot alias the result, and so stays in registers. */
VP_INLINE void copy_points(const vp_stencil *stencil, const vp_points *points, int half,
                           double *weight, vp_points *p) {
  for (int k = 0; k < half; k++) {
    weight[k] = stencil->weight[k];
    for (int upper = 0; upper < 2; upper++) {
      p->at[k][upper] = points->at[k][upper];
      p->factor[k][upper] = points->factor[k][upper];
    }
  }
}

/* From `begin` to `end`. The first and last blocks overlap the aligned ones between them, so that
 * nothing outside is read. */
VP_INLINE void sweep(const vp_stencil *stencil, const vp_points *points, int half,
                     const double *restrict from, double *restrict to, ptrdiff_t begin,
                     ptrdiff_t end) {
  vp_points p;
  double weight[VP_MAX_HALF];
  copy_points(stencil, points, half, weight, &p);
  if (end - begin < VP_BLOCK) {
    for (ptrdiff_t i = begin; i < end; i++)
      to[i] = combine(weight, &p, half, from + i);
    return;
  }
  ptrdiff_t i = (begin + VP_BLOCK - 1) & -VP_BLOCK;
  if (i > begin)
    sweep_block(weight, &p, half, from + begin, to + begin);
  for (; i + VP_BLOCK <= end; i += VP_BLOCK)
    sweep_block(weight, &p, half, from + i, to + i);
  if (i < end)
    sweep_block(weight, &p, half, from + end - VP_BLOCK, to + end - VP_BLOCK);
}

/* A periodic row's last and first blocks are laid side by side, so one block across that seam makes
 * all its ends. Several rows are laid out first, since a load cannot be fed by two fresh stores. */
VP_INLINE void across_seams(const vp_stencil *stencil, int half, ptrdiff_t width, ptrdiff_t rows,
                            const double *from, double *to) {
  enum { SIDE = VP_BLOCK / 2, ROWS = 16 };
  _Static_assert(SIDE >= (int)VP_MAX_HALF, "half a block holds a row's ends");
  const ptrdiff_t cells = stencil->period;
  _Alignas(64) double seams[ROWS][2 * VP_BLOCK], made[VP_BLOCK];
  double weight[VP_MAX_HALF];
  vp_points p;
  copy_points(stencil, &stencil->inside, half, weight, &p);
  for (; rows > 0; rows -= ROWS) {
    const ptrdiff_t count = rows < ROWS ? rows : ROWS;
    for (ptrdiff_t y = 0; y < count; y++, from += width) {
      memcpy(seams[y], from + cells - VP_BLOCK, sizeof made);
      memcpy(seams[y] + VP_BLOCK, from, sizeof made);
    }
    for (ptrdiff_t y = 0; y < count; y++, to += width) {
      sweep_block(weight, &p, half, seams[y] + SIDE, made);
      memcpy(to + cells - SIDE, made, sizeof made / 2);
      memcpy(to, made + SIDE, sizeof made / 2);
    }
  }
}

VP_INLINE void along_x(const vp_stencil *stencil, int half, ptrdiff_t width, ptrdiff_t rows,
                       const double *from, double *to) {
  const ptrdiff_t before = -stencil->inside.at[half - 1][0],
                  after = stencil->inside.at[half - 1][1];
  const ptrdiff_t count = rows * width;
  sweep(stencil, &stencil->inside, half, from, to, before, count - after);
  if (half > 1 && stencil->period >= VP_BLOCK) {
    across_seams(stencil, half, width, rows, from, to);
    return;
  }
  for (int end = 0; end < stencil->end_count; end++) {
    vp_points p;
    double weight[VP_MAX_HALF];
    copy_points(stencil, &stencil->ends[end], half, weight, &p);
    for (ptrdiff_t i = stencil->ends[end].slot; i < count; i += width)
      to[i] = combine(weight, &p, half, from + i);
  }
}

VP_INLINE void along_y(const vp_stencil *stencil, int half, ptrdiff_t width, ptrdiff_t row,
                       ptrdiff_t rows, const double *from, double *to) {
  const vp_points *end = stencil->ends, *last = end + stencil->end_count;
  for (ptrdiff_t done = 0; done < rows;) {
    while (end < last && end->slot < row + done)
      end++;
    const bool at_end = end < last && end->slot == row + done;
    const ptrdiff_t stop = at_end                                 ? done + 1
                           : end < last && end->slot < row + rows ? end->slot - row
                                                                  : rows;
    sweep(stencil, at_end ? end : &stencil->inside, half, from, to, done * width, stop * width);
    done = stop;
  }
}

VP_INLINE void apply_with(const vp_stencil *stencil, int half, ptrdiff_t width, ptrdiff_t row,
                          ptrdiff_t rows, const double *from, double *to) {
  if (stencil->op.axis == 0)
    along_x(stencil, half, width, rows, from, to);
  else
    along_y(stencil, half, width, row, rows, from, to);
}

VP_KERNEL static void apply(const vp_stencil *stencil, ptrdiff_t width, ptrdiff_t row,
                            ptrdiff_t rows, const double *from, double *to) {
  if (stencil->op.half == 1)
    apply_with(stencil, 1, width, row, rows, from, to);
  else if (stencil->op.half == 2)
    apply_with(stencil, 2, width, row, rows, from, to);
  else if (stencil->op.half == 3)
    apply_with(stencil, 3, width, row, rows, from, to);
  else
    apply_with(stencil, 4, width, row, rows, from, to);
}

void vp_stencil_apply(const vp_stencil *stencil, const vp_grid *grid, ptrdiff_t row, ptrdiff_t rows,
                      const double *from, double *to) {
  apply(stencil, grid->width, row, rows, from, to);
}
