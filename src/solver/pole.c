/* With the fields frozen as they are in one cell, a sudden compression of wavenumber k meets the
 * force r₀ + r₁k² + r₂k⁴, as in stability/linearised.h. The margin says whether that is positive
 * for every k. Where it is not, the wave may still be too long for that place. So the verdict comes
 * from the Jacobian of an instantaneous step: the matrix gives way if, for some load, it moves
 * against the load. Such an eigenvalue has just passed through infinity, so Arnoldi's iteration
 * soon finds it. */
#include "solver/pole.h"

#include "base/error.h"
#include "base/lapack.h"
#include "base/random.h"
#include "scheme/equations.h"
#include "solver/diagnosis.h"
#include "solver/gauge.h"
#include "solver/roughness.h"
#include "term/derivative.h"

#include <math.h>
#include <string.h>

enum { BASIS = 16 };

/* The accuracy of each solve, and the residual within which an eigenvalue counts as found. */
static const double ACCURACY = 1e-4, FOUND = 0.1;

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
  const int tether = vp_write_term(system, system->tissue->tether, VP_CENTRES);
  const int long_range = vp_sub(g, VP_ZERO, through_fields(system, m->active, true));
  const int product = vp_graph_apply(g, VP_OP_MAX, vp_mul(g, tether, long_range), VP_ZERO);
  const int reserve = vp_scale(g, 2, vp_graph_apply(g, VP_OP_SQRT, product, VP_ZERO));
  pole->margin = vp_div(g, vp_add(g, vp_add(g, modulus, active), reserve), modulus);
  pole->is_local = long_range == VP_ZERO;
  return active == VP_ZERO ? VP_ONE : vp_least(f, pole->margin, VP_CENTRES);
}

/* Its vectors hold the components of u. */
typedef struct {
  vp_integrator *integrator;
  vp_space space;
  double *inside; /* 1 on the faces that bear a load, and 0 on the edges */
  double *basis[BASIS + 1];
  double columns[BASIS][BASIS + 1];
} search;

static double dot(const search *s, const double *a, const double *b) {
  double sum = 0;
  for (size_t i = 0; i < vp_space_size(&s->space); i++)
    sum += s->inside[i] * a[i] * b[i];
  return sum;
}

static bool begin(search *s, vp_arena *arena) {
  vp_system *system = s->integrator->newton.system;
  const size_t size = vp_space_size(&s->space);
  s->inside = vp_arena_take(arena, size, sizeof(double));
  for (int j = 0; j <= BASIS; j++)
    s->basis[j] = vp_arena_take(arena, size, sizeof(double));
  for (int axis = 0; axis < system->axes && !arena->failed; axis++) {
    const vp_place place = system->unknowns[system->fields + axis].place;
    double *inside = s->inside + vp_array_at(system, axis);
    int node = VP_ONE;
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
      if (system->grid.moves[axis][side % 2])
        node = vp_sub(&system->formulas.graph, node, system->edges[side].mask);
    if (!vp_system_array(system, vp_integrator_state(s->integrator), node, place, inside))
      return false;
    vp_grid_clear(&system->grid, place, 0, system->grid.rows, inside);
  }
  if (arena->failed)
    return false;
  for (size_t i = 0; i < size; i++)
    s->basis[0][i] = s->inside[i] * vp_random_normal(1, i);
  vp_vector_scale(&s->space, 1 / sqrt(dot(s, s->basis[0], s->basis[0])), s->basis[0], s->basis[0]);
  return true;
}

/* Adds the response to the last load to the basis. Returns whether there is more to add. Between
 * steps, the Newton iteration's vectors are free: its residual holds the weights. */
