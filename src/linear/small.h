/* A few equations in as many unknowns, for which a library's call would cost more than the work. */
#ifndef VP_LINEAR_SMALL_H
#define VP_LINEAR_SMALL_H

#include <math.h>
#include <stdbool.h>

/* `a` is by columns, of which the last, number n, is the right side. That becomes the solution, and
 * the rest is spoilt. Returns whether there is one. */
static inline bool vp_small_solve(int n, double *a) {
  for (int k = 0; k < n; k++) {
    int pivot = k;
    for (int i = k + 1; i < n; i++)
      pivot = fabs(a[i + k * n]) > fabs(a[pivot + k * n]) ? i : pivot;
    const double size = a[pivot + k * n];
    if (!isnormal(size))
      return false;
    a[pivot + k * n] = a[k + k * n];
    for (int j = k + 1; j <= n; j++) {
      const double lead = a[pivot + j * n] / size;
      a[pivot + j * n] = a[k + j * n];
      for (int i = 0; i < n; i++)
        a[i + j * n] = i == k ? lead : a[i + j * n] - a[i + k * n] * lead;
    }
  }
  return true;
}

#endif
