#include "linear/multigrid/levels.h"

#include "base/simd.h"

#include <math.h>

/* An axis is coarsened when its spacing is within this factor of the finest. */
static const double ANISOTROPY = 1.45;

/* Position i lies at (i + offset) cells from the domain's edge. */
static double coarse_position(ptrdiff_t i, double ratio, double offset) {
  return ((double)i + offset) * ratio - offset;
}

static void plan_transfer(vp_transfer *transfer, ptrdiff_t fine, ptrdiff_t coarse, bool on_faces,
                          vp_arena *arena) {
  const double ratio = (double)coarse / (double)fine, offset = on_faces ? 1 : 0.5;
  transfer->halves = fine == 2 * coarse;
  transfer->down = vp_arena_take(arena, (size_t)coarse, sizeof(vp_taps));
  transfer->up = vp_arena_take(arena, (size_t)fine, sizeof(vp_taps));
  if (arena->failed)
    return;
  for (ptrdiff_t i = 0; i < fine; i++) {
    const double position = coarse_position(i, ratio, offset), below = floor(position);
    transfer->up[i] = (vp_taps){{(int)below, (int)below + 1},
                                {(float)(1 - (position - below)), (float)(position - below)}};
  }
  for (ptrdiff_t j = 0; j < coarse; j++) {
    const ptrdiff_t first = (ptrdiff_t)floor(((double)j - 1 + offset) / ratio - offset + 1e-6) + 1;
    for (int tap = 0; tap < VP_TAPS; tap++) {
      const ptrdiff_t i = first + tap;
      const double distance = fabs(coarse_position(i, ratio, offset) - (double)j);
      transfer->down[j].at[tap] = (int)(i < fine ? i : fine);
      transfer->down[j].weight[tap] = (float)(ratio * fmax(0, 1 - distance));
    }
  }
}

/* Returns false if the grid is one cell already. */
static bool coarsen(const vp_grid *fine, vp_grid *coarse) {
  double finest = INFINITY;
  for (int axis = 0; axis < 2; axis++)
    if (fine->cells[axis] > 1)
      finest = fmin(finest, fine->spacing[axis]);
  *coarse = *fine;
  for (int axis = 0; axis < 2; axis++)
    if (fine->cells[axis] > 1 && fine->spacing[axis] <= ANISOTROPY * finest) {
      coarse->cells[axis] = (fine->cells[axis] + 1) / 2;
      coarse->spacing[axis] *= (double)fine->cells[axis] / (double)coarse->cells[axis];
    }
  vp_mesh_lay_out(coarse);
  return isfinite(finest);
}

void vp_levels_init(vp_levels *levels, const vp_grid *grid, vp_arena *arena) {
  levels->unit = grid->dim == 2 ? fmin(grid->spacing[0], grid->spacing[1]) : grid->spacing[0];
  levels->at[0].grid = *grid;
  vp_mesh_lay_out(&levels->at[0].grid);
  levels->count = 1;
  for (vp_level *level = levels->at;; level++, levels->count++) {
    level->rows = vp_level_field(level, arena);
    for (int i = 0; i < 2; i++) {
      const double spacing = level->grid.spacing[i] / levels->unit;
      level->stiffness[i] = level->grid.cells[i] > 1 ? (float)(1 / (spacing * spacing)) : 0;
      level->x[i] = vp_level_field(level, arena);
      level->b[i] = vp_level_field(level, arena);
      level->spare[i] = vp_level_field(level, arena);
    }
    if (!coarsen(&level->grid, &level[1].grid))
      return;
    for (int axis = 0; axis < 2; axis++)
      for (int on_faces = 0; on_faces < 2; on_faces++)
        plan_transfer(&level->transfer[axis][on_faces], level->grid.cells[axis],
                      level[1].grid.cells[axis], on_faces, arena);
  }
}

