/* Sums over the grid would be dense rows, so they form a border to the sparse matrix.
 *
 * A domain mean is one more unknown, with its definition as one more row. For each rigid mode, one
 * u is tied down by a spring, which makes the matrix regular even where nothing holds the body.
 * Pushing on that u gives one more solution, and the multiple of it that meets the mode's moment
 * also cancels the spring's force. */
#include "linear/direct.h"

#include "base/error.h"
#include "base/machine.h"
#include "linear/dissection.h"
#include "linear/small.h"

#include <klu.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* The diagonal is the pivot unless it is this small within its column: others add fill. */
static const double PIVOT_THRESHOLD = 1e-6;

/* Kept pivots are dropped once their sizes have spread this much further than at first. */
static const double SPREAD_ALLOWED = 1e4;

/* KLU's ways to scale rows. Scaling matters only to the choice of pivots. */
enum { UNSCALED = -1, BY_LARGEST = 2 };

/* Of L and U together, with their indices and KLU's room to grow. */
static const double BYTES_PER_ENTRY = 32;

struct vp_direct {
  const vp_jacobian *jacobian;
  vp_sparse matrix;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
  double first_spread; /* of the pivots, when they were chosen */
  double *packed;
  int modes, border;       /* the border's unknowns: the modes' pushes, then the sums */
  int tied[VP_MAX_MODES];  /* an unknown for each mode */
  double *columns;         /* the solution for a unit of each of the border's unknowns */
  double *corner, *spoilt; /* what those do to the border's rows, and room to solve for them */
};

/* The first unknown of a component of u; for the rotation, the last of ux. */
static void choose_ties(vp_direct *direct) {
  const vp_system *system = direct->jacobian->system;
  for (int m = 0; m < direct->modes; m++) {
    const int axis = system->mechanics.modes[m].axis, array = system->fields + (axis > 0);
    int unknown = axis < 0 ? direct->matrix.size - 1 : 0;
    while (direct->matrix.place[unknown] / system->grid.size != array)
      unknown += axis < 0 ? -1 : 1;
    direct->tied[m] = unknown;
  }
}

static void make_border(vp_direct *direct) {
  const vp_system *system = direct->jacobian->system;
  vp_arena *arena = &direct->matrix.arena;
  direct->modes = system->mechanics.mode_count;
  direct->border = direct->modes + vp_program_sums(direct->jacobian->apply);
  const size_t border = (size_t)direct->border;
  direct->columns = vp_arena_take(arena, border * vp_space_size(&system->visible), sizeof(double));
  direct->corner = vp_arena_take(arena, border * border, sizeof(double));
  direct->spoilt = vp_arena_take(arena, border * (border + 1), sizeof(double));
  choose_ties(direct);
}

static vp_status too_large(vp_error *error, const vp_grid *grid) {
  return vp_fail(error, VP_NO_MEMORY,
                 "KLU's factors for %td cells would not fit in memory; use fewer cells, or the "
                 "fitted scheme with solver.linear = \"krylov\"",
                 vp_grid_count(grid));
}

/* Along a line, minimum degree is already the best order. */
static klu_symbolic *order(vp_direct *direct, double *fill) {
  const vp_grid *grid = &direct->jacobian->system->grid;
  vp_sparse *a = &direct->matrix;
  if (grid->dim == 1)
    return klu_analyze(a->size, a->starts, a->rows, &direct->common);
  int *given = vp_arena_take(&a->arena, (size_t)a->size, sizeof(int));
  if (!given || !vp_dissect(a, grid, given, fill))
    return NULL;
  return klu_analyze_given(a->size, a->starts, a->rows, given, given, &direct->common);
}

static vp_status analyse(vp_direct *direct, vp_error *error) {
  const vp_grid *grid = &direct->jacobian->system->grid;
  vp_sparse *matrix = &direct->matrix;
  const double room = fmin(vp_machine_memory() / BYTES_PER_ENTRY, INT_MAX / 2);
  /* Any ordering leaves some hundred entries for each cell in 2D, and a few dozen in 1D. */
  if ((double)vp_grid_count(grid) * (grid->dim == 2 ? 100 : 24) > room)
    return too_large(error, grid);
  VP_TRY(vp_sparse_init(matrix, direct->jacobian, error));
  direct->packed = vp_arena_take(&matrix->arena, (size_t)matrix->size, sizeof(double));
  make_border(direct);
  if (matrix->arena.failed)
    return vp_no_memory(error);
  if (matrix->size == 0)
    return VP_OK;
  klu_defaults(&direct->common);
  direct->common.btf = 0;
  direct->common.tol = PIVOT_THRESHOLD;
  double fill = 0;
  direct->symbolic = order(direct, &fill);
  if (!direct->symbolic)
    return vp_no_memory(error);
  return fill > room ? too_large(error, grid) : VP_OK;
}

vp_status vp_direct_create(const vp_jacobian *jacobian, vp_direct **direct, vp_error *error) {
  *direct = calloc(1, sizeof **direct);
  if (!*direct)
    return vp_no_memory(error);
  (*direct)->jacobian = jacobian;
  vp_status status = analyse(*direct, error);
  if (status != VP_OK) {
    vp_direct_free(*direct);
    *direct = NULL;
  }
  return status;
}

