#include "linear/multigrid/transfer.h"

#include "base/simd.h"

#include <math.h>

/* This many coarse positions at each end may differ from the rest. */
enum { ENDS = 2 };

static void add_source(vp_sources *sources, ptrdiff_t at, double weight) {
  int k = 0;
  while (k < sources->count && sources->at[k] != at)
    k++;
  if (weight == 0)
    return;
  sources->count += k == sources->count;
  sources->at[k] = (int)at;
  sources->weight[k] += (float)weight;
}

static void connect(vp_passage *p, ptrdiff_t fine, ptrdiff_t coarse, double weight) {
  add_source(&p->up[fine], coarse, weight);
  add_source(&p->down[coarse], fine, weight * (double)p->coarse / (double)p->fine);
}

/* `ends` is NULL on a periodic axis. */
static void connect_any(vp_passage *p, const vp_ending *ends, ptrdiff_t fine, ptrdiff_t coarse,
                        double weight) {
  const bool upper = coarse >= p->coarse;
  const ptrdiff_t last = upper ? p->coarse - 1 : 0;
  if (!upper && coarse >= p->first) {
    connect(p, fine, coarse, weight);
  } else if (!ends) {
    connect(p, fine, p->coarse - 1 - last, weight);
  } else if (ends[upper] == VP_RUNS_ON && p->coarse > 1) {
    connect(p, fine, last, 2 * weight);
    connect(p, fine, upper ? last - 1 : 1, -weight);
  } else {
    connect(p, fine, last, ends[upper] == VP_VANISHES ? -weight : weight);
  }
}

void vp_passage_init(vp_passage *p, const vp_grid *fine, const vp_grid *coarse, int axis,
                     vp_interpolation kind, const vp_ending ends[2], vp_arena *arena) {
  static const float NESTED[][4] = {{0, 1, 1, 0}, {0.25F, 0.75F, 0.75F, 0.25F}, {0, 0.5F, 1, 0.5F}};
  const ptrdiff_t n = fine->cells[axis], m = coarse->cells[axis];
  *p = (vp_passage){-(kind == VP_BETWEEN_FACES && fine->wall[axis]), n, m, .up = NULL};
  vp_sources *all = vp_arena_take(arena, (size_t)(n + m + 2), sizeof *all);
  if (arena->failed)
    return;
  p->up = all + 1;
  p->down = all + n + 2;
  for (int k = 0; k < 4; k++)
    p->nested[k] = NESTED[kind][k];
  /* Twice the distance of position 0 from the lower edge, in cells. */
  const ptrdiff_t offset = kind;
  for (ptrdiff_t i = p->first; i < n; i++) {
    const ptrdiff_t place = (2 * i + offset) * m - offset * n + 2 * n, below = place / (2 * n) - 1;
    double above = (double)(place % (2 * n)) / (double)(2 * n);
    if (kind == VP_CELL_BY_CELL)
      above = fmax(0, (double)((i + 1) * m - (below + 1) * n) / (double)m);
    connect_any(p, fine->wall[axis] ? ends : NULL, i, below, 1 - above);
    connect_any(p, fine->wall[axis] ? ends : NULL, i, below + 1, above);
  }
}

VP_INLINE float gathered(const vp_sources *sources, const float *from) {
  float sum = 0;
  for (int k = 0; k < sources->count; k++)
    sum += sources->weight[k] * from[sources->at[k]];
  return sum;
}

/* Combines whole rows, two at a time. */
VP_INLINE void mix_rows(const vp_sources *sources, const float *from, ptrdiff_t step,
                        ptrdiff_t count, float *to) {
  for (int k = 0; k < sources->count; k += 2) {
    const float *a = from + sources->at[k] * step, *b = from + sources->at[k + 1] * step;
    const float of_a = sources->weight[k], of_b = sources->weight[k + 1];
    if (k == 0) {
      VP_SIMD
      for (ptrdiff_t i = 0; i < count; i++)
        to[i] = of_a * a[i] + of_b * b[i];
      continue;
    }
    VP_SIMD
    for (ptrdiff_t i = 0; i < count; i++)
      to[i] += of_a * a[i] + of_b * b[i];
  }
}

/* The coarse positions from ENDS up to this one follow the nested pattern. */
VP_INLINE ptrdiff_t nested_end(const vp_passage *p) {
  return p->fine == 2 * p->coarse && p->coarse > 2 * ENDS ? p->coarse - ENDS : ENDS;
}

VP_INLINE ptrdiff_t first_row(const vp_passage *along_y, const vp_band *band) {
  return band->row == 0 ? along_y->first : band->row;
}

VP_KERNEL static void down(const vp_crossing *c, const vp_band *band, const float *from,
                           float *to) {
  const vp_passage *p = c->along[0];
  const ptrdiff_t end = nested_end(p), step = c->fine->step[1];
  const float w0 = p->nested[0] / 2, w1 = p->nested[1] / 2, w2 = p->nested[2] / 2,
              w3 = p->nested[3] / 2;
  for (ptrdiff_t y = first_row(c->along[1], band); y < band->row + band->rows; y++)
    mix_rows(&c->along[1]->down[y], from + c->fine->origin + p->first, step, p->fine - p->first,
             c->rows + vp_grid_index(c->fine, p->first, y));
  for (ptrdiff_t y = first_row(c->along[1], band); y < band->row + band->rows; y++) {
    const float *row = c->rows + vp_grid_index(c->fine, 0, y);
    float *out = to + vp_grid_index(c->coarse, 0, y);
    for (ptrdiff_t j = p->first; j < p->coarse; j = j + 1 == ENDS ? end : j + 1)
      out[j] = gathered(&p->down[j], row);
    VP_SIMD
    for (ptrdiff_t j = ENDS; j < end; j++)
      out[j] =
          (w0 * row[2 * j - 1] + w1 * row[2 * j]) + (w2 * row[2 * j + 1] + w3 * row[2 * j + 2]);
  }
}

VP_KERNEL static void up(const vp_crossing *c, const vp_band *band, const float *from, float *to) {
  const vp_passage *p = c->along[0];
  const ptrdiff_t end = nested_end(p), step = c->coarse->step[1];
  const float w0 = p->nested[0], w1 = p->nested[1], w2 = p->nested[2], w3 = p->nested[3];
  for (ptrdiff_t y = first_row(c->along[1], band); y < band->row + band->rows; y++)
    mix_rows(&c->along[1]->up[y], from + c->coarse->origin + p->first, step, p->coarse - p->first,
             c->rows + vp_grid_index(c->fine, p->first, y));
  for (ptrdiff_t y = first_row(c->along[1], band); y < band->row + band->rows; y++) {
    const float *row = c->rows + vp_grid_index(c->fine, 0, y);
    float *out = to + vp_grid_index(c->fine, 0, y);
    for (ptrdiff_t i = p->first; i < p->fine; i = i + 1 == 2 * ENDS ? 2 * end : i + 1)
      out[i] += gathered(&p->up[i], row);
    VP_SIMD
    for (ptrdiff_t j = ENDS; j < end; j++) {
      out[2 * j] += w1 * row[j] + w3 * row[j - 1];
      out[2 * j + 1] += w2 * row[j] + w0 * row[j + 1];
    }
  }
}

void vp_cross_down(const vp_crossing *crossing, const vp_band *band, const float *from, float *to) {
  down(crossing, band, from, to);
}

void vp_cross_up(const vp_crossing *crossing, const vp_band *band, const float *from, float *to) {
  up(crossing, band, from, to);
}
