/* Formulas as straight-line code, each step of which acts on a few rows of the grid.
 *
 * A program makes one pass over the grid for each stage. A new stage is needed only where a
 * stencil along y, or a sum, reads what another step has made. Within a stage, intermediate results
 * stay in the nearest cache. */
#ifndef VP_SCHEME_PROGRAM_H
#define VP_SCHEME_PROGRAM_H

#include "scheme/formulas.h"

/* A result, and where it goes. */
typedef struct {
  int node;
  enum {
    VP_TO_VECTOR, /* array `index` of the run's vector, with zeros where `place` has nothing */
    VP_TO_NUMBER, /* entry `index` of the run's numbers; it must be the same everywhere */
    VP_TO_ARRAY,  /* `array`, which is one number if the result is the same everywhere */
    VP_TO_SINGLE  /* the cells or faces of `single`, which is laid out as `mesh` says */
  } kind;
  int index;
  vp_place place;
  double *array;
  float *single;
  const vp_grid *mesh;
} vp_result;

/* What programs in δ need of the state. They read it from here, and a program with these results
 * stores it, once for many runs. Starts as all zeros. */
typedef struct {
  vp_result *results;
  int count;
  vp_arena arena;
} vp_keep;

void vp_keep_free(vp_keep *keep);

typedef struct vp_program vp_program;

/* Returns NULL if memory runs out. `keep` is for programs in δ, and else NULL. */
vp_program *vp_program_compile(vp_formulas *f, int count, const vp_result *results, vp_keep *keep);
void vp_program_free(vp_program *program);

/* What a run reads and writes. Members that the program does not use may be NULL. The vector that
 * it writes may be one that it reads, provided that the arrays are different ones. */
typedef struct {
  const double *from[VP_VECTORS];
  double *vector, *numbers;
  /* If given, the program's sums take these values, and their true ones go to `found`. */
  const double *imposed;
  double *found;
  double scale; /* multiplies what goes to single precision */
} vp_run;

void vp_program_run(vp_program *program, const vp_run *run);

/* How many sums it takes. */
int vp_program_sums(const vp_program *program);

/* Compiles, runs and frees. Returns whether there was memory. */
bool vp_program_once(vp_formulas *f, int count, const vp_result *results, const vp_run *run);

#endif
