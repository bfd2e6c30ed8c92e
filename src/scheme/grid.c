#include "scheme/grid.h"

#include "base/simd.h"

#include <string.h>

enum { BAND_CELLS = 2048 };

/* A power of two shares out evenly among the usual numbers of threads. */
void vp_grid_divide(vp_grid *grid) {
  ptrdiff_t bands = 1;
  while (2 * bands <= VP_MAX_BANDS && 4 * bands <= grid->cells[1] &&
         2 * bands * BAND_CELLS <= vp_grid_count(grid))
    bands *= 2;
  grid->bands = (size_t)bands;
}

void vp_grid_lay_out(vp_grid *grid) {
  grid->width = (vp_grid_slots(grid, VP_CORNERS, 0) + VP_BLOCK - 1) / VP_BLOCK * VP_BLOCK;
  grid->rows = vp_grid_slots(grid, VP_CORNERS, 1);
  grid->step[0] = 1;
  grid->step[1] = grid->width;
  grid->origin = 0;
  grid->size = grid->width * grid->rows;
  vp_grid_divide(grid);
}

double vp_grid_longest_side(const vp_grid *grid) {
  return vp_max(vp_grid_length(grid, 0), vp_grid_length(grid, 1));
}

ptrdiff_t vp_grid_image(const vp_grid *grid, int axis, bool on_faces, ptrdiff_t position,
                        bool *mirrored) {
  const ptrdiff_t cells = grid->cells[axis], period = grid->wall[axis] ? 2 * cells : cells;
  *mirrored = false;
  if (position >= 0 && position < cells)
    return position;
  position = (position % period + period) % period;
  if (position < cells)
    return position;
  if (on_faces && position == period - 1)
    return cells;
  *mirrored = true;
  return period - 1 - on_faces - position;
}

typedef struct {
  const vp_grid *grid;
  vp_band_task *task;
  void *context;
} band_loop;

static void run_band(void *context, size_t index) {
  const band_loop *loop = context;
  const vp_grid *grid = loop->grid;
  const ptrdiff_t bands = (ptrdiff_t)grid->bands, i = (ptrdiff_t)index;
  const ptrdiff_t row = bands > 1 ? grid->rows * i / bands : 0;
  const ptrdiff_t stop = bands > 1 ? grid->rows * (i + 1) / bands : grid->rows;
  loop->task(loop->context, &(vp_band){index, row, stop - row, vp_grid_index(grid, 0, row),
                                       vp_grid_index(grid, grid->width, stop - 1)});
}

void vp_grid_each(const vp_grid *grid, vp_band_task *task, void *context) {
  band_loop loop = {grid, task, context};
  if (grid->bands == 1)
    run_band(&loop, 0);
  else
    vp_team_run(grid->team, grid->bands, run_band, &loop);
}

void vp_grid_clear(const vp_grid *grid, vp_place place, ptrdiff_t row, ptrdiff_t rows,
                   double *first) {
  for (ptrdiff_t x = grid->cells[0] - 1; x < grid->width; x++)
    if (!vp_grid_has(grid, place, 0, x))
      for (ptrdiff_t y = 0; y < rows; y++)
        first[y * grid->width + x] = 0;
  for (ptrdiff_t y = 0; y < rows; y++)
    if (!vp_grid_has(grid, place, 1, row + y))
      memset(first + y * grid->width, 0, (size_t)grid->width * sizeof *first);
}

/* A lower edge that cannot move is left out. */
static size_t copy(const vp_grid *grid, vp_place place, const double *from, double *to,
                   bool to_array) {
  ptrdiff_t count[2];
  for (int axis = 0; axis < 2; axis++)
    count[axis] = grid->cells[axis] + vp_grid_has(grid, place, axis, grid->cells[axis]);
  for (ptrdiff_t y = 0; y < count[1] && from && to; y++)
    memcpy(to + y * (to_array ? grid->width : count[0]),
           from + y * (to_array ? count[0] : grid->width), (size_t)count[0] * sizeof *to);
  return (size_t)(count[0] * count[1]);
}

size_t vp_grid_load(const vp_grid *grid, vp_place place, const double *values, double *array) {
  const size_t count = copy(grid, place, values, array, true);
  if (array)
    vp_grid_clear(grid, place, 0, grid->rows, array);
  return count;
}

size_t vp_grid_store(const vp_grid *grid, vp_place place, const double *array, double *values) {
  return copy(grid, place, array, values, false);
}