/* x = A⁻¹ x */
static void solve_sparse(vp_direct *direct, double *x) {
  const vp_sparse *matrix = &direct->matrix;
  for (int j = 0; j < matrix->size; j++)
    direct->packed[j] = x[matrix->place[j]];
  klu_solve(direct->symbolic, direct->numeric, matrix->size, 1, direct->packed, &direct->common);
  for (int j = 0; j < matrix->size; j++)
    x[matrix->place[j]] = direct->packed[j];
}

/* Returns the spring's stiffness. */
static double tie_down(vp_sparse *matrix, int unknown) {
  int entry = matrix->starts[unknown];
  while (matrix->rows[entry] != unknown)
    entry++;
  double stiffness = matrix->values[entry] != 0 ? matrix->values[entry] : 1;
  matrix->values[entry] += stiffness;
  return stiffness;
}

/* The moments of x, and by how much its sums exceed those that are imposed. */
static void measure_border(vp_direct *direct, const double *x, const double *imposed,
                           double *rows) {
  if (direct->modes > 0)
    vp_jacobian_moments(direct->jacobian, x, rows);
  if (direct->border > direct->modes)
    vp_jacobian_apply(direct->jacobian, x, direct->matrix.image, imposed, rows + direct->modes);
  for (int i = direct->modes; i < direct->border; i++)
    rows[i] -= imposed[i - direct->modes];
}

/* Solves for the border's unknowns, given the right side in the last column of `spoilt`. */
static bool solve_border(vp_direct *direct) {
  const size_t border = (size_t)direct->border;
  memcpy(direct->spoilt, direct->corner, border * border * sizeof *direct->corner);
  return vp_small_solve(direct->border, direct->spoilt);
}

static vp_status factor_border(vp_direct *direct, const double *forces) {
  const vp_space *space = &direct->jacobian->system->visible;
  double *imposed = direct->matrix.no_sums;
  for (int j = 0; j < direct->border; j++) {
    double *column = direct->columns + (size_t)j * vp_space_size(space);
    if (j < direct->modes) {
      vp_vector_fill(space, 0, column);
      column[direct->matrix.place[direct->tied[j]]] = forces[j];
    } else {
      imposed[j - direct->modes] = 1;
      vp_jacobian_apply(direct->jacobian, direct->matrix.probe, column, imposed, NULL);
      vp_vector_scale(space, -1, column, column);
    }
    solve_sparse(direct, column);
    measure_border(direct, column, imposed, direct->corner + j * direct->border);
    if (j >= direct->modes)
      imposed[j - direct->modes] = 0;
  }
  return solve_border(direct) ? VP_OK : VP_FAILED;
}

/* The largest pivot over the smallest, without the rows' scaling. */
static double spread(const klu_numeric *numeric) {
  const double *pivots = numeric->Udiag, *scales = numeric->Rs;
  double least = INFINITY, most = 0;
  for (int k = 0; k < numeric->n; k++) {
    const double size = fabs(pivots[k]) * (scales ? scales[k] : 1);
    least = vp_min(least, size);
    most = vp_max(most, size);
  }
  return most / least;
}

vp_status vp_direct_factor(vp_direct *direct, bool afresh) {
  vp_sparse *a = &direct->matrix;
  klu_common *common = &direct->common;
  double forces[VP_MAX_MODES] = {0};
  if (a->size == 0)
    return VP_OK;
  vp_sparse_fill(a, direct->jacobian);
  for (int m = 0; m < direct->modes; m++)
    forces[m] = tie_down(a, direct->tied[m]);
  common->scale = UNSCALED;
  bool kept =
      !afresh && direct->numeric &&
      klu_refactor(a->starts, a->rows, a->values, direct->symbolic, direct->numeric, common) &&
      spread(direct->numeric) < SPREAD_ALLOWED * direct->first_spread;
  if (!kept) {
    klu_free_numeric(&direct->numeric, common);
    common->scale = BY_LARGEST;
    direct->numeric = klu_factor(a->starts, a->rows, a->values, direct->symbolic, common);
    if (!direct->numeric)
      return common->status == KLU_SINGULAR ? VP_FAILED : VP_NO_MEMORY;
    direct->first_spread = spread(direct->numeric);
  }
  return factor_border(direct, forces);
}

void vp_direct_solve(vp_direct *direct, const double *moments, double *x) {
  const vp_space *space = &direct->jacobian->system->visible;
  double *amounts = direct->spoilt + direct->border * direct->border;
  if (direct->matrix.size == 0)
    return;
  solve_sparse(direct, x);
  measure_border(direct, x, direct->matrix.no_sums, amounts);
  for (int m = 0; m < direct->modes; m++)
    amounts[m] -= moments[m];
  (void)solve_border(direct);
  for (int j = 0; j < direct->border; j++)
    vp_vector_sum(space, 1, x, -amounts[j], direct->columns + (size_t)j * vp_space_size(space), x);
}

void vp_direct_free(vp_direct *direct) {
  if (!direct)
    return;
  klu_free_numeric(&direct->numeric, &direct->common);
  klu_free_symbolic(&direct->symbolic, &direct->common);
  vp_sparse_free(&direct->matrix);
  free(direct);
}
