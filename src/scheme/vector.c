#include "scheme/vector.h"

#include <math.h>

/* Short enough that a result is still in the nearest cache when the next pass reads it. */
enum { PIECE = 512 };

typedef void piece_task(const void *context, ptrdiff_t begin, ptrdiff_t end);

typedef struct {
  const vp_space *space;
  piece_task *task;
  const void *context;
} piece_loop;

static void run_pieces(const piece_loop *loop, ptrdiff_t begin, ptrdiff_t end) {
  for (; begin < end; begin += PIECE)
    loop->task(loop->context, begin, begin + PIECE < end ? begin + PIECE : end);
}

static void run_band(void *context, const vp_band *band) {
  const piece_loop *loop = context;
  const ptrdiff_t size = loop->space->grid->size;
  for (ptrdiff_t at = 0; at < loop->space->fields * size; at += size)
    run_pieces(loop, at + band->begin, at + band->end);
}

static void each_piece(const vp_space *space, piece_task *task, const void *context) {
  piece_loop loop = {space, task, context};
  if (space->grid->team)
    vp_grid_each(space->grid, run_band, &loop);
  else
    run_pieces(&loop, 0, (ptrdiff_t)vp_space_size(space));
}

VP_INLINE void add(double a, const double *x, double b, const double *y, double *out,
                   ptrdiff_t begin, ptrdiff_t end) {
  VP_SIMD
  for (ptrdiff_t i = begin; i < end; i++)
    out[i] = a * x[i] + b * y[i];
}

typedef struct {
  int count;
  const double *c;
  const double *const *x;
  double *out;
} combination;

VP_KERNEL static void combine(const void *context, ptrdiff_t begin, ptrdiff_t end) {
  const combination *job = context;
  const double *c = job->c, *x = job->x[0];
  double *out = job->out;
  if (job->count == 1) {
    const double a = c[0];
    VP_SIMD
    for (ptrdiff_t i = begin; i < end; i++)
      out[i] = a * x[i];
    return;
  }
  /* Up to four terms in a pass. From the second pass on, `out` is the first of them. */
  double a = c[0];
  for (int j = 1; j < job->count; j += 3, a = 1, x = out) {
    const int more = job->count - j;
    const double *p = job->x[j], *q = job->x[j + (more > 1)], *r = job->x[j + 2 * (more > 2)];
    const double b = c[j], d = c[j + (more > 1)], e = c[j + 2 * (more > 2)];
    if (more == 1) {
      add(a, x, b, p, out, begin, end);
    } else if (more == 2) {
      VP_SIMD
      for (ptrdiff_t i = begin; i < end; i++)
        out[i] = (a * x[i] + b * p[i]) + d * q[i];
    } else {
      VP_SIMD
      for (ptrdiff_t i = begin; i < end; i++)
        out[i] = (a * x[i] + b * p[i]) + (d * q[i] + e * r[i]);
    }
  }
}

void vp_vector_combine(const vp_space *space, int count, const double *c, const double *const *x,
                       double *out) {
  each_piece(space, combine, &(combination){count, c, x, out});
}

void vp_vector_sum(const vp_space *space, double a, const double *x, double b, const double *y,
                   double *out) {
  vp_vector_combine(space, 2, (double[]){a, b}, (const double *[]){x, y}, out);
}

void vp_vector_scale(const vp_space *space, double a, const double *x, double *out) {
  vp_vector_combine(space, 1, &a, &x, out);
}

VP_KERNEL static void fill(const void *context, ptrdiff_t begin, ptrdiff_t end) {
  const combination *job = context;
  const double value = job->c[0];
  double *out = job->out;
  VP_SIMD
  for (ptrdiff_t i = begin; i < end; i++)
    out[i] = value;
}

void vp_vector_fill(const vp_space *space, double value, double *out) {
  each_piece(space, fill, &(combination){.c = &value, .out = out});
}

typedef struct {
  int count;
  double a, b;
  const double *const *x, *const *y;
  double *const *out;
} chain;

VP_KERNEL static void add_chain(const void *context, ptrdiff_t begin, ptrdiff_t end) {
  const chain *job = context;
  for (int j = 0; j < job->count; j++)
    add(job->a, job->x[j], job->b, job->y[j], job->out[j], begin, end);
}

void vp_vector_sums(const vp_space *space, int count, double a, const double *const *x, double b,
                    const double *const *y, double *const *out) {
  each_piece(space, add_chain, &(chain){count, a, b, x, y, out});
}

/* Adds the products of x with up to three others, over whole blocks, to `sums`. Reading them side
 * by side spares passes over x and w. */
