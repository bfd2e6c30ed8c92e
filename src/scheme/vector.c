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
  add(c[0], x, c[1], job->x[1], out, begin, end);
  int j = 2;
  for (; j + 1 < job->count; j += 2) {
    const double a = c[j], b = c[j + 1], *first = job->x[j], *second = job->x[j + 1];
    VP_SIMD
    for (ptrdiff_t i = begin; i < end; i++)
      out[i] += a * first[i] + b * second[i];
  }
  if (j < job->count)
    add(1, out, c[j], job->x[j], out, begin, end);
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

/* Over whole blocks. Two sets of lanes keep the adder busy. */
VP_INLINE double dot(const double *x, const double *y, const double *w, ptrdiff_t i,
                     ptrdiff_t end) {
  double lanes[2 * VP_LANES] = {0};
  for (; i + 2 * VP_LANES <= end; i += 2 * VP_LANES) {
    VP_SIMD
    for (int lane = 0; lane < 2 * VP_LANES; lane++)
      lanes[lane] += (w[i + lane] * x[i + lane]) * (w[i + lane] * y[i + lane]);
  }
  double rest = 0;
  for (; i < end; i++)
    rest += (w[i] * x[i]) * (w[i] * y[i]);
  return (vp_lanes_total(lanes) + vp_lanes_total(lanes + VP_LANES)) + rest;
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
    for (int j = 0; j < job->count; j++)
      sums[j] += dot(job->x + field * size, job->y[j] + field * size, w, band->begin, band->end);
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
