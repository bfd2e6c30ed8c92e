#include "linear/multigrid/cycle.h"

#include <math.h>

void vp_equation_init(vp_equation *equation, const vp_form *form, int normal,
                      const vp_levels *levels, vp_arena *arena) {
  *equation = (vp_equation){.form = form, .normal = normal, .cycles = 1};
  for (int l = 0; l < levels->count; l++)
    for (int c = 0; c < form->coefficients; c++)
      equation->coefficients[l][c] = vp_level_field(&levels->at[l], arena);
}

typedef struct {
  const vp_equation *equation;
  const vp_level *fine;
  int index;
} descent;

/* The edges where a coefficient acts: a conductance does, where the unknown is held. */
static vp_sides open_sides(const vp_equation *equation, int coefficient) {
  return equation->form->power[coefficient] == 2 ? equation->held : 0;
}

static void wrap_unknown(const vp_equation *equation, const vp_level *level, const vp_band *band,
                         int unknown, float *field) {
  vp_mesh_wrap(&level->grid, band, equation->normal, unknown == 0 ? equation->held : 0, field);
}

static void coarsen_band(void *context, const vp_band *band) {
  const descent *job = context;
  const vp_form *form = job->equation->form;
  const vp_grid *coarse = &job->fine[1].grid;
  for (int c = 0; c < form->coefficients; c++) {
    const int axis = form->normal[c];
    float *to = job->equation->coefficients[job->index + 1][c];
    vp_level_restrict(job->fine, band, axis, job->equation->coefficients[job->index][c], to);
    if (axis != VP_CENTRED) {
      const float ratio = (float)coarse->cells[axis] / (float)job->fine->grid.cells[axis];
      const bool is_flat =
          coarse->cells[axis] == 1 && !(open_sides(job->equation, c) >> 2 * axis & 3);
      const float factor = is_flat ? 0 : form->power[c] == 2 ? ratio * ratio : ratio;
      for (ptrdiff_t i = band->begin; i < band->end; i++)
        to[i] *= factor;
    }
    vp_mesh_wrap(coarse, band, axis, open_sides(job->equation, c), to);
  }
}

static void wrap_band(void *context, const vp_band *band) {
  const descent *job = context;
  const vp_form *form = job->equation->form;
  for (int c = 0; c < form->coefficients; c++)
    vp_mesh_wrap(&job->fine->grid, band, form->normal[c], open_sides(job->equation, c),
                 job->equation->coefficients[0][c]);
}

void vp_equation_coarsen(vp_equation *equation, const vp_levels *levels, double reach) {
  int l = 0;
  vp_grid_each(&levels->at[0].grid, wrap_band, &(descent){equation, levels->at, 0});
  for (; l + 1 < levels->count; l++) {
    const vp_level *level = &levels->at[l];
    const double stiffness =
        (level->stiffness[0] + level->stiffness[1]) / (levels->unit * levels->unit);
    if (stiffness * reach * reach < 1)
      break;
    vp_grid_each(&level[1].grid, coarsen_band, &(descent){equation, level, l});
  }
  equation->depth = l + 1;
}

static void sweep_band(void *context, const vp_band *band) {
  const vp_sweep *sweep = context;
  const vp_equation *equation = sweep->equation;
  equation->form->sweep(sweep, band);
  for (int i = 0; i < equation->form->unknowns; i++)
    wrap_unknown(equation, sweep->level, band, i, sweep->out[i]);
}

static void sweep(const descent *at, vp_sweep_kind kind, float omega, float *const *x,
                  float *const *out) {
  vp_sweep job = {at->equation, at->fine, at->equation->coefficients[at->index], kind, omega, x,
                  out};
  vp_grid_each(&at->fine->grid, sweep_band, &job);
}

static void restrict_band(void *context, const vp_band *band) {
  const descent *at = context;
  for (int i = 0; i < at->equation->form->unknowns; i++)
    vp_level_restrict(at->fine, band, at->equation->normal, at->fine->spare[i], at->fine[1].b[i]);
}

static void correct_band(void *context, const vp_band *band) {
  const descent *at = context;
  for (int i = 0; i < at->equation->form->unknowns; i++) {
    vp_level_correct(at->fine, band, at->equation->normal, at->fine[1].x[i], at->fine->x[i]);
    wrap_unknown(at->equation, at->fine, band, i, at->fine->x[i]);
  }
}

static void cycle(const vp_equation *equation, const vp_level *level, int index, bool from_x) {
  descent at = {equation, level, index};
  if (vp_grid_count(&level->grid) == 1) {
    sweep(&at, VP_SWEEP_FIRST, 1, level->spare, level->x);
    return;
  }
  sweep(&at, from_x ? VP_SWEEP_JACOBI : VP_SWEEP_FIRST, vp_damping_before[0], level->x,
        level->spare);
  sweep(&at, VP_SWEEP_JACOBI, vp_damping_before[1], level->spare, level->x);
  if (index + 1 < equation->depth) {
    sweep(&at, VP_SWEEP_DEFECT, 1, level->x, level->spare);
    vp_grid_each(&level[1].grid, restrict_band, &at);
    cycle(equation, level + 1, index + 1, false);
    vp_grid_each(&level->grid, correct_band, &at);
  }
  sweep(&at, VP_SWEEP_JACOBI, vp_damping_after[0], level->x, level->spare);
  sweep(&at, VP_SWEEP_JACOBI, vp_damping_after[1], level->spare, level->x);
}

void vp_equation_cycle(const vp_equation *equation, const vp_levels *levels) {
  for (int i = 0; i < equation->cycles; i++)
    cycle(equation, levels->at, 0, i > 0);
}
