/* A smoothing step has three passes. The first relaxes the balance. The second finds, cell by cell,
 * the push ψ and the change of ρ that would meet the other two rows if u moved by mobility·∇ψ. The
 * third makes that move, with the pressure that keeps the balance as it was. */
#include "linear/multigrid/body.h"

#include "base/simd.h"

#include <string.h>

typedef enum { FROM_ZERO, RELAX, DEFECT } pass_kind;

typedef struct {
  const vp_body *body;
  const vp_body_level *level;
  pass_kind kind;
  float omega;
  float *partner, *new_partner; /* they change places at each step */
} pass;

typedef struct {
  const float *u, *v, *shear, *corner;
  ptrdiff_t step;
  float per_x, per_y;
} motion;

/* Half the difference of the normal stresses, on a centre; and the shear stress, on a corner. */
VP_INLINE float stretch(motion m, ptrdiff_t i) {
  return m.shear[i] * (m.per_x * (m.u[i] - m.u[i - 1]) - m.per_y * (m.v[i] - m.v[i - m.step]));
}

VP_INLINE float skew(motion m, ptrdiff_t i) {
  return m.corner[i] * (m.per_y * (m.u[i + m.step] - m.u[i]) + m.per_x * (m.v[i + 1] - m.v[i]));
}

VP_INLINE void balance(const pass *job, const vp_band *band, pass_kind kind) {
  const vp_body_level *l = job->level;
  const ptrdiff_t step = l->grid->step[1], end = band->end;
  const motion m = {l->x[0],   l->x[1],  l->given[VP_BODY_SHEAR], l->corner, step,
                    l->per[0], l->per[1]};
  const float *p = l->x[VP_BODY_PRESSURE], *bx = l->b[0], *by = l->b[1], omega = job->omega;
  const float *hold_x = l->hold[0], *hold_y = l->hold[1];
  const float *wx = l->mobility[0], *wy = l->mobility[1];
  float *out_x = l->spare[0], *out_y = l->spare[1];
  const ptrdiff_t begin = vp_mesh_begin(l->grid, band);
  VP_SIMD
  for (ptrdiff_t i = begin; i < end; i++) {
    float fx = bx[i], fy = by[i];
    if (kind != FROM_ZERO) {
      const float apart = stretch(m, i), shear = skew(m, i);
      fx += m.per_x * ((p[i + 1] - p[i]) + (stretch(m, i + 1) - apart)) +
            m.per_y * (shear - skew(m, i - step)) - hold_x[i] * m.u[i];
      fy += m.per_y * ((p[i + step] - p[i]) - (stretch(m, i + step) - apart)) +
            m.per_x * (shear - skew(m, i - 1)) - hold_y[i] * m.v[i];
    }
    out_x[i] = kind == DEFECT ? fx : (kind == RELAX ? m.u[i] : 0) + omega * wx[i] * fx;
    out_y[i] = kind == DEFECT ? fy : (kind == RELAX ? m.v[i] : 0) + omega * wy[i] * fy;
  }
}

