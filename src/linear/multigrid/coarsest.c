#include "linear/multigrid/coarsest.h"

#include <math.h>

void vp_coarsest_init(vp_coarsest *c, int most, vp_arena *arena) {
  const size_t n = (size_t)most;
  c->count = 0;
  c->slots = vp_arena_take(arena, n, sizeof *c->slots);
  c->matrix = vp_arena_take(arena, n * n, sizeof *c->matrix);
  c->work = vp_arena_take(arena, n, sizeof *c->work);
  c->pivots = vp_arena_take(arena, n, sizeof *c->pivots);
  c->ends = vp_arena_take(arena, n, sizeof *c->ends);
}

static double *column_of(const vp_coarsest *c, int j) {
  return c->matrix + (ptrdiff_t)j * c->count;
}

/* Step k of the elimination, on any column. */
static void eliminate(const vp_coarsest *c, int k, double *column) {
  const double *factors = column_of(c, k), lead = column[c->pivots[k]];
  column[c->pivots[k]] = column[k];
  column[k] = lead;
  for (int i = k + 1; lead != 0 && i < c->ends[k]; i++)
    column[i] -= lead * factors[i];
}

/* The diagonal holds reciprocals, and 0 for an unknown that nothing decides. */
void vp_coarsest_factor(vp_coarsest *c, void (*find_defects)(void *context), void *context) {
  const int n = c->count;
  for (int j = 0; j < n; j++)
    *c->slots[j].x = 0;
  for (int j = 0; j < n; j++) {
    double *column = column_of(c, j);
    *c->slots[j].x = -1;
    find_defects(context);
    *c->slots[j].x = 0;
    for (int i = 0; i < n; i++)
      column[i] = *c->slots[i].defect;
    for (int k = 0; k < j; k++)
      eliminate(c, k, column);
    int pivot = j, end = j + 1;
    for (int i = j + 1; i < n; i++) {
      pivot = fabs(column[i]) > fabs(column[pivot]) ? i : pivot;
      end = column[i] != 0 ? i + 1 : end;
    }
    const double inverse = isnormal(column[pivot]) ? 1 / column[pivot] : 0;
    column[pivot] = column[j];
    column[j] = inverse;
    for (int i = j + 1; i < end; i++)
      column[i] *= inverse;
    c->pivots[j] = pivot;
    c->ends[j] = end;
  }
}

void vp_coarsest_solve(const vp_coarsest *c) {
  double *x = c->work;
  for (int i = 0; i < c->count; i++)
    x[i] = *c->slots[i].b;
  for (int k = 0; k < c->count; k++)
    eliminate(c, k, x);
  for (int k = c->count - 1; k >= 0; k--) {
    const double *column = column_of(c, k), value = x[k] * column[k];
    for (int i = 0; i < k; i++)
      x[i] -= value * column[i];
    *c->slots[k].x = (float)value;
  }
}
