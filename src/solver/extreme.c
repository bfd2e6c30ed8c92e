/* Around each cell that might hide the extreme, Newton's method climbs the polynomial through the
 * nearest cells. */
#include "solver/extreme.h"

#include "scheme/stencil.h"

#include <math.h>

enum { WIDEST = 2 * VP_MAX_HALF + 1, CLIMBS = 5 };

/* In cells, for the differences that stand for the polynomial's derivatives. */
static const double NUDGE = 1e-4;

/* This part of the curvature is added in every direction, so that a level ridge has a summit. */
static const double ROUNDING_OFF = 1e-4;

/* Values by y and x, around a cell at [half][half]. */
typedef struct {
  int half;
  double at[WIDEST][WIDEST];
} patch;

static void gather(const vp_grid *grid, const double *values, ptrdiff_t cell, double sign,
                   patch *p) {
  const ptrdiff_t nx = grid->cells[0];
  bool mirrored;
  for (int j = 0; j <= 2 * p->half; j++) {
    const double *row =
        values + nx * vp_grid_image(grid, 1, false, cell / nx + j - p->half, &mirrored);
    for (int i = 0; i <= 2 * p->half; i++)
      p->at[j][i] = sign * row[vp_grid_image(grid, 0, false, cell % nx + i - p->half, &mirrored)];
  }
}

/* The sizes of the central differences of an order, along x and along y, added. */
static double difference(const patch *p, int order) {
  double along_x = 0, along_y = 0, weight = 1;
  for (int k = 0; k <= order; k++) {
    along_x += weight * p->at[p->half][p->half - order / 2 + k];
    along_y += weight * p->at[p->half - order / 2 + k][p->half];
    weight *= (double)(k - order) / (k + 1);
  }
  return fabs(along_x) + fabs(along_y);
}

/* True of a wave of five cells or more, and of no step or spike, beside which a polynomial
 * overshoots.
 */
static bool is_smooth(const patch *p) {
  return difference(p, 2 * p->half) <= pow(1.5, p->half - 1) * difference(p, 2);
}

static void weigh(int half, double x, double *weights) {
  for (int i = 0; i <= 2 * half; i++) {
    double above = 1, below = 1;
    for (int j = 0; j <= 2 * half; j++)
      if (j != i) {
        above *= x + half - j;
        below *= i - j;
      }
    weights[i] = above / below;
  }
}

/* The polynomial at (x, y), and a nudge away on every side. */
static void sample(const patch *p, double x, double y, double around[3][3]) {
  double along_x[3][WIDEST], along_y[3][WIDEST];
  for (int k = 0; k < 3; k++) {
    weigh(p->half, x + (k - 1) * NUDGE, along_x[k]);
    weigh(p->half, y + (k - 1) * NUDGE, along_y[k]);
    around[k][0] = around[k][1] = around[k][2] = 0;
  }
  for (int a = 0; a < 3; a++)
    for (int j = 0; j <= 2 * p->half; j++) {
      double row = 0;
      for (int i = 0; i <= 2 * p->half; i++)
        row += along_x[a][i] * (p->at[j][i] - p->at[p->half][p->half]);
      for (int b = 0; b < 3; b++)
        around[b][a] += along_y[b][j] * row;
    }
}

/* How far the polynomial rises above the cell's own value, within a cell of it. */
static double climb(const patch *p) {
  double x = 0, y = 0, rise = 0, f[3][3];
  for (int i = 0; i < CLIMBS; i++) {
    sample(p, x, y, f);
    rise = fmax(rise, f[1][1]);
    const double slope_x = (f[1][2] - f[1][0]) / 2, slope_y = (f[2][1] - f[0][1]) / 2;
    const double bend_x = 2 * f[1][1] - f[1][0] - f[1][2], bend_y = 2 * f[1][1] - f[0][1] - f[2][1];
    const double twist = (f[2][2] - f[2][0] - f[0][2] + f[0][0]) / 4;
    /* Twice the lesser principal curvature, which along a ridge may have the wrong sign. */
    const double flattest = bend_x + bend_y - hypot(bend_x - bend_y, 2 * twist);
    const double more = ROUNDING_OFF * (bend_x + bend_y) + fmax(0, -flattest);
    const double determinant = (bend_x + more) * (bend_y + more) - twist * twist;
    if (!(bend_x + bend_y > 0 && determinant > 0))
      break;
    x += NUDGE * ((bend_y + more) * slope_x + twist * slope_y) / determinant;
    y += NUDGE * ((bend_x + more) * slope_y + twist * slope_x) / determinant;
    x = fmax(-1, fmin(x, 1));
    y = fmax(-1, fmin(y, 1));
  }
  return rise;
}

double vp_extreme(const vp_simulation_options *settings, const double *values, double sign,
                  double sampled) {
  const bool plane = settings->cells[1] > 0;
  const vp_grid grid = {
      .cells = {(ptrdiff_t)settings->cells[0], plane ? (ptrdiff_t)settings->cells[1] : 1},
      .wall = {settings->boundary[0] == VP_WALL, plane && settings->boundary[1] == VP_WALL}};
  double best = sign * sampled;
  patch p = {0};
  for (ptrdiff_t cell = 0; cell < vp_grid_count(&grid); cell++) {
    p.half = 1;
    gather(&grid, values, cell, sign, &p);
    /* Half a cell from its top, a parabola has fallen by an eighth of its second difference. */
    if (sign * values[cell] + difference(&p, 2) / 2 <= best)
      continue;
    p.half = settings->order / 2;
    gather(&grid, values, cell, sign, &p);
    if (is_smooth(&p))
      best = fmax(best, sign * values[cell] + climb(&p));
  }
  return sign * best;
}