VP_INLINE void cells(const pass *job, const vp_band *band, pass_kind kind, bool has_partner) {
  const vp_body_level *l = job->level;
  float *const *c = l->given, *const *moved = kind == DEFECT ? l->x : l->spare;
  const float *compliance = c[VP_BODY_COMPLIANCE], *bulk = c[VP_BODY_BULK], *pull = c[VP_BODY_PULL];
  const float *reach = c[VP_BODY_REACH], *store = c[VP_BODY_STORE];
  const float *cx = l->carry[0], *cy = l->carry[1], *leak = l->leak[0], *carried = l->leak[1];
  const float *u = moved[0], *v = moved[1], *p = l->x[VP_BODY_PRESSURE], *rho = job->partner;
  const float *b0 = l->b[VP_BODY_PRESSURE], *b1 = l->b[VP_BODY_PARTNER];
  const float per_x = l->per[0], per_y = l->per[1], omega = job->omega;
  const float xx = per_x * per_x, yy = per_y * per_y, diagonal = 2 * (xx + yy);
  float *out0 = l->spare[VP_BODY_PRESSURE], *out1 = job->new_partner;
  const ptrdiff_t step = l->grid->step[1], end = band->end;
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++) {
    float f0 = b0[i] + bulk[i] * (per_x * (u[i] - u[i - 1]) + per_y * (v[i] - v[i - step]));
    if (kind != FROM_ZERO)
      f0 -= compliance[i] * p[i];
    const float d00 = compliance[i] + bulk[i] * leak[i];
    if (!has_partner) {
      out0[i] = kind == DEFECT ? f0 : omega * f0 / d00;
      continue;
    }
    float f1 = b1[i] - (per_x * (cx[i] * u[i] - cx[i - 1] * u[i - 1]) +
                        per_y * (cy[i] * v[i] - cy[i - step] * v[i - step]));
    if (kind != FROM_ZERO) {
      f0 += pull[i] * rho[i] +
            reach[i] * (xx * ((rho[i + 1] - rho[i]) + (rho[i - 1] - rho[i])) +
                        yy * ((rho[i + step] - rho[i]) + (rho[i - step] - rho[i])));
      f1 -= store[i] * rho[i];
    }
    const float d01 = reach[i] * diagonal - (pull[i] < 0 ? pull[i] : 0);
    const float scale = omega / (d00 * store[i] + d01 * carried[i]);
    out0[i] = kind == DEFECT ? f0 : scale * (store[i] * f0 - d01 * f1);
    out1[i] =
        kind == DEFECT ? f1 : (kind == RELAX ? rho[i] : 0) + scale * (d00 * f1 + carried[i] * f0);
  }
}

VP_INLINE void move(const pass *job, const vp_band *band, pass_kind kind) {
  const vp_body_level *l = job->level;
  const float *push = l->spare[VP_BODY_PRESSURE], *from_x = l->spare[0], *from_y = l->spare[1];
  const float *wx = l->mobility[0], *wy = l->mobility[1], *shear = l->given[VP_BODY_SHEAR];
  const float per_x = l->per[0], per_y = l->per[1], xx = per_x * per_x, yy = per_y * per_y;
  float *u = l->x[0], *v = l->x[1], *p = l->x[VP_BODY_PRESSURE];
  const ptrdiff_t step = l->grid->step[1], begin = vp_mesh_begin(l->grid, band), end = band->end;
  VP_SIMD
  for (ptrdiff_t i = begin; i < end; i++) {
    const float around = xx * (wx[i] * push[i + 1] + wx[i - 1] * push[i - 1]) +
                         yy * (wy[i] * push[i + step] + wy[i - step] * push[i - step]);
    u[i] = from_x[i] + per_x * wx[i] * (push[i + 1] - push[i]);
    v[i] = from_y[i] + per_y * wy[i] * (push[i + step] - push[i]);
    p[i] = (kind == RELAX ? p[i] : 0) + (push[i] - shear[i] * around);
  }
}

static bool has_partner(const pass *job) {
  return job->body->unknowns > VP_BODY_PARTNER;
}

static void close_unknowns(const pass *job, const vp_band *band, int first, int end,
                           float *const *arrays) {
  for (int k = first; k < end; k++)
    if (k < VP_BODY_PARTNER)
      vp_mesh_close(job->level->grid, band, arrays[k]);
    else
      vp_mesh_wrap(job->level->grid, band, VP_CENTRED, job->body->held, arrays[k]);
}

VP_KERNEL static void balance_band(void *context, const vp_band *band) {
  const pass *job = context;
  if (job->kind == FROM_ZERO)
    balance(job, band, FROM_ZERO);
  else
    balance(job, band, RELAX);
  close_unknowns(job, band, 0, 2, job->level->spare);
}

VP_INLINE void cells_of_either(const pass *job, const vp_band *band, pass_kind kind) {
  if (has_partner(job))
    cells(job, band, kind, true);
  else
    cells(job, band, kind, false);
}

