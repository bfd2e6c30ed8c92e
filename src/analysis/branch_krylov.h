/* Arnoldi's iteration on plain lists of numbers. It reduces an operator to a small matrix, from
 * which come both the solutions of equations and the eigenvalues. */
#ifndef VP_ANALYSIS_BRANCH_KRYLOV_H
#define VP_ANALYSIS_BRANCH_KRYLOV_H

#include "base/arena.h"

#include <stdint.h>

double vp_list_dot(size_t size, const double *a, const double *b);

/* to += factor·x */
void vp_list_add(size_t size, double factor, const double *x, double *to);

/* Returns the length that it had. */
double vp_list_normalise(size_t size, double *x);

/* Removes from x its parts along `count` orthonormal lists that lie one after another. */
void vp_list_project(size_t size, int count, const double *lists, double *x);

/* Between −1 and 1. */
double vp_list_random(uint64_t *seed);

enum { VP_ARNOLDI_STEPS = 240 };

typedef void vp_list_map(void *context, const double *x, double *image);

typedef struct {
  size_t size;
  vp_list_map *map;
  void *context;
  int steps;
  bool is_closed; /* the basis spans its own image */
  double *basis;
  double (*columns)[VP_ARNOLDI_STEPS + 1]; /* of the Hessenberg matrix */
} vp_arnoldi;

void vp_arnoldi_init(vp_arnoldi *arnoldi, size_t size, vp_arena *arena);

/* Returns the length of `start`. */
double vp_arnoldi_begin(vp_arnoldi *arnoldi, vp_list_map *map, void *context, const double *start);
void vp_arnoldi_step(vp_arnoldi *arnoldi);

/* x = Σ weights[j]·basis[j] */
void vp_arnoldi_combine(const vp_arnoldi *arnoldi, const double *weights, double *x);

/* Replaces x by the solution of map(solution) = x with the least residual, and returns that
 * residual. It stops at `enough`, or after `most` steps. */
double vp_arnoldi_solve(vp_arnoldi *arnoldi, vp_list_map *map, void *context, double enough,
                        int most, double *x);

#endif
