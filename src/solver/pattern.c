#include "solver/pattern.h"

#include "base/error.h"
#include "base/fourier.h"
#include "solver/extreme.h"
#include "solver/parts.h"
#include "tissue/tissue.h"

#include <math.h>
#include <stdlib.h>

/* A peak lies in the upper half of the field's range, and rises this part of the range above the
 * pass that leads to a higher one. */
static const double PROMINENCE = 0.05;

typedef struct {
  ptrdiff_t cells[2];
  bool wall[2];
  const double *n;
} surface;

typedef struct {
  double height;
  ptrdiff_t cell;
} point;

static int highest_first(const void *first, const void *second) {
  const point *a = first, *b = second;
  if (a->height != b->height)
    return a->height > b->height ? -1 : 1;
  return (a->cell > b->cell) - (a->cell < b->cell);
}

static ptrdiff_t summit_of(ptrdiff_t *uphill, ptrdiff_t cell) {
  while (uphill[cell] != cell)
    cell = uphill[cell] = uphill[uphill[cell]];
  return cell;
}

static ptrdiff_t shifted(const surface *s, int axis, ptrdiff_t i, int by) {
  const ptrdiff_t cells = s->cells[axis], to = i + by;
  return s->wall[axis] && (to < 0 || to == cells) ? i : (to + cells) % cells;
}

/* How high a pass through this cell may be. A ridge that is not along an axis runs between the
 * cells' centres, so its samples dip although it is level. Where the cell is the highest of three
 * in a row or column, their parabola tells how far the crest rises above it. A parabola is blunter
 * than a narrow ridge, so twice its rise is allowed: enough for one that is two cells wide at half
 * height. */
static double crest(const surface *s, ptrdiff_t cell) {
  const ptrdiff_t nx = s->cells[0], at[2] = {cell % nx, cell / nx}, stride[2] = {1, nx};
  double rise = 0;
  for (int axis = 0; axis < 2; axis++) {
    const double *line = s->n + cell - at[axis] * stride[axis];
    const double before = s->n[cell] - line[shifted(s, axis, at[axis], -1) * stride[axis]];
    const double after = s->n[cell] - line[shifted(s, axis, at[axis], 1) * stride[axis]];
    if (before >= 0 && after >= 0 && before != after)
      rise = fmax(rise, (before - after) / (before + after) * (before - after) / 8);
  }
  return s->n[cell] + 2 * rise;
}

/* Lowers a water level over the field. Where two islands meet, the lower one's summit is a peak if
 * it is above `middle`, and `least` above the water. A level ridge is thus one peak. */
static size_t count_peaks(const surface *s, double middle, double least, point *points,
                          ptrdiff_t *uphill) {
  const ptrdiff_t nx = s->cells[0], count = nx * s->cells[1];
  for (ptrdiff_t cell = 0; cell < count; cell++) {
    points[cell] = (point){crest(s, cell), cell};
    uphill[cell] = -1;
  }
  qsort(points, (size_t)count, sizeof *points, highest_first);
  size_t peaks = 1;
  for (const point *p = points; p < points + count; p++) {
    uphill[p->cell] = p->cell;
    for (int around = 0; around < 9; around++) {
      ptrdiff_t other = shifted(s, 0, p->cell % nx, around % 3 - 1) +
                        shifted(s, 1, p->cell / nx, around / 3 - 1) * nx;
      if (uphill[other] < 0)
        continue;
      ptrdiff_t a = summit_of(uphill, p->cell), b = summit_of(uphill, other);
      ptrdiff_t lower = s->n[a] <= s->n[b] ? a : b;
      peaks += a != b && s->n[lower] > middle && s->n[lower] - p->height > least;
      uphill[lower] = a + b - lower;
    }
  }
  return peaks;
}

