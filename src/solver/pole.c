/* A sudden compression of wavenumber k meets the force r₀ + r₁k² + r₂k⁴, as in
 * stability/linearised.h. With coefficients that vary, the matrix still resists while
 *
 *   ∫ r₀u² + r₁(∂u/∂x)² + r₂(∂²u/∂x²)²
 *
 * is positive for every u. That is tested along each axis, through the weakest cell. */
#include "solver/pole.h"

#include "base/error.h"
#include "scheme/equations.h"
#include "term/derivative.h"

#include <math.h>
#include <stdlib.h>

/* The normal stress of a sudden unit compression along one axis; or -1 if a dashpot bears it. */
static int sudden_modulus(vp_system *system) {
  vp_graph *g = &system->formulas.graph;
  const vp_chain *chain = &system->chain;
  if (system->is_network)
    return vp_network_is_rigid(system->tissue->law) ? -1 : vp_network_sudden_modulus(system);
  const vp_blend top = chain->row[chain->stress_order];
  for (int k = chain->stress_order + 1; k <= chain->order; k++)
    if (chain->row[k].b + chain->row[k].c != 0)
      return -1;
  return (top.b + top.c) / top.a > 0 ? vp_graph_number(g, (top.b + top.c) / top.a) : -1;
}

/* A term's change for a sudden dilation, by way of the fields' values or of their Laplacians. */
static int through_fields(vp_system *system, int term, bool laplacians) {
  vp_graph *g = &system->formulas.graph;
  int sum = VP_ZERO;
  for (int i = 0; i < system->fields; i++) {
    const vp_field_parts *field = &system->field[i];
    const int carried = system->tissue->fields[i].carried ? field->value : VP_ZERO;
    const int change =
        vp_sub(g, vp_graph_derivative(g, field->source, system->mechanics.dilation_rate), carried);
    const int by = laplacians ? field->laplacian : field->value;
    if (by != VP_ZERO)
      sum = vp_add(g, sum, vp_mul(g, change, vp_graph_derivative(g, term, by)));
  }
  return sum;
}

int vp_pole_write(vp_simulation *simulation) {
  vp_system *system = simulation->system;
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const vp_mechanics *m = &system->mechanics;
  vp_pole *pole = &simulation->pole;
  if (system->axes == 0 || m->has_drag || m->dilation == VP_ZERO ||
      simulation->settings.allow_singular || (vp_traits(f, m->active) & VP_ON_RATE))
    return VP_ONE;
  const int modulus = sudden_modulus(system);
  if (modulus < 0)
    return VP_ONE;
  const int active = vp_add(g, vp_graph_derivative(g, m->active, m->dilation),
                            through_fields(system, m->active, false));
  pole->force[0] = vp_write_term(system, system->tissue->tether, VP_CENTRES);
  pole->force[1] = vp_add(g, modulus, active);
  pole->force[2] = vp_sub(g, VP_ZERO, through_fields(system, m->active, true));
  const int product =
      vp_graph_apply(g, VP_OP_MAX, vp_mul(g, pole->force[0], pole->force[2]), VP_ZERO);
  const int reserve = vp_scale(g, 2, vp_graph_apply(g, VP_OP_SQRT, product, VP_ZERO));
  pole->margin = vp_div(g, vp_add(g, pole->force[1], reserve), modulus);
  return active == VP_ZERO ? VP_ONE : vp_least(f, pole->margin, VP_CENTRES);
}

/* The cells of a line: a periodic one is cut opposite the weakest. */
typedef struct {
  const vp_grid *grid;
  int axis;
  ptrdiff_t weakest[2];
} line;

static ptrdiff_t cell_of(const line *l, ptrdiff_t i) {
  const ptrdiff_t cells = l->grid->cells[l->axis];
  ptrdiff_t at[2] = {l->weakest[0], l->weakest[1]};
  at[l->axis] = l->grid->wall[l->axis] ? i : (i + at[l->axis] + (cells + 1) / 2) % cells;
  return vp_grid_index(l->grid, at[0], at[1]);
}