VP_KERNEL static void cells_band(void *context, const vp_band *band) {
  const pass *job = context;
  if (job->kind == FROM_ZERO)
    cells_of_either(job, band, FROM_ZERO);
  else
    cells_of_either(job, band, RELAX);
  close_unknowns(job, band, VP_BODY_PRESSURE, job->body->unknowns,
                 (float *[]){NULL, NULL, job->level->spare[VP_BODY_PRESSURE], job->new_partner});
}

VP_KERNEL static void move_band(void *context, const vp_band *band) {
  const pass *job = context;
  if (job->kind == FROM_ZERO)
    move(job, band, FROM_ZERO);
  else
    move(job, band, RELAX);
  close_unknowns(job, band, 0, VP_BODY_PARTNER, job->level->x);
}

VP_KERNEL static void defect_band(void *context, const vp_band *band) {
  balance(context, band, DEFECT);
  cells_of_either(context, band, DEFECT);
}

static void restrict_band(void *context, const vp_band *band) {
  const pass *job = context;
  const vp_body_level *level = job->level;
  for (int k = 0; k < job->body->unknowns; k++)
    vp_cross_down(&level->crossings[k], band, level->spare[k], level[1].b[k]);
}

static void correct_band(void *context, const vp_band *band) {
  const pass *job = context;
  const vp_body_level *level = job->level;
  for (int k = 0; k < job->body->unknowns; k++)
    vp_cross_up(&level->crossings[k], band, level[1].x[k], level->x[k]);
  close_unknowns(job, band, 0, job->body->unknowns, level->x);
}

static pass pass_on(const vp_body *body, const vp_body_level *level, pass_kind kind) {
  return (pass){body, level, kind, 1, level->x[VP_BODY_PARTNER], level->spare[VP_BODY_PARTNER]};
}

static void close_all(const pass *job) {
  const vp_band all = vp_mesh_whole(job->level->grid);
  close_unknowns(job, &all, 0, job->body->unknowns, job->level->x);
}

void vp_body_coarsest_defects(void *context) {
  const vp_body *body = context;
  pass job = pass_on(body, &body->at[body->depth - 1], DEFECT);
  close_all(&job);
  vp_grid_each(job.level->grid, defect_band, &job);
}

/* Two steps, which leave ρ where it was. */
static void smooth(pass job, const float omega[2]) {
  for (int i = 0; i < 2; i++) {
    job.omega = omega[i];
    vp_grid_each(job.level->grid, balance_band, &job);
    vp_grid_each(job.level->grid, cells_band, &job);
    vp_grid_each(job.level->grid, move_band, &job);
    job = (pass){job.body, job.level, RELAX, 0, job.new_partner, job.partner};
  }
}

/* NOLINTNEXTLINE(misc-no-recursion): once for each level. */
static void cycle(const vp_body *body, const vp_body_level *level, pass_kind start) {
  pass job = pass_on(body, level, DEFECT);
  if (level + 1 == body->at + body->depth) {
    vp_coarsest_solve(&body->coarsest);
    return;
  }
  smooth(pass_on(body, level, start), vp_damping_before);
  vp_grid_each(level->grid, defect_band, &job);
  vp_grid_each(level[1].grid, restrict_band, &job);
  cycle(body, level + 1, FROM_ZERO);
  vp_grid_each(level->grid, correct_band, &job);
  smooth(pass_on(body, level, RELAX), vp_damping_after);
}

void vp_body_cycle(const vp_body *body, bool from_u) {
  if (from_u) {
    const pass job = pass_on(body, body->at, RELAX);
    for (int k = VP_BODY_PRESSURE; k < body->unknowns; k++)
      memset(body->at->x[k], 0, (size_t)body->at->grid->size * sizeof(float));
    close_all(&job);
  }
  cycle(body, body->at, from_u ? RELAX : FROM_ZERO);
}
