/* Interpolation from a coarser mesh and its transpose, for arrays whose edges matter. Neither reads
 * nor writes a ghost, but for the lower edge's face, which lies at position -1. */
#ifndef VP_LINEAR_MULTIGRID_TRANSFER_H
#define VP_LINEAR_MULTIGRID_TRANSFER_H

#include "base/arena.h"
#include "linear/multigrid/mesh.h"

enum { VP_MOST_SOURCES = 6 };

typedef struct {
  int count, at[VP_MOST_SOURCES];
  float weight[VP_MOST_SOURCES];
} vp_sources;

/* Along one axis. */
typedef struct {
  ptrdiff_t first, fine, coarse; /* the first position, and the cells */
  vp_sources *up, *down;         /* by fine and by coarse position */
  /* Where the meshes nest, coarse position j has these shares in fine ones 2j − 1 to 2j + 2. */
  float nested[4];
} vp_passage;

typedef enum { VP_CELL_BY_CELL, VP_BETWEEN_CENTRES, VP_BETWEEN_FACES } vp_interpolation;

/* What an array on centres does between the last of them and an edge. */
typedef enum { VP_LEVELS_OFF, VP_VANISHES, VP_RUNS_ON } vp_ending;

void vp_passage_init(vp_passage *passage, const vp_grid *fine, const vp_grid *coarse, int axis,
                     vp_interpolation kind, const vp_ending ends[2], vp_arena *arena);

/* `rows` is scratch, of the fine mesh's size. */
typedef struct {
  const vp_grid *fine, *coarse;
  const vp_passage *along[2];
  float *rows;
} vp_crossing;

/* Averages onto a band of the coarse mesh; and adds the interpolant on a band of the fine one. */
void vp_cross_down(const vp_crossing *crossing, const vp_band *band, const float *from, float *to);
void vp_cross_up(const vp_crossing *crossing, const vp_band *band, const float *from, float *to);

#endif
