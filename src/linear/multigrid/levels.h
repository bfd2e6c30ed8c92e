/* Ever coarser grids over one rectangle, and the transfers between them.
 *
 * A coarser grid has half the cells, rounded up, along the axes whose spacing is the finest. It
 * need not nest in the finer one, so any number of cells works. Interpolation is linear, and
 * restriction is its transpose. Fields are single precision, which is ample for a preconditioner
 * and halves the memory that it moves. */
#ifndef VP_LINEAR_MULTIGRID_LEVELS_H
#define VP_LINEAR_MULTIGRID_LEVELS_H

#include "base/arena.h"
#include "linear/multigrid/mesh.h"

enum { VP_MAX_LEVELS = 32, VP_TAPS = 4 };

/* Jacobi's damping factors, in order. They are the reciprocal zeros of the Chebyshev polynomial on
 * [½, 2], where the modes that the next level cannot hold have their eigenvalues. */
static const float vp_damping_before[] = {0.515F, 1.038F}, vp_damping_after[] = {0.651F, 1.795F};

/* A value as a weighted sum of those at some positions along an axis, ghosts included. */
typedef struct {
  int at[VP_TAPS];
  float weight[VP_TAPS];
} vp_taps;

/* Along one axis, for values on the centres or on the faces. */
typedef struct {
  vp_taps *down; /* for each coarse position */
  vp_taps *up;   /* for each fine position; two taps */
  bool halves;   /* the grids nest, so all even positions have the same weights, and all odd ones */
} vp_transfer;

typedef struct {
  vp_grid grid;
  /* 1/h², in units of the finest grid's smaller spacing; 0 along an axis of one cell. */
  float stiffness[2];
  vp_transfer transfer[2][2]; /* to the next level, by axis and by whether on its faces */
  float *x[2], *b[2];         /* up to two unknowns, and their right-hand sides */
  float *spare[2], *rows;     /* scratch */
} vp_level;

typedef struct {
  int count;
  double unit; /* of length */
  vp_level at[VP_MAX_LEVELS];
} vp_levels;

/* The levels live in the arena, which says whether that failed. */
void vp_levels_init(vp_levels *levels, const vp_grid *grid, vp_arena *arena);

static inline float *vp_level_field(const vp_level *level, vp_arena *arena) {
  return vp_arena_take(arena, (size_t)level->grid.size, sizeof(float));
}

/* Averages a field of `fine` onto a band of the next level. `normal` is as in vp_mesh_wrap. */
void vp_level_restrict(const vp_level *fine, const vp_band *band, int normal, const float *from,
                       float *to);

/* Interpolates a field of the next level, and adds it on a band of `fine`. */
void vp_level_correct(const vp_level *fine, const vp_band *band, int normal, const float *from,
                      float *to);

#endif
