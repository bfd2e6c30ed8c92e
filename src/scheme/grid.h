/* A rectangle of cells, and how an array on it lies in memory.
 *
 * An array is flat, x fastest, with its rows padded to whole blocks. A value on a face has the slot
 * of the cell below it. An axis that is not periodic has one face more than cells, and that lower
 * edge takes the slot after the last, as if the axis closed into a ring there. In a vector of
 * unknowns, every slot that stands for nothing holds zero. */
#ifndef VP_SCHEME_GRID_H
#define VP_SCHEME_GRID_H

#include "base/team.h"

#include <stdbool.h>

enum { VP_BLOCK = 8, VP_MAX_BANDS = 256 };

typedef struct {
  int dim;
  ptrdiff_t cells[2];
  double spacing[2];
  bool wall[2];     /* the axis has edges, of whatever kind */
  bool moves[2][2]; /* by axis, the lower and the upper edge has a displacement to solve for */
  ptrdiff_t step[2], origin; /* from an index to its neighbour along each axis; the first cell's */
  ptrdiff_t width, rows, size;
  size_t bands;
  vp_team *team; /* or NULL */
  int threads;
} vp_grid;

/* Where an array's values lie. VP_MOVING leaves out the edges that stand still. */
typedef int vp_place;
enum { VP_CENTRES = 0, VP_X_FACES = 1, VP_Y_FACES = 2, VP_CORNERS = 3, VP_MOVING = 4 };

static inline vp_place vp_faces(int axis) {
  return 1 << axis;
}

/* Fills in the layout from `dim`, `cells` and `wall`. */
void vp_grid_lay_out(vp_grid *grid);

/* Sets `bands`, for a layout made otherwise. */
void vp_grid_divide(vp_grid *grid);

static inline ptrdiff_t vp_grid_count(const vp_grid *grid) {
  return grid->cells[0] * grid->cells[1];
}

static inline double vp_grid_length(const vp_grid *grid, int axis) {
  return grid->spacing[axis] * (double)grid->cells[axis];
}

double vp_grid_longest_side(const vp_grid *grid);

static inline ptrdiff_t vp_grid_index(const vp_grid *grid, ptrdiff_t x, ptrdiff_t y) {
  return grid->origin + x + y * grid->step[1];
}

/* The slots along an axis that a place can use. */
static inline ptrdiff_t vp_grid_slots(const vp_grid *grid, vp_place place, int axis) {
  return grid->cells[axis] + (grid->wall[axis] && (place & vp_faces(axis)));
}

/* Whether a slot along an axis stands for something. */
static inline bool vp_grid_has(const vp_grid *grid, vp_place place, int axis, ptrdiff_t slot) {
  const ptrdiff_t slots = vp_grid_slots(grid, place, axis), cells = grid->cells[axis];
  if (slot >= slots || slots == cells || !(place & VP_MOVING) || slot < cells - 1)
    return slot < slots;
  return grid->moves[axis][slot < cells];
}

/* A slot's position along an axis: -1 for the lower edge, and otherwise itself. */
static inline ptrdiff_t vp_grid_position(const vp_grid *grid, int axis, bool on_faces,
                                         ptrdiff_t slot) {
  return on_faces && grid->wall[axis] && slot == grid->cells[axis] ? -1 : slot;
}

/* The slot for any position, also one outside. The axis repeats, or is mirrored at its edges, which
 * `mirrored` then says. */
ptrdiff_t vp_grid_image(const vp_grid *grid, int axis, bool on_faces, ptrdiff_t position,
                        bool *mirrored);

/* Consecutive rows, small enough to stay in cache. The bands depend on the grid alone, so sums
 * taken band by band do not depend on the number of threads. */
typedef struct {
  size_t index;
  ptrdiff_t row, rows;
  ptrdiff_t begin, end;
} vp_band;

/* Calls `task` on each band, on the grid's threads. */
typedef void vp_band_task(void *context, const vp_band *band);
void vp_grid_each(const vp_grid *grid, vp_band_task *task, void *context);

/* Zeroes the slots that stand for nothing in some rows, of which `first` is the first. */
void vp_grid_clear(const vp_grid *grid, vp_place place, ptrdiff_t row, ptrdiff_t rows,
                   double *first);

/* Copy between an array and its values without padding, and return how many those are. Either
 * pointer may be NULL, to count only. */
size_t vp_grid_load(const vp_grid *grid, vp_place place, const double *values, double *array);
size_t vp_grid_store(const vp_grid *grid, vp_place place, const double *array, double *values);

#endif
