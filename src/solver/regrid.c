/* One axis at a time. Noise that is drawn for each cell is why the usual way is a sharp filter:
 * averaging would fold a tenth of the shortest waves into the long ones, which are the seeds. */
#include "solver/regrid.h"

#include "scheme/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The filter is a sinc under a Gaussian of this width, cut off at this reach; both in cells of the
 * coarser grid. Waves of four such cells or more keep six digits. */
static const double WINDOW = 3, REACH = 16;

enum { POINTS = 8 };

/* The values along an axis. Number i lies at (i + offset)/cells of the length. */
typedef struct {
  ptrdiff_t count, cells;
  double offset;
  bool wall, is_odd;
} line;

static line line_of(vp_site site, int axis) {
  const bool wall = site.grid->wall[axis], on_faces = site.place & vp_faces(axis);
  const ptrdiff_t cells = site.grid->cells[axis];
  return (line){cells + (wall && on_faces), cells, !on_faces ? 0.5 : wall ? 0 : 1, wall, on_faces};
}

/* Beyond an edge the values are mirrored: evenly, or oddly about the value on the edge. */
static double extended(const line *l, const double *values, ptrdiff_t i) {
  if (!l->wall)
    return values[(i % l->count + l->count) % l->count];
  const bool on_edge = l->offset == 0;
  double sum = 0, sign = 1;
  while (i < 0 || i >= l->count) {
    const ptrdiff_t last = i < 0 ? 0 : l->count - 1;
    sum += on_edge ? 2 * sign * values[last] : 0;
    sign = l->is_odd ? -sign : sign;
    i = 2 * last - i + (on_edge ? 0 : i < 0 ? -1 : 1);
  }
  return sum + sign * values[i];
}

/* In the next three, `first` is the distance from the new point to the first old one, and `width`
 * is that of the coarser cell; both in old cells. */
static void weigh_waves(double first, double width, ptrdiff_t taps, double *weights) {
  const double step = 1 / width, x0 = first * step, a = 0.5 / (WINDOW * WINDOW);
  const double turn[2] = {cos(M_PI * step), sin(M_PI * step)}, bend = exp(-2 * a * step * step);
  double c = cos(M_PI * x0), s = sin(M_PI * x0);
  double window = exp(-a * x0 * x0), ratio = exp(-a * step * (2 * x0 + step));
  for (ptrdiff_t k = 0; k < taps; k++) {
    const double x = x0 + (double)k * step, next = c * turn[0] - s * turn[1];
    weights[k] = window * (fabs(x) < 1e-6 ? M_PI : s / x);
    s = s * turn[0] + c * turn[1];
    c = next;
    window *= ratio;
    ratio *= bend;
  }
}

static void weigh_means(double first, double width, ptrdiff_t taps, double *weights) {
  for (ptrdiff_t k = 0; k < taps; k++) {
    const double x = first + (double)k;
    weights[k] = fmax(0, fmin(x + 0.5, width / 2) - fmax(x - 0.5, -width / 2));
  }
}

static void weigh_points(double first, ptrdiff_t taps, double *weights) {
  for (ptrdiff_t k = 0; k < taps; k++) {
    weights[k] = 1;
    for (ptrdiff_t j = 0; j < taps; j++)
      weights[k] *= j == k ? 1 : (first + (double)j) / (double)(j - k);
  }
}

static double weighted_excess(const double *weights, const double *values, double level,
                              ptrdiff_t taps) {
  double lanes[VP_LANES] = {0}, rest = 0;
  ptrdiff_t k = 0;
  for (; k + VP_LANES <= taps; k += VP_LANES) {
    VP_SIMD
    for (int lane = 0; lane < VP_LANES; lane++)
      lanes[lane] += weights[k + lane] * (values[k + lane] - level);
  }
  for (; k < taps; k++)
    rest += weights[k] * (values[k] - level);
  return vp_lanes_total(lanes) + rest;
}