/* Between walls, the field is first joined to its mirror image. */
static bool find_wavenumber(const surface *s, const double *lengths, vp_arena *arena, double *k) {
  const size_t cells[2] = {(size_t)s->cells[0], (size_t)s->cells[1]};
  const size_t nx = cells[0] << s->wall[0], ny = cells[1] << s->wall[1];
  double complex *modes = vp_arena_take(arena, nx * ny, sizeof *modes);
  vp_fourier along_x, along_y;
  if (!vp_fourier_plan(&along_x, nx, arena) || !vp_fourier_plan(&along_y, ny, arena) || !modes)
    return false;
  for (size_t y = 0; y < ny; y++) {
    const double *row = s->n + (y < cells[1] ? y : ny - 1 - y) * cells[0];
    for (size_t x = 0; x < nx; x++)
      modes[x + y * nx] = row[x < cells[0] ? x : nx - 1 - x] - s->n[0];
    vp_fourier_transform(&along_x, modes + y * nx, 1);
  }
  double strongest = 0;
  for (size_t x = 0; x <= nx / 2; x++) {
    vp_fourier_transform(&along_y, modes + x, nx);
    for (size_t y = x == 0; y < ny; y++) {
      if (cabs(modes[x + y * nx]) <= strongest)
        continue;
      strongest = cabs(modes[x + y * nx]);
      *k = hypot((s->wall[0] ? M_PI : 2 * M_PI) * (double)x / lengths[0],
                 (s->wall[1] ? M_PI : 2 * M_PI) * (double)(y < ny - y ? y : ny - y) / lengths[1]);
    }
  }
  return true;
}

vp_status vp_pattern_of(const vp_simulation_options *settings, const double *n, vp_pattern *pattern,
                        vp_error *error) {
  const bool plane = settings->cells[1] > 0;
  const surface s = {{(ptrdiff_t)settings->cells[0], plane ? (ptrdiff_t)settings->cells[1] : 1},
                     {settings->boundary[0] == VP_WALL, plane && settings->boundary[1] == VP_WALL},
                     n};
  const size_t count = (size_t)(s.cells[0] * s.cells[1]);
  double low = INFINITY, high = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    if (!isfinite(n[i]))
      return vp_fail(error, VP_INVALID, "n is not finite in cell %zu", i + 1);
    low = fmin(low, n[i]);
    high = fmax(high, n[i]);
  }
  const double noise = 2 * (settings->rtol * fmax(high, -low) + settings->atol);
  *pattern = (vp_pattern){.amplitude = (high - low) / 2};
  if (high - low <= noise)
    return VP_OK;
  if (settings->order > 2)
    pattern->amplitude = (vp_extreme(settings, n, 1, high) - vp_extreme(settings, n, -1, low)) / 2;
  vp_arena arena = {0};
  point *points = vp_arena_take(&arena, count, sizeof *points);
  ptrdiff_t *uphill = vp_arena_take(&arena, count, sizeof *uphill);
  const bool found =
      points && uphill && find_wavenumber(&s, settings->length, &arena, &pattern->wavenumber);
  if (found)
    pattern->peaks =
        count_peaks(&s, (high + low) / 2, fmax(noise, PROMINENCE * (high - low)), points, uphill);
  vp_arena_free(&arena);
  return found ? VP_OK : vp_no_memory(error);
}

vp_status vp_simulation_pattern(const vp_simulation *simulation, const char *field,
                                vp_pattern *pattern, vp_error *error) {
  const vp_tissue *tissue = vp_model_tissue(vp_simulation_model(simulation));
  const size_t cells = vp_simulation_cells(simulation);
  double *n = malloc(cells * sizeof *n);
  if (!n)
    return vp_no_memory(error);
  const char *name = field ? field : tissue->fields[vp_tissue_main_field(tissue)].name;
  const int index = vp_tissue_find(tissue, name);
  vp_simulation_options settings = *vp_simulation_settings(simulation);
  if (index >= 0)
    settings.atol = vp_tolerance_floor(&simulation->integrator.tolerance, index);
  vp_status status = vp_simulation_values(simulation, name, cells, n, error);
  if (status == VP_OK)
    status = vp_pattern_of(&settings, n, pattern, error);
  free(n);
  return status;
}
