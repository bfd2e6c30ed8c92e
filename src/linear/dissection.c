#include "linear/dissection.h"

#include <camd.h>

/* A part with no more unknowns than this is left to minimum degree. */
enum { SMALL = 200 };

typedef enum { OUTSIDE, KEPT, BEYOND, CUT } side;

typedef struct {
  const vp_sparse *matrix;
  int *x, *y;          /* of each unknown */
  unsigned char *side; /* of each unknown, while its part is being cut */
  int *stage;          /* of each unknown: the lower ones are eliminated first */
  int stages;
} dissection;

/* Cuts run along the axes and the diagonals, on either side of the part's centre. */
static const int DIRECTIONS[][2] = {{1, 0},  {0, 1},  {1, 1},   {1, -1},
                                    {-1, 0}, {0, -1}, {-1, -1}, {-1, 1}};

/* Sorts a part into sides, and counts each. The cut is what is kept but touches what is beyond. */
static void try_cut(dissection *d, const int *part, int count, const int *direction, int *counts) {
  double centre = 0;
  for (const int *j = part; j < part + count; j++)
    centre += (direction[0] * d->x[*j] + direction[1] * d->y[*j]) / (double)count;
  for (const int *j = part; j < part + count; j++)
    d->side[*j] = direction[0] * d->x[*j] + direction[1] * d->y[*j] < centre + 0.75 ? KEPT : BEYOND;
  for (const int *j = part; j < part + count; j++)
    for (int entry = d->matrix->starts[*j]; entry < d->matrix->starts[*j + 1]; entry++) {
      const int i = d->matrix->rows[entry];
      if (d->side[*j] == KEPT && d->side[i] == BEYOND)
        d->side[*j] = CUT;
      if (d->side[*j] == BEYOND && d->side[i] == KEPT)
        d->side[i] = CUT;
    }
  counts[KEPT] = counts[BEYOND] = counts[CUT] = 0;
  for (const int *j = part; j < part + count; j++)
    counts[d->side[*j]]++;
}

/* A short cut is good, and so are equal halves. Returns NULL if no cut divides the part. */
static const int *best_direction(dissection *d, const int *part, int count) {
  const int *best = NULL;
  double most = 0;
  for (size_t i = 0; i < sizeof DIRECTIONS / sizeof *DIRECTIONS; i++) {
    int counts[CUT + 1];
    try_cut(d, part, count, DIRECTIONS[i], counts);
    const double merit = (double)counts[KEPT] * counts[BEYOND] / (counts[CUT] + 1);
    if (merit > most) {
      most = merit;
      best = DIRECTIONS[i];
    }
  }
  return best;
}

static void move_to_front(const dissection *d, int *part, int count, side which) {
  for (int *j = part, *front = part; j < part + count; j++)
    if (d->side[*j] == which) {
      const int unknown = *j;
      *j = *front;
      *front++ = unknown;
    }
}

static void dissect(dissection *d, int *part, int count) {
  const int *direction = count > SMALL ? best_direction(d, part, count) : NULL;
  int counts[CUT + 1] = {0};
  if (direction) {
    try_cut(d, part, count, direction, counts);
    move_to_front(d, part, count, KEPT);
    move_to_front(d, part + counts[KEPT], count - counts[KEPT], BEYOND);
  }
  for (const int *j = part; j < part + count; j++)
    d->side[*j] = OUTSIDE;
  if (!direction)
    return;
  dissect(d, part, counts[KEPT]);
  dissect(d, part + counts[KEPT], counts[BEYOND]);
  d->stages += counts[CUT] > 0;
  for (const int *j = part + count - counts[CUT]; j < part + count; j++)
    d->stage[*j] = d->stages;
}

bool vp_dissect(const vp_sparse *matrix, const vp_grid *grid, int *order, double *fill) {
  const size_t size = (size_t)matrix->size;
  vp_arena arena = {0};
  dissection d = {.matrix = matrix};
  d.x = vp_arena_take(&arena, size, sizeof(int));
  d.y = vp_arena_take(&arena, size, sizeof(int));
  d.side = vp_arena_take(&arena, size, 1);
  d.stage = vp_arena_take(&arena, size, sizeof(int));
  bool done = !arena.failed;
  if (done) {
    for (int j = 0; j < matrix->size; j++) {
      d.x[j] = vp_sparse_position(matrix, grid, j, 0);
      d.y[j] = vp_sparse_position(matrix, grid, j, 1);
      order[j] = j;
    }
    dissect(&d, order, matrix->size);
    double report[CAMD_INFO];
    done = camd_order(matrix->size, matrix->starts, matrix->rows, order, NULL, report, d.stage) >=
           CAMD_OK;
    *fill = report[CAMD_LNZ];
  }
  vp_arena_free(&arena);
  return done;
}
