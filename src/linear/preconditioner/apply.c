/* The right-hand sides of the preconditioner's equations, and the result made from their solutions.
 *
 * In single precision, y is in units of size·h and φ of size·h², where h is the levels' unit. A
 * band here is of the finest mesh; the same rows of a vector lie elsewhere. */
#include "linear/preconditioner.h"

#include <string.h>

typedef struct {
  const vp_preconditioner *p;
  const double *r, *pressure;
  double size, *x;
  int array;
} operands;

/* Where a row starts in the mesh, and in an array of a vector. */
typedef struct {
  ptrdiff_t i, j, left;
} row;

VP_INLINE row first_row(const operands *job, const vp_band *band) {
  return (row){band->begin, band->row * job->p->jacobian->system->grid.width, band->rows};
}

VP_INLINE row next_row(const operands *job, row r) {
  return (row){r.i + job->p->levels.at[0].grid.step[1], r.j + job->p->jacobian->system->grid.width,
               r.left - 1};
}

VP_INLINE void pose(const operands *job, const vp_band *band, const double *r, double scale,
                    float *b) {
  const ptrdiff_t count = job->p->levels.at[0].grid.cells[0];
  for (row at = first_row(job, band); at.left > 0; at = next_row(job, at)) {
    VP_SIMD
    for (ptrdiff_t k = 0; k < count; k++)
      b[at.i + k] = (float)(r[at.j + k] * scale);
  }
}

VP_KERNEL static void pose_shear(void *context, const vp_band *band) {
  const operands *job = context;
  const vp_preconditioner *p = job->p;
  pose(job, band, job->r + vp_array_at(p->jacobian->system, job->array),
       1 / (p->shear_scale * job->size * p->levels.unit), p->levels.at[0].b[0]);
}

/* The levels' unit over the spacing, or 0 along the y of a line. */
static float per_cell(const vp_preconditioner *p, int axis) {
  const vp_grid *grid = &p->jacobian->system->grid;
  return axis < grid->dim ? (float)(p->levels.unit / grid->spacing[axis]) : 0;
}

VP_KERNEL static void pose_dilation(void *context, const vp_band *band) {
  const operands *job = context;
  const vp_preconditioner *p = job->p;
  const vp_system *system = p->jacobian->system;
  const vp_level *level = p->levels.at;
  const ptrdiff_t step = level->grid.step[1], end = band->end;
  const double stiffness = p->dilation_scale * p->levels.unit * p->levels.unit;
  const float bulk = (float)(-p->bulk_modulus / stiffness), per_x = per_cell(p, 0),
              per_y = per_cell(p, 1);
  const float *yx = p->y[0], *yy = p->y[system->axes - 1];
  float *b0 = level->b[0], *b1 = level->b[1];
  pose(job, band, job->pressure, -1 / (stiffness * job->size), b0);
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++)
    b0[i] += bulk * (per_x * (yx[i] - yx[i - 1]) + per_y * (yy[i] - yy[i - step]));
  if (p->partner < 0)
    return;
  const float span_x = 1 / per_x, span_y = per_y > 0 ? 1 / per_y : 0;
  const float *carry_x = p->dilation.coefficients[0][VP_CARRY];
  const float *carry_y = p->dilation.coefficients[0][VP_CARRY + 1];
  pose(job, band, job->r + vp_array_at(system, p->partner),
       1 / (p->cj * job->size * p->partner_size), b1);
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++)
    b1[i] -= span_x * (carry_x[i] * yx[i] - carry_x[i - 1] * yx[i - 1]) +
             span_y * (carry_y[i] * yy[i] - carry_y[i - step] * yy[i - step]);
}

VP_INLINE void take_pressure(const operands *job, const vp_band *band) {
  const vp_preconditioner *p = job->p;
  const vp_system *system = p->jacobian->system;
  const vp_star star = vp_star_of(p->levels.at);
  const float *phi = p->levels.at[0].x[0], *hold = p->hold;
  const double scale = job->size / p->pressure_unit, shear = scale * p->shear_modulus;
  const double per_hold = scale * p->levels.unit * p->levels.unit * p->shear_scale;
  const ptrdiff_t count = system->grid.cells[0];
  double *pressure = job->x + vp_array_at(system, system->visible.fields);
  for (row at = first_row(job, band); at.left > 0; at = next_row(job, at)) {
    VP_SIMD
    for (ptrdiff_t k = 0; k < count; k++)
      pressure[at.j + k] = shear * vp_star_laplacian(star, phi, at.i + k) -
                           per_hold * (hold[at.i + k] * phi[at.i + k]);
  }
}

