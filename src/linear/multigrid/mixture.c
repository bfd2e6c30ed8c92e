#include "linear/multigrid/mixture.h"

#include "linear/multigrid/forms.h"

#include <string.h>

static double *take(const vp_level *level, vp_arena *arena) {
  return vp_arena_take(arena, (size_t)level->grid.size, sizeof(double));
}

void vp_mixture_init(vp_mixture *mixture, const vp_levels *levels, vp_arena *arena) {
  const int n = mixture->count;
  const vp_ending ends[2] = {VP_LEVELS_OFF, VP_LEVELS_OFF};
  mixture->levels = levels;
  mixture->at = vp_arena_take(arena, (size_t)levels->count, sizeof *mixture->at);
  for (int l = 0; l < levels->count && !arena->failed; l++) {
    const vp_level *level = &levels->at[l];
    vp_mixture_level *own = &mixture->at[l];
    own->ties = vp_arena_take(arena, (size_t)n * (size_t)n, sizeof *own->ties);
    own->factors = vp_arena_take(arena, (size_t)n * (size_t)n, sizeof *own->factors);
    for (int k = 0; k < n * n && !arena->failed; k++) {
      own->ties[k] = mixture->is_tied[k / n][k % n] ? take(level, arena) : NULL;
      own->factors[k] = take(level, arena);
    }
    for (int i = 0; i < n; i++) {
      own->b[i] = take(level, arena);
      own->defect[i] = take(level, arena);
      own->x[i] = vp_level_field(level, arena);
    }
    for (int axis = 0; axis < 2 && l + 1 < levels->count; axis++) {
      const vp_grid *fine = &level->grid, *coarse = &level[1].grid;
      vp_passage_init(&own->by_cell[axis], fine, coarse, axis, VP_CELL_BY_CELL, ends, arena);
      vp_passage_init(&own->linear[axis], fine, coarse, axis, VP_BETWEEN_CENTRES, ends, arena);
    }
  }
}

typedef struct {
  const vp_mixture *mixture;
  int index;
  const vp_level *level;
  const vp_mixture_level *own;
  const double *units;
  bool from_zero;
  double omega;
} pass;

static pass pass_on(const vp_mixture *mixture, int l, const double *units) {
  return (pass){mixture, l, &mixture->levels->at[l], &mixture->at[l], units, false, 1};
}

/* Onto a band of the next level. */
static void restrict_array(const pass *job, const vp_passage along[2], const vp_band *band,
                           const double *from, double *to) {
  const vp_grid *fine = &job->level->grid, *coarse = &job->level[1].grid;
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++) {
    const vp_sources *rows = &along[1].down[y];
    for (ptrdiff_t x = 0; x < coarse->cells[0]; x++) {
      const vp_sources *columns = &along[0].down[x];
      double sum = 0;
      for (int a = 0; a < columns->count; a++) {
        const double *column = from + fine->origin + columns->at[a];
        double part = 0;
        for (int b = 0; b < rows->count; b++)
          part += rows->weight[b] * column[rows->at[b] * fine->step[1]];
        sum += columns->weight[a] * part;
      }
      to[vp_grid_index(coarse, x, y)] = sum;
    }
  }
}

/* A sweep of Tᵢ alone for a right side of `b` everywhere. */
static const float *sweep_alone(const pass *job, const vp_band *band, int i, vp_sweep_kind kind,
                                float b) {
  const vp_equation *equation = job->mixture->equations[i];
  for (ptrdiff_t k = band->begin; k < band->end; k++)
    job->level->b[0][k] = b;
  equation->form->sweep(&(vp_sweep){equation, job->level, equation->coefficients[job->index], kind,
                                    1, &job->own->x[i], job->level->spare},
                        band);
  return job->level->spare[0];
}

VP_INLINE void subtract_product(const vp_band *band, const double *a, const double *b, double *to) {
  const ptrdiff_t end = band->end;
  VP_SIMD
  for (ptrdiff_t k = band->begin; k < end; k++)
    to[k] -= a[k] * b[k];
}

/* Raises a tie on the diagonal, where growth would leave its `pivot` small or negative. */
VP_INLINE void steady(const vp_band *band, const float *mass, double *pivot, double *tie) {
  const ptrdiff_t end = band->end;
  VP_SIMD
  for (ptrdiff_t k = band->begin; k < end; k++) {
    const double least = vp_max(VP_LEAST_MASS * mass[k], -pivot[k]);
    const double lack = vp_max(least - pivot[k], 0);
    pivot[k] += lack;
    tie[k] += lack;
  }
}

/* LU factors of each cell's block, with reciprocals on the diagonal. With `masses_only`, the block
 * leaves out transport, and the ties are made such that no mixture of the fields grows. */
VP_INLINE void factor(const pass *job, const vp_band *band, bool masses_only) {
  const int n = job->mixture->count;
  const ptrdiff_t begin = band->begin, end = band->end;
  double *const *a = job->own->factors, *const *ties = job->own->ties;
  for (int k = 0; k < n * n; k++)
    if (ties[k])
      memcpy(a[k] + begin, ties[k] + begin, (size_t)(end - begin) * sizeof(double));
    else
      memset(a[k] + begin, 0, (size_t)(end - begin) * sizeof(double));
  for (int i = 0; i < n; i++) {
    const float *mass = job->mixture->equations[i]->coefficients[job->index][VP_MASS];
    const float *own = masses_only ? mass : sweep_alone(job, band, i, VP_SWEEP_FIRST, 1);
    double *diagonal = a[i * n + i];
    VP_SIMD
    for (ptrdiff_t k = begin; k < end; k++)
      diagonal[k] += masses_only ? own[k] : 1 / own[k];
    if (masses_only)
      steady(band, mass, diagonal, ties[i * n + i]);
  }
  for (int p = 0; p < n; p++) {
    double *pivot = a[p * n + p];
    if (masses_only)
      steady(band, job->mixture->equations[p]->coefficients[job->index][VP_MASS], pivot,
             ties[p * n + p]);
    VP_SIMD
    for (ptrdiff_t k = begin; k < end; k++)
      pivot[k] = 1 / pivot[k];
    for (int i = p + 1; i < n; i++) {
      double *multiplier = a[i * n + p];
      VP_SIMD
      for (ptrdiff_t k = begin; k < end; k++)
        multiplier[k] *= pivot[k];
      for (int j = p + 1; j < n; j++)
        subtract_product(band, multiplier, a[p * n + j], a[i * n + j]);
    }
  }
}

