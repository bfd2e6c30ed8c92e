/* Which sums of the fields' totals are conserved: those in which the sources cancel, at any state,
 * and nothing crosses an edge. */
#include "analysis/branch_equations.h"
#include "analysis/branch_krylov.h"
#include "scheme/equations.h"

#include <math.h>
#include <string.h>

enum { EXTRA_SAMPLES = 8, MOST_SAMPLES = 2 * VP_MAX_FIELDS + EXTRA_SAMPLES };

typedef struct {
  double rows[VP_MAX_FIELDS + 1][VP_MAX_FIELDS];
  int count, size;
} span;

/* Adds what is new in the row after the last, unless no more than `least` is. */
static bool widen(span *s, double least) {
  double *row = s->rows[s->count];
  for (int pass = 0; pass < 2; pass++)
    for (int k = 0; k < s->count; k++)
      vp_list_add((size_t)s->size, -vp_list_dot((size_t)s->size, row, s->rows[k]), s->rows[k], row);
  const bool is_new = vp_list_normalise((size_t)s->size, row) > least && s->count < s->size;
  s->count += is_new;
  return is_new;
}

static bool widen_along(span *s, int axis) {
  memset(s->rows[s->count], 0, sizeof s->rows[0]);
  s->rows[s->count][axis] = 1;
  return widen(s, 1e-6);
}

static bool crosses_an_edge(const vp_system *system, int i) {
  bool crosses = false;
  for (int side = 0; side < 4; side++)
    crosses = crosses || system->edges[side].values[i] >= 0 ||
              (system->tissue->fields[i].carried && system->grid.moves[side / 2][side % 2]);
  return crosses;
}

/* Each sample gets the sources' means, and then the means of their sizes. */
static bool sample(vp_standing *self, int count, double means[][2 * VP_MAX_FIELDS]) {
  vp_system *system = self->system;
  const int n = system->fields;
  vp_result results[2 * VP_MAX_FIELDS];
  for (int i = 0; i < 2 * n; i++) {
    const int source = system->field[i % n].source;
    const int node =
        i < n ? source : vp_graph_apply(&system->formulas.graph, VP_OP_ABS, source, VP_ZERO);
    results[i] = (vp_result){vp_body_mean(system, node), VP_TO_NUMBER, .index = i};
  }
  vp_program *program = vp_program_compile(&system->formulas, 2 * n, results, NULL);
  uint64_t seed = 0;
  for (int k = 0; k < count && program; k++) {
    for (int i = 0; i < system->whole.fields; i++) {
      double *array = self->dy + vp_array_at(system, i);
      const double uniform = i < n ? system->tissue->fields[i].uniform : 0;
      const double level = (uniform != 0 ? uniform : 1) * pow(8, vp_list_random(&seed));
      for (ptrdiff_t j = 0; j < system->grid.size; j++)
        array[j] = level * (1 + 0.1 * vp_list_random(&seed));
      vp_grid_clear(&system->grid, system->unknowns[i].place, 0, system->grid.rows, array);
    }
    vp_program_run(program, &(vp_run){{self->dy, self->dy}, .numbers = means[k]});
  }
  const bool made = program;
  vp_program_free(program);
  return made;
}

bool vp_standing_conserved(vp_standing *self, double projector[][VP_MAX_FIELDS]) {
  const int n = self->system->fields, samples = 2 * n + EXTRA_SAMPLES;
  double means[MOST_SAMPLES][2 * VP_MAX_FIELDS], sizes[VP_MAX_FIELDS] = {0};
  span changing = {.size = n}, kept = {.size = n};
  if (!sample(self, samples, means))
    return false;
  for (int i = 0; i < n; i++) {
    for (int k = 0; k < samples; k++)
      sizes[i] += isfinite(means[k][n + i]) ? means[k][n + i] : 0;
    sizes[i] = sizes[i] > 0 ? sizes[i] : 1;
    if (crosses_an_edge(self->system, i))
      (void)widen_along(&changing, i);
  }
  for (int k = 0; k < samples; k++) {
    for (int i = 0; i < n; i++)
      changing.rows[changing.count][i] = means[k][i] / sizes[i];
    (void)widen(&changing, 1e-11);
  }
  for (int axis = 0; axis < n; axis++) {
    if (!widen_along(&changing, axis))
      continue;
    for (int i = 0; i < n; i++)
      kept.rows[kept.count][i] = changing.rows[changing.count - 1][i] / sizes[i];
    (void)widen(&kept, 0);
  }
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      projector[i][j] = 0;
      for (int k = 0; k < kept.count; k++)
        projector[i][j] += kept.rows[k][i] * kept.rows[k][j];
    }
  return true;
}
