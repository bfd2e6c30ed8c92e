/* The way into and out of the body's multigrid. There u is in units of size·h, and stresses of
 * size·h² times the shear's scale, where h is the levels' unit. */
#include "linear/preconditioner.h"

typedef struct {
  const vp_preconditioner *p;
  const double *from[VP_BODY_UNKNOWNS];
  double *to[VP_BODY_UNKNOWNS];
  double in[VP_BODY_UNKNOWNS], out[VP_BODY_UNKNOWNS];
} exchange;

/* A row of an array as it lies in a vector, where the lower edge comes last. */
static ptrdiff_t slot_of(const vp_grid *grid, ptrdiff_t y) {
  return (y < 0 ? grid->cells[1] : y) * grid->width;
}

static ptrdiff_t first_row(const vp_grid *grid, const vp_band *band, int unknown) {
  return band->row - (band->row == 0 && unknown == 1 && grid->wall[1]);
}

VP_KERNEL static void pose_band(void *context, const vp_band *band) {
  const exchange *job = context;
  const vp_grid *grid = &job->p->jacobian->system->grid;
  const vp_body_level *level = job->p->body.at;
  const ptrdiff_t nx = grid->cells[0];
  for (int k = 0; k < VP_BODY_UNKNOWNS; k++)
    for (ptrdiff_t y = first_row(grid, band, k); job->from[k] && y < band->row + band->rows; y++) {
      const bool on_edge = k == 1 && grid->wall[1] && (y < 0 || y + 1 == grid->cells[1]);
      const double *r = job->from[k] + slot_of(grid, y), scale = job->in[k] / (1 + on_edge);
      const float *compliance = level->given[VP_BODY_COMPLIANCE] + vp_grid_index(level->grid, 0, y);
      float *b = level->b[k] + vp_grid_index(level->grid, 0, y);
      if (k == VP_BODY_PRESSURE) {
        VP_SIMD
        for (ptrdiff_t x = 0; x < nx; x++)
          b[x] = (float)(scale * r[x]) * compliance[x];
      } else {
        VP_SIMD
        for (ptrdiff_t x = 0; x < nx; x++)
          b[x] = (float)(scale * r[x]);
      }
      if (k == 0 && grid->wall[0]) {
        b[-1] = (float)(scale * r[nx] / 2);
        b[nx - 1] = (float)(scale * r[nx - 1] / 2);
      }
    }
}

static bool is_pushed(const vp_system *system, int side) {
  return system->grid.moves[side / 2][side % 2] && system->edges[side].matrix != VP_EDGE_FREE;
}

/* The equation of an edge with a displacement gives its u. The cycle starts from an even strain
 * between such edges. */
static void lift_band(void *context, const vp_band *band) {
  const exchange *job = context;
  const vp_system *system = job->p->jacobian->system;
  const vp_grid *grid = &system->grid;
  const vp_body_level *level = job->p->body.at;
  const ptrdiff_t nx = grid->cells[0], ny = grid->cells[1];
  for (int k = 0; k < system->axes; k++) {
    const double per_cell = 1 / (job->out[k] * (double)grid->cells[k]);
    const double lower = is_pushed(system, 2 * k) ? per_cell : 0;
    const double upper = is_pushed(system, 2 * k + 1) ? per_cell : 0;
    for (ptrdiff_t y = first_row(grid, band, k); y < band->row + band->rows; y++) {
      float *u = level->x[k] + vp_grid_index(level->grid, 0, y);
      const double *r = job->from[k] + (k == 0 ? y : ny - 1) * grid->width;
      for (ptrdiff_t x = -(k == 0); x < nx; x++)
        u[x] = lower + upper == 0 ? 0
               : k == 0           ? (float)(lower * r[nx] * (double)(nx - 1 - x) +
                                  upper * r[nx - 1] * (double)(x + 1))
                                  : (float)(lower * r[grid->width + x] * (double)(ny - 1 - y) +
                                  upper * r[x] * (double)(y + 1));
    }
  }
}

VP_KERNEL static void take_band(void *context, const vp_band *band) {
  const exchange *job = context;
  const vp_grid *grid = &job->p->jacobian->system->grid;
  const vp_body_level *level = job->p->body.at;
  const ptrdiff_t nx = grid->cells[0];
  for (int k = 0; k < VP_BODY_UNKNOWNS; k++)
    for (ptrdiff_t y = first_row(grid, band, k); job->to[k] && y < band->row + band->rows; y++) {
      const float *found = level->x[k] + vp_grid_index(level->grid, 0, y);
      double *to = job->to[k] + slot_of(grid, y);
      const double scale = job->out[k];
      VP_SIMD
      for (ptrdiff_t x = 0; x < nx; x++)
        to[x] = scale * found[x];
      if (k == 0 && grid->wall[0])
        to[nx] = scale * found[-1];
    }
}

void vp_preconditioner_solve_body(const vp_preconditioner *p, const double *r,
                                  const double *pressure, double size, double *x) {
  const vp_system *system = p->jacobian->system;
  const double length = size * p->levels.unit, stress = length * p->levels.unit * p->shear_scale;
  const double force = length * p->shear_scale, partner = size * p->partner_size;
  const int arrays[] = {system->fields, system->axes > 1 ? system->fields + 1 : -1,
                        system->visible.fields, p->partner};
  exchange job = {p, .in = {1 / force, 1 / force, 1 / stress, 1 / (p->cj * partner)},
                  .out = {length, length, stress / p->pressure_unit, partner}};
  for (int k = 0; k < VP_BODY_UNKNOWNS; k++)
    if (arrays[k] >= 0) {
      job.from[k] = k == VP_BODY_PRESSURE ? pressure : r + vp_array_at(system, arrays[k]);
      job.to[k] = x + vp_array_at(system, arrays[k]);
    }
  bool is_lifted = false;
  for (int side = 0; side < 4; side++)
    is_lifted = is_lifted || is_pushed(system, side);
  const vp_grid *mesh = p->body.at->grid;
  vp_grid_each(mesh, pose_band, &job);
  if (is_lifted)
    vp_grid_each(mesh, lift_band, &job);
  vp_body_cycle(&p->body, is_lifted);
  vp_grid_each(mesh, take_band, &job);
}