static bool extend(search *s, int j) {
  vp_newton *newton = &s->integrator->newton;
  const vp_system *system = newton->system;
  const double moments[VP_MAX_MODES] = {0};
  double *u = newton->delta + vp_array_at(system, system->fields), *column = s->columns[j];
  vp_vector_fill(&system->visible, 0, newton->delta);
  memcpy(u, s->basis[j], vp_space_size(&s->space) * sizeof *u);
  if (newton->direct)
    vp_direct_solve(newton->direct, moments, newton->delta);
  else if (!vp_krylov_solve(newton->krylov, moments, &(vp_accuracy){newton->residual, 0, ACCURACY},
                            newton->delta, &newton->linear_iterations))
    return false;
  for (size_t i = 0; i < vp_space_size(&s->space); i++)
    u[i] *= s->inside[i];
  const double size = sqrt(dot(s, u, u));
  if (!isfinite(size))
    return false;
  for (int i = 0; i <= j; i++) {
    column[i] = dot(s, u, s->basis[i]);
    vp_vector_sum(&s->space, 1, u, -column[i], s->basis[i], u);
  }
  column[j + 1] = sqrt(dot(s, u, u));
  vp_vector_scale(&s->space, 1 / column[j + 1], u, s->basis[j + 1]);
  return column[j + 1] > ACCURACY * size;
}

static bool has_negative_eigenvalue(const search *s, int count) {
  const int height = BASIS + 1, width = BASIS, one = 1, room = 8 * BASIS;
  double matrix[BASIS][BASIS + 1], vectors[BASIS][BASIS], re[BASIS], im[BASIS], work[8 * BASIS];
  double unused, largest = 0;
  int info;
  memcpy(matrix, s->columns, sizeof matrix);
  dgeev_("N", "V", &count, *matrix, &height, re, im, &unused, &one, *vectors, &width, work, &room,
         &info, 1, 1);
  for (int i = 0; i < count && info == 0; i++)
    largest = fmax(largest, re[i]);
  for (int i = 0; i < count && info == 0; i++)
    if (im[i] == 0 && re[i] < -100 * ACCURACY * largest &&
        fabs(s->columns[count - 1][count] * vectors[i][count - 1]) < -FOUND * re[i])
      return true;
  return false;
}

static bool gives_way(search *s) {
  vp_integrator *integrator = s->integrator;
  vp_newton *newton = &integrator->newton;
  const vp_state state = vp_integrator_state(integrator);
  bool goes_on = vp_newton_prepare(newton, state, 1 / integrator->instant) == VP_SOLVED;
  newton->stale = true;
  vp_magnitudes sizes;
  vp_measure(&integrator->tolerance, state.y, &sizes);
  vp_weigh(&integrator->tolerance, &sizes, state.y, newton->residual);
  int count = 0;
  while (goes_on && count < BASIS) {
    goes_on = extend(s, count);
    count += s->columns[count][count] != 0;
  }
  return count > 0 && has_negative_eigenvalue(s, count);
}

static vp_status refuse(const vp_simulation *simulation, vp_error *error) {
  const bool is_paper = simulation->system->tissue->is_paper;
  char where[64] = "";
  if (error && vp_start_is_sharp(simulation))
    return vp_simulation_explain(simulation, VP_SOLVED, "the equations have become singular",
                                 error);
  if (error)
    (void)vp_gauge_locate(simulation, simulation->pole.margin, where, sizeof where);
  return vp_fail(
      error, VP_FAILED,
      "the simulation failed at t = %.6g: the equations have become singular near %s. The matrix "
      "cannot resist the %s there even for an instant, and no grid has a solution beyond; try %s, "
      "or a dashpot in parallel with the law. To go on anyway, set solver = { allow_singular = "
      "true }",
      simulation->integrator.shown, where, is_paper ? "cells' traction" : "active stress",
      is_paper ? "a smaller tau, a larger s, beta or stiffness"
               : "a weaker active stress, a stiffer matrix");
}

vp_status vp_pole_judge(vp_simulation *simulation, vp_error *error) {
  const vp_system *system = simulation->system;
  if (simulation->pole.is_local)
    return refuse(simulation, error);
  search s = {&simulation->integrator, {&system->grid, system->axes, 0}, .inside = NULL};
  vp_arena arena = {0};
  const bool has_begun = begin(&s, &arena), is_singular = has_begun && gives_way(&s);
  vp_arena_free(&arena);
  return !has_begun ? vp_no_memory(error) : is_singular ? refuse(simulation, error) : VP_OK;
}
