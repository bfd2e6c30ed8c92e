#include "stability/matrix.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  long double largest; /* in the block, at the start */
  vp_entry *at;
  int origin;
} row;

/* The row, from `first` on, in which this column counts for most; or -1. */
static int choose_pivot(const row *rows, int first, int n, int column) {
  int best = -1;
  long double most = 0;
  for (int i = first; i < n; i++)
    if (fabsl(rows[i].at[column].value) > most * rows[i].largest) {
      most = fabsl(rows[i].at[column].value) / rows[i].largest;
      best = i;
    }
  return best;
}

static void exchange(row *a, row *b, int width) {
  for (int j = 0; j < width; j++) {
    const vp_entry kept = a->at[j];
    a->at[j] = b->at[j];
    b->at[j] = kept;
  }
  const row old = *a;
  *a = (row){b->largest, a->at, b->origin};
  *b = (row){old.largest, b->at, old.origin};
}

/* The doubt about a multiplier passes into what it subtracts. */
static void clear_column(row *rows, int n, int width, int pivot, int column) {
  vp_entry *by = rows[pivot].at;
  const long double scale = 1 / by[column].value;
  for (int j = column; j < width; j++)
    by[j] = (vp_entry){by[j].value * scale, by[j].size * fabsl(scale)};
  for (int i = 0; i < n; i++) {
    vp_entry *at = rows[i].at;
    const vp_entry factor = at[column];
    if (i == pivot || factor.value == 0)
      continue;
    const long double doubt = factor.size / fabsl(factor.value);
    for (int j = column + 1; j < width; j++)
      if (by[j].value != 0) {
        const long double size = doubt * fabsl(by[j].value);
        at[j] = vp_entry_add(at[j], -factor.value,
                             (vp_entry){by[j].value, size > by[j].size ? size : by[j].size});
      }
    at[column] = (vp_entry){0};
  }
}

int vp_eliminate(vp_entry *entries, int n, int width, int *origin) {
  row rows[VP_MATRIX_ROWS];
  for (int i = 0; i < n; i++) {
    rows[i] = (row){0, entries + (ptrdiff_t)i * width, i};
    for (int j = 0; j < n; j++)
      if (fabsl(rows[i].at[j].value) > rows[i].largest)
        rows[i].largest = fabsl(rows[i].at[j].value);
  }
  int rank = 0;
  for (int column = 0; column < n; column++) {
    const int pivot = choose_pivot(rows, rank, n, column);
    if (pivot < 0)
      continue;
    if (pivot != rank)
      exchange(&rows[rank], &rows[pivot], width);
    clear_column(rows, n, width, rank++, column);
  }
  for (int i = 0; origin && i < n; i++)
    origin[i] = rows[i].origin;
  return rank;
}