/* Adds weight·(Σ stencil·u)² on the faces from `first` on, to a matrix of three upper diagonals. */
static void add_square(double (*band)[3], ptrdiff_t first, int count, const double *stencil,
                       double weight) {
  for (int a = 0; a < count; a++)
    for (int b = a; b < count; b++)
      band[first + a][b - a] += weight * stencil[a] * stencil[b];
}

/* By the pivots of Gaussian elimination, with u held at both ends. */
static bool resists(const line *l, double *const force[3], double (*band)[3]) {
  const ptrdiff_t cells = l->grid->cells[l->axis];
  const double h = l->grid->spacing[l->axis];
  for (ptrdiff_t j = 0; j < cells + 2; j++)
    band[j][0] = band[j][1] = band[j][2] = 0;
  for (ptrdiff_t i = 0; i < cells; i++) {
    const ptrdiff_t cell = cell_of(l, i);
    band[i][0] += force[0][cell];
    add_square(band, i, 2, (double[]){-1, 1}, force[1][cell] / (h * h));
    if (i > 0)
      add_square(band, i - 1, 3, (double[]){1, -2, 1}, fmax(force[2][cell], 0) / pow(h, 4));
  }
  for (ptrdiff_t j = 1; j < cells; j++) {
    if (band[j][0] <= 0)
      return false;
    add_square(band, j + 1, 2, &band[j][1], -1 / band[j][0]);
  }
  return true;
}

static vp_status refuse(const vp_simulation *simulation, const line *l, vp_error *error) {
  const vp_system *system = simulation->system;
  const bool is_paper = system->tissue->is_paper;
  const int field = is_paper ? VP_FIELD_RHO : vp_tissue_main_field(system->tissue);
  const double *values = vp_values(simulation->integrator.y) + vp_array_at(system, field);
  return vp_fail(
      error, VP_FAILED,
      "at t = %.6g, the equations have become singular near x = %.4g, where %s is %.3g: the matrix "
      "cannot resist the %s there even for an instant, and no grid has a solution beyond. Try %s, "
      "or a dashpot in parallel with the law. To go on anyway, set solver = { allow_singular = "
      "true }",
      simulation->integrator.shown, ((double)l->weakest[0] + 0.5) * l->grid->spacing[0],
      system->tissue->fields[field].name,
      values[vp_grid_index(l->grid, l->weakest[0], l->weakest[1])],
      is_paper ? "cells' traction" : "active stress",
      is_paper ? "a smaller tau, a larger s, beta or stiffness"
               : "a weaker active stress, a stiffer matrix");
}

vp_status vp_pole_judge(const vp_simulation *simulation, vp_error *error) {
  vp_system *system = simulation->system;
  const vp_grid *grid = &system->grid;
  const vp_pole *pole = &simulation->pole;
  const ptrdiff_t longest = grid->cells[grid->cells[1] > grid->cells[0]];
  const size_t size = (size_t)(4 * grid->size + 3 * (longest + 2) + VP_BLOCK) / VP_BLOCK * VP_BLOCK;
  double *margin = aligned_alloc(VP_BLOCK * sizeof *margin, size * sizeof *margin);
  vp_result results[4];
  for (int i = 0; i < 4; i++)
    results[i] = (vp_result){i ? pole->force[i - 1] : pole->margin, VP_TO_VECTOR, .index = i};
  vp_run run = vp_run_at(vp_integrator_state(&simulation->integrator));
  run.vector = margin;
  if (!margin || !vp_program_once(&system->formulas, 4, results, &run)) {
    free(margin);
    return vp_no_memory(error);
  }
  double *const force[3] = {margin + grid->size, margin + 2 * grid->size, margin + 3 * grid->size};
  line l = {grid, 0, {0, 0}};
  for (ptrdiff_t y = 0; y < grid->cells[1]; y++)
    for (ptrdiff_t x = 0; x < grid->cells[0]; x++)
      if (margin[vp_grid_index(grid, x, y)] <
          margin[vp_grid_index(grid, l.weakest[0], l.weakest[1])])
        l = (line){grid, 0, {x, y}};
  while (l.axis < grid->dim && resists(&l, force, (double(*)[3])(margin + 4 * grid->size)))
    l.axis++;
  free(margin);
  return l.axis == grid->dim ? VP_OK : refuse(simulation, &l, error);
}
