#include "linear/preconditioner/reactions.h"

#include "scheme/equations.h"
#include "term/derivative.h"

static int slope_of(vp_system *system, int field, int by) {
  return vp_graph_derivative(&system->formulas.graph, system->field[field].source,
                             system->field[by].value);
}

void vp_reactions_find(vp_system *system, int *first) {
  const int n = system->fields;
  bool feels[VP_MAX_FIELDS][VP_MAX_FIELDS];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      feels[i][j] = i == j || slope_of(system, i, j) != VP_ZERO;
  for (int via = 0; via < n; via++)
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++)
        feels[i][j] |= feels[i][via] && feels[via][j];
  for (int i = 0; i < n; i++)
    for (int j = i; j >= 0; j--)
      if (feels[i][j] && feels[j][i])
        first[i] = j;
}

int vp_remaining_row(const vp_jacobian *jacobian, int field, const bool *known) {
  vp_system *system = jacobian->system;
  vp_result row = {.node = system->unknowns[field].equation};
  vp_jacobian_vary(system, (vp_variation){.varies = known, .is_smooth = jacobian->is_smooth}, 1,
                   &row);
  return vp_sub(&system->formulas.graph, vp_array(system, VP_TARGET, field), row.node);
}

bool vp_reaction_init(vp_reaction *reaction, vp_jacobian *jacobian, const bool *known,
                      const vp_levels *levels, vp_arena *arena) {
  vp_system *system = reaction->system = jacobian->system;
  vp_mixture *mixture = &reaction->mixture;
  vp_result rows[VP_MAX_FIELDS], slopes[VP_MAX_FIELDS * VP_MAX_FIELDS];
  int count = 0;
  for (int i = 0; i < mixture->count; i++) {
    const int field = reaction->fields[i];
    mixture->equations[i] = &reaction->solvers[field].equation;
    rows[i] = (vp_result){vp_remaining_row(jacobian, field, known), VP_TO_VECTOR, .index = field};
    for (int j = 0; j < mixture->count; j++) {
      slopes[count] =
          (vp_result){slope_of(system, field, reaction->fields[j]), VP_TO_VECTOR, .index = count};
      mixture->is_tied[i][j] = i == j || slopes[count].node != VP_ZERO;
      count += mixture->is_tied[i][j];
    }
  }
  vp_mixture_init(mixture, levels, arena);
  reaction->found = vp_arena_take(arena, (size_t)vp_array_at(system, count), sizeof(double));
  reaction->slopes = vp_program_compile(&system->formulas, count, slopes, NULL);
  reaction->pose = vp_jacobian_compile(jacobian, mixture->count, rows);
  return !arena->failed && reaction->slopes && reaction->pose;
}

void vp_reaction_free(vp_reaction *reaction) {
  vp_program_free(reaction->slopes);
  vp_program_free(reaction->pose);
}

typedef struct {
  const vp_reaction *reaction;
  const double *units;
  double *x;
} exchange;

/* to = factor · from, and times the profile if there is one. */
static void load(const vp_reaction *reaction, const vp_band *band, const double *from,
                 double factor, const float *profile, double *to) {
  const vp_grid *grid = &reaction->system->grid, *mesh = &reaction->mixture.levels->at[0].grid;
  for (ptrdiff_t y = band->row; y < band->row + band->rows; y++)
    for (ptrdiff_t x = 0, i = vp_grid_index(mesh, 0, y); x < grid->cells[0]; x++)
      to[i + x] = factor * from[y * grid->width + x] * (profile ? profile[i + x] : 1);
}

static void tie_band(void *context, const vp_band *band) {
  const vp_reaction *reaction = context;
  const int n = reaction->mixture.count;
  const double *slope = reaction->found;
  for (int k = 0; k < n * n; k++)
    if (reaction->mixture.at->ties[k]) {
      load(reaction, band, slope, -1 / reaction->solvers[reaction->fields[k / n]].scale,
           reaction->solvers[reaction->fields[k % n]].profile, reaction->mixture.at->ties[k]);
      slope += reaction->system->grid.size;
    }
}

void vp_reaction_set_up(vp_reaction *reaction, vp_state at) {
  vp_run run = vp_run_at(at);
  run.vector = reaction->found;
  vp_program_run(reaction->slopes, &run);
  vp_grid_each(&reaction->mixture.levels->at[0].grid, tie_band, reaction);
  vp_mixture_prepare(&reaction->mixture);
}

static void pose_band(void *context, const vp_band *band) {
  const exchange *job = context;
  const vp_reaction *reaction = job->reaction;
  for (int i = 0; i < reaction->mixture.count; i++)
    load(reaction, band, job->x + vp_array_at(reaction->system, reaction->fields[i]),
         1 / reaction->solvers[reaction->fields[i]].scale, NULL, reaction->mixture.at->b[i]);
}

static void take_band(void *context, const vp_band *band) {
  const exchange *job = context;
  const vp_reaction *reaction = job->reaction;
  const vp_grid *mesh = &reaction->mixture.levels->at[0].grid;
  for (int i = 0; i < reaction->mixture.count; i++)
    vp_field_take(&reaction->solvers[reaction->fields[i]], mesh, band, reaction->mixture.at->x[i],
                  job->units[i], &reaction->system->grid,
                  job->x + vp_array_at(reaction->system, reaction->fields[i]));
}

void vp_reaction_solve(const vp_reaction *reaction, const double *r, const double *weights,
                       double norm, double *x) {
  const vp_grid *mesh = &reaction->mixture.levels->at[0].grid;
  double units[VP_MAX_FIELDS];
  exchange job = {reaction, units, x};
  for (int i = 0; i < reaction->mixture.count; i++)
    units[i] = norm / weights[vp_array_at(reaction->system, reaction->fields[i])];
  vp_program_run(reaction->pose, &(vp_run){{[VP_DELTA] = x, [VP_TARGET] = r}, .vector = x});
  vp_grid_each(mesh, pose_band, &job);
  vp_mixture_cycle(&reaction->mixture, units);
  vp_grid_each(mesh, take_band, &job);
}