VP_KERNEL static void factor_band(void *context, const vp_band *band) {
  factor(context, band, true);
  factor(context, band, false);
}

static void average_band(void *context, const vp_band *band) {
  const pass *job = context;
  for (int k = 0; k < job->mixture->count * job->mixture->count; k++)
    if (job->own->ties[k])
      restrict_array(job, job->own->by_cell, band, job->own->ties[k], job->own[1].ties[k]);
}

void vp_mixture_prepare(const vp_mixture *mixture) {
  const int depth = mixture->equations[0]->depth;
  for (int l = 0; l < depth; l++) {
    pass job = pass_on(mixture, l, NULL);
    vp_grid_each(&job.level->grid, factor_band, &job);
    if (l + 1 < depth)
      vp_grid_each(&job.level[1].grid, average_band, &job);
  }
}

VP_KERNEL static void defect_band(void *context, const vp_band *band) {
  const pass *job = context;
  const int n = job->mixture->count;
  const ptrdiff_t end = band->end;
  for (int i = 0; i < n; i++) {
    const float *spread = sweep_alone(job, band, i, VP_SWEEP_DEFECT, 0);
    const double *b = job->own->b[i], unit = job->units[i];
    double *defect = job->own->defect[i];
    VP_SIMD
    for (ptrdiff_t k = band->begin; k < end; k++)
      defect[k] = b[k] + unit * spread[k];
    for (int j = 0; j < n; j++) {
      const double *tie = job->own->ties[i * n + j], other = job->units[j];
      const float *x = job->own->x[j];
      VP_SIMD
      for (ptrdiff_t k = tie ? band->begin : end; k < end; k++)
        defect[k] -= tie[k] * (other * x[k]);
    }
  }
}

static void wrap(const pass *job, const vp_band *band, int i) {
  vp_mesh_wrap(&job->level->grid, band, VP_CENTRED, job->mixture->equations[i]->held,
               job->own->x[i]);
}

VP_KERNEL static void relax_band(void *context, const vp_band *band) {
  const pass *job = context;
  const int n = job->mixture->count;
  const ptrdiff_t begin = band->begin, end = band->end;
  double *const *a = job->own->factors, *const *d = job->own->defect;
  for (int i = 0; i < n; i++) {
    if (job->from_zero) {
      memcpy(d[i] + begin, job->own->b[i] + begin, (size_t)(end - begin) * sizeof(double));
      memset(job->own->x[i] + begin, 0, (size_t)(end - begin) * sizeof(float));
    }
    for (int j = 0; j < i; j++)
      subtract_product(band, a[i * n + j], d[j], d[i]);
  }
  for (int i = n - 1; i >= 0; i--) {
    const double *pivot = a[i * n + i], scale = job->omega / job->units[i];
    double *change = d[i];
    float *x = job->own->x[i];
    for (int j = i + 1; j < n; j++)
      subtract_product(band, a[i * n + j], d[j], change);
    VP_SIMD
    for (ptrdiff_t k = begin; k < end; k++) {
      change[k] *= pivot[k];
      x[k] += (float)(scale * change[k]);
    }
    wrap(job, band, i);
  }
}

static void restrict_band(void *context, const vp_band *band) {
  const pass *job = context;
  for (int i = 0; i < job->mixture->count; i++)
    restrict_array(job, job->own->linear, band, job->own->defect[i], job->own[1].b[i]);
}

static void correct_band(void *context, const vp_band *band) {
  const pass *job = context;
  for (int i = 0; i < job->mixture->count; i++) {
    vp_level_correct(job->level, band, VP_CENTRED, job->own[1].x[i], job->own->x[i]);
    wrap(job, band, i);
  }
}

static void smooth(pass job, bool from_zero, double omega) {
  job.from_zero = from_zero;
  job.omega = omega;
  if (!from_zero)
    vp_grid_each(&job.level->grid, defect_band, &job);
  vp_grid_each(&job.level->grid, relax_band, &job);
}

void vp_mixture_cycle(const vp_mixture *mixture, const double *units) {
  const int last = mixture->equations[0]->depth - 1;
  for (int l = 0; l <= last; l++) {
    pass job = pass_on(mixture, l, units);
    smooth(job, true, vp_grid_count(&job.level->grid) == 1 ? 1 : vp_damping_before[0]);
    smooth(job, false, vp_damping_before[1]);
    if (l < last) {
      vp_grid_each(&job.level->grid, defect_band, &job);
      vp_grid_each(&job.level[1].grid, restrict_band, &job);
    }
  }
  for (int l = last; l >= 0; l--) {
    pass job = pass_on(mixture, l, units);
    if (l < last)
      vp_grid_each(&job.level->grid, correct_band, &job);
    smooth(job, false, vp_damping_after[0]);
    smooth(job, false, vp_damping_after[1]);
  }
}
