#include "analysis/branch_krylov.h"

#include "scheme/vector.h"

#include <math.h>
#include <string.h>

double vp_list_dot(size_t size, const double *a, const double *b) {
  double lanes[VP_LANES] = {0}, rest = 0;
  size_t i = 0;
  for (; i + VP_LANES <= size; i += VP_LANES) {
    VP_SIMD
    for (size_t lane = 0; lane < VP_LANES; lane++)
      lanes[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < size; i++)
    rest += a[i] * b[i];
  return vp_lanes_total(lanes) + rest;
}

void vp_list_add(size_t size, double factor, const double *x, double *to) {
  VP_SIMD
  for (size_t i = 0; i < size; i++)
    to[i] += factor * x[i];
}

double vp_list_normalise(size_t size, double *x) {
  const double length = sqrt(vp_list_dot(size, x, x)), factor = length > 0 ? 1 / length : 0;
  for (size_t i = 0; i < size; i++)
    x[i] *= factor;
  return length;
}

void vp_list_project(size_t size, int count, const double *lists, double *x) {
  for (int k = 0; k < count; k++, lists += size)
    vp_list_add(size, -vp_list_dot(size, lists, x), lists, x);
}

/* A linear congruence modulo 2⁶⁴, of which the high bits are good enough to start an iteration. */
double vp_list_random(uint64_t *seed) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (double)(*seed >> 11) * 0x1p-52 - 1;
}

void vp_arnoldi_init(vp_arnoldi *arnoldi, size_t size, vp_arena *arena) {
  *arnoldi = (vp_arnoldi){.size = size};
  arnoldi->basis = vp_arena_take(arena, size * (VP_ARNOLDI_STEPS + 1), sizeof(double));
  arnoldi->columns = vp_arena_take(arena, VP_ARNOLDI_STEPS, sizeof *arnoldi->columns);
}

double vp_arnoldi_begin(vp_arnoldi *arnoldi, vp_list_map *map, void *context, const double *start) {
  memcpy(arnoldi->basis, start, arnoldi->size * sizeof *start);
  const double length = vp_list_normalise(arnoldi->size, arnoldi->basis);
  arnoldi->map = map;
  arnoldi->context = context;
  arnoldi->steps = 0;
  arnoldi->is_closed = !(length > 0);
  return length;
}

/* A second pass takes out what rounding left, if the first removed nearly everything. */
void vp_arnoldi_step(vp_arnoldi *arnoldi) {
  const size_t size = arnoldi->size, last = (size_t)arnoldi->steps++;
  double *column = arnoldi->columns[last], *next = arnoldi->basis + (last + 1) * size;
  arnoldi->map(arnoldi->context, next - size, next);
  memset(column, 0, sizeof *arnoldi->columns);
  const double whole = vp_list_dot(size, next, next);
  for (int pass = 0; pass < 2 && (pass == 0 || vp_list_dot(size, next, next) < 0.1 * whole); pass++)
    for (size_t j = 0; j <= last; j++) {
      const double part = vp_list_dot(size, arnoldi->basis + j * size, next);
      vp_list_add(size, -part, arnoldi->basis + j * size, next);
      column[j] += part;
    }
  column[last + 1] = vp_list_normalise(size, next);
  arnoldi->is_closed = !(column[last + 1] > 1e-13 * sqrt(whole));
}

void vp_arnoldi_combine(const vp_arnoldi *arnoldi, const double *weights, double *x) {
  memset(x, 0, arnoldi->size * sizeof *x);
  for (int j = 0; j < arnoldi->steps; j++)
    vp_list_add(arnoldi->size, weights[j], arnoldi->basis + (size_t)j * arnoldi->size, x);
}

static void rotate(double *pair, const double turn[2]) {
  const double first = turn[0] * pair[0] + turn[1] * pair[1];
  pair[1] = turn[0] * pair[1] - turn[1] * pair[0];
  pair[0] = first;
}

double vp_arnoldi_solve(vp_arnoldi *arnoldi, vp_list_map *map, void *context, double enough,
                        int most, double *x) {
  double turns[VP_ARNOLDI_STEPS][2], right[VP_ARNOLDI_STEPS + 1] = {0};
  right[0] = vp_arnoldi_begin(arnoldi, map, context, x);
  int n = 0;
  for (; n < most && !arnoldi->is_closed && fabs(right[n]) > enough; n++) {
    vp_arnoldi_step(arnoldi);
    double *column = arnoldi->columns[n];
    for (int j = 0; j < n; j++)
      rotate(column + j, turns[j]);
    const double length = hypot(column[n], column[n + 1]);
    turns[n][0] = column[n] / length;
    turns[n][1] = column[n + 1] / length;
    rotate(column + n, turns[n]);
    rotate(right + n, turns[n]);
  }
  for (int j = n - 1; j >= 0; j--) {
    right[j] /= arnoldi->columns[j][j];
    vp_list_add((size_t)j, -right[j], arnoldi->columns[j], right);
  }
  vp_arnoldi_combine(arnoldi, right, x);
  return fabs(right[n]);
}
