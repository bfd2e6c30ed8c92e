#include "linear/multigrid/forms.h"

/* A cell's couplings to its four neighbours. */
typedef struct {
  float west, east, south, north;
} links;

VP_INLINE float total(links l) {
  return (l.west + l.east) + (l.south + l.north);
}

VP_INLINE float inflow(links l, ptrdiff_t step, const float *f, ptrdiff_t i) {
  return (l.east * (f[i + 1] - f[i]) + l.west * (f[i - 1] - f[i])) +
         (l.north * (f[i + step] - f[i]) + l.south * (f[i - step] - f[i]));
}

VP_INLINE float positive(float x) {
  return x > 0 ? x : 0;
}

VP_INLINE float outcome(vp_sweep_kind kind, float x, float defect, float change) {
  return kind == VP_SWEEP_FIRST ? change : kind == VP_SWEEP_JACOBI ? x + change : defect;
}

VP_INLINE void screened(const vp_sweep *job, const vp_band *band, vp_sweep_kind kind) {
  const vp_star s = vp_star_of(job->level);
  const float *mass = job->coefficients[VP_MASS], *x = job->x[0], *b = job->level->b[0];
  const float constant = job->equation->constant, omega = job->omega;
  const float diagonal = 2 * constant * (s.along_x + s.along_y);
  float *out = job->out[0];
  const ptrdiff_t end = band->end;
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++) {
    float defect = b[i];
    if (kind != VP_SWEEP_FIRST)
      defect += constant * vp_star_laplacian(s, x, i) - mass[i] * x[i];
    out[i] = outcome(kind, x[i], defect, omega * defect / (mass[i] + diagonal));
  }
}

VP_INLINE void coupled(const vp_sweep *job, const vp_band *band, vp_sweep_kind kind) {
  const vp_star s = vp_star_of(job->level);
  float *const *c = job->coefficients;
  const float *mass = c[VP_MASS], *pull = c[VP_PULL], *reach = c[VP_REACH], *store = c[VP_STORE];
  const float *carry_x = c[VP_CARRY], *carry_y = c[VP_CARRY + 1];
  const float *x0 = job->x[0], *x1 = job->x[1], *b0 = job->level->b[0], *b1 = job->level->b[1];
  const float constant = job->equation->constant, omega = job->omega;
  const float diagonal = 2 * (s.along_x + s.along_y);
  float *out0 = job->out[0], *out1 = job->out[1];
  const ptrdiff_t end = band->end;
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++) {
    const links carry = {carry_x[i - 1], carry_x[i], carry_y[i - s.step], carry_y[i]};
    float defect0 = b0[i], defect1 = b1[i];
    if (kind != VP_SWEEP_FIRST) {
      defect0 += (constant * vp_star_laplacian(s, x0, i) - mass[i] * x0[i]) -
                 (pull[i] * x1[i] + reach[i] * vp_star_laplacian(s, x1, i));
      defect1 += inflow(carry, s.step, x0, i) - store[i] * x1[i];
    }
    /* The cell's own 2 × 2 block, without a positive `pull`, which could make it singular. */
    const float d00 = mass[i] + constant * diagonal;
    const float d01 = (pull[i] < 0 ? pull[i] : 0) - reach[i] * diagonal;
    const float d10 = total(carry), d11 = store[i], scale = omega / (d00 * d11 - d01 * d10);
    out0[i] = outcome(kind, x0[i], defect0, scale * (d11 * defect0 - d01 * defect1));
    out1[i] = outcome(kind, x1[i], defect1, scale * (d00 * defect1 - d10 * defect0));
  }
}

VP_INLINE void transport(const vp_sweep *job, const vp_band *band, vp_sweep_kind kind) {
  const ptrdiff_t step = job->level->grid.step[1], end = band->end;
  float *const *c = job->coefficients;
  const float *mass = c[VP_MASS], *spread_x = c[VP_SPREAD], *spread_y = c[VP_SPREAD + 1];
  const float *drift_x = c[VP_DRIFT], *drift_y = c[VP_DRIFT + 1];
  const float *x = job->x[0], *b = job->level->b[0], omega = job->omega;
  float *out = job->out[0];
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++) {
    const links l = {
        spread_x[i - 1] + positive(drift_x[i - 1]), spread_x[i] + positive(-drift_x[i]),
        spread_y[i - step] + positive(drift_y[i - step]), spread_y[i] + positive(-drift_y[i])};
    float defect = b[i];
    if (kind != VP_SWEEP_FIRST)
      defect += inflow(l, step, x, i) - mass[i] * x[i];
    out[i] = outcome(kind, x[i], defect, omega * defect / (mass[i] + total(l)));
  }
}

/* Compiles a form's loop once for each kind of sweep. */
#define SWEEP_OF(form)                                                                             \
  VP_KERNEL static void sweep_##form(const vp_sweep *job, const vp_band *band) {                   \
    if (job->kind == VP_SWEEP_FIRST)                                                               \
      form(job, band, VP_SWEEP_FIRST);                                                             \
    else if (job->kind == VP_SWEEP_JACOBI)                                                         \
      form(job, band, VP_SWEEP_JACOBI);                                                            \
    else                                                                                           \
      form(job, band, VP_SWEEP_DEFECT);                                                            \
  }

SWEEP_OF(screened)
SWEEP_OF(coupled)
SWEEP_OF(transport)

const vp_form vp_screened_form = {1, 1, {VP_CENTRED}, {0}, sweep_screened};
const vp_form vp_coupled_form = {2,
                                 6,
                                 {VP_CENTRED, VP_CENTRED, VP_CENTRED, VP_CENTRED, 0, 1},
                                 {0, 0, 0, 0, 2, 2},
                                 sweep_coupled};
const vp_form vp_transport_form = {
    1, 5, {VP_CENTRED, 0, 1, 0, 1}, {0, 2, 2, 1, 1}, sweep_transport};