VP_INLINE void restrict_row(const vp_transfer *along, ptrdiff_t count, const float *from,
                            float *to) {
  if (along->halves) {
    const vp_taps *taps = along->down;
    const int skip = taps->at[0] + 1; /* on faces the taps begin one later, and the last is zero */
    const float a = skip ? 0 : taps->weight[0], b = taps->weight[1 - skip];
    const float c = taps->weight[2 - skip], d = taps->weight[3 - skip];
    VP_SIMD
    for (ptrdiff_t j = 0; j < count; j++)
      to[j] = (a * from[2 * j - 1] + b * from[2 * j]) + (c * from[2 * j + 1] + d * from[2 * j + 2]);
    return;
  }
  for (ptrdiff_t j = 0; j < count; j++) {
    const vp_taps *t = &along->down[j];
    to[j] = (t->weight[0] * from[t->at[0]] + t->weight[1] * from[t->at[1]]) +
            (t->weight[2] * from[t->at[2]] + t->weight[3] * from[t->at[3]]);
  }
}

VP_KERNEL static void restrict_band(const vp_level *fine, const vp_band *band, int normal,
                                    const float *from, float *to) {
  const vp_grid *grid = &fine->grid, *coarse = &fine[1].grid;
  const ptrdiff_t width = grid->cells[0] + 2, step = grid->step[1];
  const float *corner = from + grid->origin - 1;
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++) {
    const vp_taps t = fine->transfer[1][normal == 1].down[y];
    const float *a = corner + t.at[0] * step, *b = corner + t.at[1] * step;
    const float *c = corner + t.at[2] * step, *d = corner + t.at[3] * step;
    float *row = fine->rows + y * step;
    VP_SIMD
    for (ptrdiff_t i = 0; i < width; i++)
      row[i] =
          (t.weight[0] * a[i] + t.weight[1] * b[i]) + (t.weight[2] * c[i] + t.weight[3] * d[i]);
  }
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++)
    restrict_row(&fine->transfer[0][normal == 0], coarse->cells[0], fine->rows + y * step + 1,
                 to + vp_grid_index(coarse, 0, y));
}

void vp_level_restrict(const vp_level *fine, const vp_band *band, int normal, const float *from,
                       float *to) {
  restrict_band(fine, band, normal, from, to);
}

VP_INLINE void correct_row(const vp_transfer *along, ptrdiff_t count, const float *from,
                           float *to) {
  if (along->halves) {
    const float before = along->up[0].weight[0], after = along->up[1].weight[1];
    VP_SIMD
    for (ptrdiff_t j = 0; j < count / 2; j++) {
      to[2 * j] += from[j] + before * (from[j - 1] - from[j]);
      to[2 * j + 1] += from[j] + after * (from[j + 1] - from[j]);
    }
    return;
  }
  for (ptrdiff_t i = 0; i < count; i++) {
    const vp_taps *t = &along->up[i];
    to[i] += t->weight[0] * from[t->at[0]] + t->weight[1] * from[t->at[1]];
  }
}

VP_KERNEL static void correct_band(const vp_level *fine, const vp_band *band, int normal,
                                   const float *from, float *to) {
  const vp_grid *grid = &fine->grid, *coarse = &fine[1].grid;
  const ptrdiff_t width = coarse->cells[0] + 2, step = grid->step[1];
  const float *corner = from + coarse->origin - 1;
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++) {
    const vp_taps t = fine->transfer[1][normal == 1].up[y];
    const float *a = corner + t.at[0] * coarse->step[1], *b = corner + t.at[1] * coarse->step[1];
    float *row = fine->rows + y * step;
    VP_SIMD
    for (ptrdiff_t i = 0; i < width; i++)
      row[i] = t.weight[0] * a[i] + t.weight[1] * b[i];
  }
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++)
    correct_row(&fine->transfer[0][normal == 0], grid->cells[0], fine->rows + y * step + 1,
                to + vp_grid_index(grid, 0, y));
}

void vp_level_correct(const vp_level *fine, const vp_band *band, int normal, const float *from,
                      float *to) {
  correct_band(fine, band, normal, from, to);
}