/* Resamples `lines` lines into the transposed result, where the other axis is the fastest. */
static bool pass(line from, const double *values, line to, double *result, ptrdiff_t lines,
                 vp_regrid_way way) {
  const double ratio = (double)from.cells / (double)to.cells, width = fmax(ratio, 1);
  const bool same = from.cells == to.cells && from.offset == to.offset;
  const ptrdiff_t taps = same                               ? 1
                         : way == VP_BY_WAVES               ? 2 * (ptrdiff_t)ceil(REACH * width)
                         : way == VP_BY_MEANS               ? 2 * (ptrdiff_t)ceil(width / 2) + 2
                         : from.wall && from.count < POINTS ? from.count
                                                            : POINTS;
  const ptrdiff_t pad = taps + (ptrdiff_t)width, padded = from.count + 2 * pad;
  double *weights = calloc((size_t)(taps + lines * padded), sizeof *weights);
  if (!weights)
    return false;
  double *rows = weights + taps + pad, weighed_at = NAN, total = 0;
  for (ptrdiff_t j = 0; j < lines; j++) {
    const double *own = values + j * from.count;
    memcpy(rows + j * padded, own, (size_t)from.count * sizeof *own);
    for (ptrdiff_t i = 0; i < pad; i++) {
      rows[j * padded - 1 - i] = extended(&from, own, -1 - i);
      rows[j * padded + from.count + i] = extended(&from, own, from.count + i);
    }
  }
  for (ptrdiff_t i = 0; i < to.count; i++) {
    const double at = ((double)i + to.offset) * ratio - from.offset;
    ptrdiff_t begin = (ptrdiff_t)floor(at) - (taps - 1) / 2;
    if (way == VP_BY_POINTS && from.wall)
      begin = begin < 0 ? 0 : begin + taps > from.count ? from.count - taps : begin;
    if ((double)begin - at != weighed_at) {
      weighed_at = (double)begin - at;
      if (same || way == VP_BY_POINTS)
        weigh_points(weighed_at, taps, weights);
      else
        (way == VP_BY_WAVES ? weigh_waves : weigh_means)(weighed_at, width, taps, weights);
      total = 0;
      for (ptrdiff_t k = 0; k < taps; k++)
        total += weights[k];
    }
    for (ptrdiff_t j = 0; j < lines; j++) {
      const double *near = rows + j * padded + begin, middle = near[(taps - 1) / 2];
      result[i * lines + j] = middle + weighted_excess(weights, near, middle, taps) / total;
    }
  }
  free(weights);
  return true;
}

static bool both_passes(const line from[2], const double *values, const line to[2], double *result,
                        vp_regrid_way way) {
  double *half = calloc((size_t)(to[0].count * from[1].count), sizeof *half);
  const bool done = half && pass(from[0], values, to[0], half, from[1].count, way) &&
                    pass(from[1], half, to[1], result, to[0].count, way);
  free(half);
  return done;
}

static double least(const double *values, ptrdiff_t count) {
  double low = INFINITY;
  for (ptrdiff_t i = 0; i < count; i++)
    low = fmin(low, values[i]);
  return low;
}

static bool resample(const line from[2], const double *values, const line to[2], double *result,
                     vp_regrid_way *way) {
  if (*way != VP_AS_DENSITY)
    return both_passes(from, values, to, result, *way);
  if (!both_passes(from, values, to, result, VP_BY_WAVES))
    return false;
  const double low = least(values, from[0].count * from[1].count);
  *way = least(result, to[0].count * to[1].count) >= low / 2 ? VP_BY_WAVES : VP_BY_MEANS;
  return *way == VP_BY_WAVES || both_passes(from, values, to, result, VP_BY_MEANS);
}

/* Where the value with this number, x fastest, lies in an array. */
static ptrdiff_t index_of(const vp_grid *grid, const line lines[2], ptrdiff_t x, ptrdiff_t y) {
  ptrdiff_t slot[2] = {x, y};
  for (int axis = 0; axis < 2; axis++)
    if (lines[axis].offset == 0)
      slot[axis] = slot[axis] == 0 ? lines[axis].cells : slot[axis] - 1;
  return vp_grid_index(grid, slot[0], slot[1]);
}

bool vp_regrid(vp_site from, const double *array, vp_site to, double *result, vp_regrid_way *way) {
  const line old[2] = {line_of(from, 0), line_of(from, 1)};
  const line new[2] = {line_of(to, 0), line_of(to, 1)};
  const ptrdiff_t count = old[0].count * old[1].count;
  double *values = calloc((size_t)(count + new[0].count *new[1].count), sizeof *values);
  if (!values)
    return false;
  for (ptrdiff_t y = 0; y < old[1].count; y++)
    for (ptrdiff_t x = 0; x < old[0].count; x++)
      values[y * old[0].count + x] = array[index_of(from.grid, old, x, y)];
  const bool done = resample(old, values, new, values + count, way);
  for (ptrdiff_t y = 0; y < new[1].count; y++)
    for (ptrdiff_t x = 0; x < new[0].count; x++)
      result[index_of(to.grid, new, x, y)] = values[count + y * new[0].count + x];
  vp_grid_clear(to.grid, to.place, 0, to.grid->rows, result);
  free(values);
  return done;
}

static line centres_of(const vp_simulation_options *settings, int axis, int along) {
  const ptrdiff_t cells = settings->cells[axis] > 0 ? (ptrdiff_t)settings->cells[axis] : 1;
  bool is_still = true;
  for (int side = 2 * axis; side < 2 * axis + 2; side++)
    is_still &= settings->edges[side].matrix != VP_EDGE_FREE && !settings->edges[side].displacement;
  return (line){cells, cells, 0.5, settings->boundary[axis] == VP_WALL, axis == along && is_still};
}

bool vp_regrid_values(const vp_simulation_options *from, const double *values,
                      const vp_simulation_options *to, double *result, vp_regrid_way way,
                      int along) {
  const line old[2] = {centres_of(from, 0, along), centres_of(from, 1, along)};
  const line new[2] = {centres_of(to, 0, along), centres_of(to, 1, along)};
  return resample(old, values, new, result, &way);
}