VP_INLINE void dots(int count, const double *x, const double *const *y, const double *w,
                    ptrdiff_t at, ptrdiff_t begin, ptrdiff_t end, double *sums) {
  double lanes[3][VP_LANES] = {{0}};
  const double *p = y[0] + at, *q = y[count > 1] + at, *r = y[2 * (count > 2)] + at;
  x += at;
  for (ptrdiff_t i = begin; i < end; i += VP_LANES) {
    VP_SIMD
    for (int lane = 0; lane < VP_LANES; lane++) {
      const double weighed = w[i + lane] * x[i + lane] * w[i + lane];
      lanes[0][lane] += weighed * p[i + lane];
      if (count > 1)
        lanes[1][lane] += weighed * q[i + lane];
      if (count > 2)
        lanes[2][lane] += weighed * r[i + lane];
    }
  }
  for (int j = 0; j < count; j++)
    sums[j] += vp_lanes_total(lanes[j]);
}

static double mean_of_bands(const vp_grid *grid, const double *sums) {
  return vp_run_sum(sums, (ptrdiff_t)grid->bands) / (double)vp_grid_count(grid);
}

typedef struct {
  const vp_space *space;
  const double *x, *const *y, *w;
  int count;
  double (*sums)[VP_MAX_BANDS];
} products_job;

VP_KERNEL static void dot_band(void *context, const vp_band *band) {
  const products_job *job = context;
  const ptrdiff_t size = job->space->grid->size;
  double sums[VP_MAX_DOTS] = {0};
  for (int field = 0; field < job->space->fields; field++) {
    const double *w =
        job->w + (field < job->space->weighed ? field : job->space->weighed - 1) * size;
    for (int j = 0; j < job->count; j += 3)
      if (job->count - j == 1)
        dots(1, job->x, job->y + j, w, field * size, band->begin, band->end, sums + j);
      else if (job->count - j == 2)
        dots(2, job->x, job->y + j, w, field * size, band->begin, band->end, sums + j);
      else
        dots(3, job->x, job->y + j, w, field * size, band->begin, band->end, sums + j);
  }
  for (int j = 0; j < job->count; j++)
    job->sums[j][band->index] = sums[j];
}

void vp_vector_dots(const vp_space *space, const double *x, int count, const double *const *y,
                    const double *w, double *products) {
  double sums[VP_MAX_DOTS][VP_MAX_BANDS];
  vp_grid_each(space->grid, dot_band, &(products_job){space, x, y, w, count, sums});
  for (int j = 0; j < count; j++)
    products[j] = mean_of_bands(space->grid, sums[j]) / space->fields;
}

double vp_vector_norm(const vp_space *space, const double *x, const double *w) {
  double square;
  vp_vector_dots(space, x, 1, &x, w, &square);
  return sqrt(square);
}

typedef struct {
  const vp_grid *grid;
  vp_place place;
  const double *array;
  double low[VP_MAX_BANDS], high[VP_MAX_BANDS], sums[VP_MAX_BANDS];
} survey;

/* Rows without padding are taken as one. */
VP_KERNEL static void survey_band(void *context, const vp_band *band) {
  survey *job = context;
  const ptrdiff_t count = vp_grid_slots(job->grid, job->place, 0), width = job->grid->width;
  const ptrdiff_t end = vp_grid_slots(job->grid, job->place, 1) * width;
  const ptrdiff_t stop = band->end < end ? band->end : end,
                  run = count == width ? stop - band->begin : count;
  vp_extent all = {INFINITY, -INFINITY};
  for (ptrdiff_t i = band->begin; i < stop; i += count == width ? run : width) {
    const vp_extent some = vp_run_extent(job->array + i, run);
    all = (vp_extent){vp_min(all.low, some.low), vp_max(all.high, some.high)};
  }
  job->low[band->index] = all.low;
  job->high[band->index] = all.high;
}

vp_extent vp_array_extent(const vp_grid *grid, vp_place place, const double *array) {
  survey job;
  job.grid = grid;
  job.place = place;
  job.array = array;
  vp_grid_each(grid, survey_band, &job);
  vp_extent extent = {INFINITY, -INFINITY};
  for (size_t band = 0; band < grid->bands; band++)
    extent = (vp_extent){vp_min(extent.low, job.low[band]), vp_max(extent.high, job.high[band])};
  return extent;
}

VP_KERNEL static void sum_band(void *context, const vp_band *band) {
  survey *job = context;
  job->sums[band->index] = vp_run_sum(job->array + band->begin, band->end - band->begin);
}

double vp_array_mean(const vp_grid *grid, const double *array) {
  survey job;
  job.grid = grid;
  job.array = array;
  vp_grid_each(grid, sum_band, &job);
  return mean_of_bands(grid, job.sums);
}

VP_KERNEL static void shift(const void *context, ptrdiff_t begin, ptrdiff_t end) {
  const combination *job = context;
  const double by = job->c[0];
  double *out = job->out;
  VP_SIMD
  for (ptrdiff_t i = begin; i < end; i++)
    out[i] += by;
}

void vp_array_shift(const vp_grid *grid, vp_place place, double by, double *array) {
  each_piece(&(vp_space){grid, 1, 1}, shift, &(combination){.c = &by, .out = array});
  vp_grid_clear(grid, place, 0, grid->rows, array);
}