VP_KERNEL static void take_dilation(void *context, const vp_band *band) {
  const operands *job = context;
  const vp_preconditioner *p = job->p;
  const vp_system *system = p->jacobian->system;
  const float *phi = p->levels.at[0].x[0], *change = p->levels.at[0].x[1];
  const double size = job->size * p->partner_size, length = job->size * p->levels.unit;
  const ptrdiff_t count = system->grid.cells[0];
  take_pressure(job, band);
  for (int axis = 0; axis < system->axes; axis++) {
    const ptrdiff_t step = p->levels.at[0].grid.step[axis];
    const float per = per_cell(p, axis), *y = p->y[axis];
    double *u = job->x + vp_array_at(system, system->fields + axis);
    for (row at = first_row(job, band); at.left > 0; at = next_row(job, at)) {
      VP_SIMD
      for (ptrdiff_t k = 0; k < count; k++)
        u[at.j + k] = length * (y[at.i + k] - per * (phi[at.i + k + step] - phi[at.i + k]));
    }
  }
  if (p->partner < 0)
    return;
  double *partner = job->x + vp_array_at(system, p->partner);
  for (row at = first_row(job, band); at.left > 0; at = next_row(job, at)) {
    VP_SIMD
    for (ptrdiff_t k = 0; k < count; k++)
      partner[at.j + k] = size * change[at.i + k];
  }
}

VP_KERNEL static void take_field(void *context, const vp_band *band) {
  const operands *job = context;
  const vp_system *system = job->p->jacobian->system;
  const vp_level *finest = job->p->levels.at;
  vp_field_take(&job->p->fields[job->array], &finest->grid, band, finest->x[0], job->size,
                &system->grid, job->x + vp_array_at(system, job->array));
}

static void solve_mechanics(vp_preconditioner *p, operands *job) {
  const vp_system *system = p->jacobian->system;
  vp_level *finest = p->levels.at;
  float *own = finest->x[0];
  for (int axis = 0; axis < system->axes; axis++) {
    job->array = system->fields + axis;
    vp_grid_each(&finest->grid, pose_shear, job);
    finest->x[0] = p->y[axis];
    vp_equation_cycle(&p->shear[axis], &p->levels);
  }
  finest->x[0] = own;
  vp_grid_each(&finest->grid, pose_dilation, job);
  vp_equation_cycle(&p->dilation, &p->levels);
  vp_grid_each(&finest->grid, take_dilation, job);
}

static void solve_field(vp_preconditioner *p, operands *job) {
  const vp_field_solver *solver = &p->fields[job->array];
  const vp_level *finest = p->levels.at;
  vp_program_run(solver->pose, &(vp_run){{[VP_DELTA] = job->x, [VP_TARGET] = job->r},
                                         .scale = 1 / (solver->scale * job->size)});
  if (solver->equation.form->unknowns > 1)
    memset(finest->b[1], 0, (size_t)finest->grid.size * sizeof(float));
  vp_equation_cycle(&solver->equation, &p->levels);
  vp_grid_each(&finest->grid, take_field, job);
}

void vp_preconditioner_apply(vp_preconditioner *p, const double *r, const double *pressure,
                             const double *weights, double norm, double *x) {
  const vp_system *system = p->jacobian->system;
  operands job = {p, r, pressure, 0, x, 0};
  if (system->axes > 0) {
    job.size = norm / (weights[vp_array_at(system, system->fields)] * p->levels.unit);
    if (p->splits)
      solve_mechanics(p, &job);
    else
      vp_preconditioner_solve_body(p, r, pressure, job.size, x);
  }
  for (int turn = 0; turn < system->fields; turn++) {
    const vp_reaction *reaction = p->reactions[job.array = p->order[turn]];
    job.size = norm / weights[vp_array_at(system, job.array)];
    if (reaction && reaction->is_joined && reaction->fields[0] == job.array)
      vp_reaction_solve(reaction, r, weights, norm, x);
    else if (!(reaction && reaction->is_joined) && job.array != p->partner)
      solve_field(p, &job);
  }
}
