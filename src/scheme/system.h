/* A model on a grid: the implicit system F(y, y′) = 0.
 *
 * y holds the fields n, ρ, then the components of u and of z₁ … zₘ (see material.h),
 * then one multiplier for each axis. F holds the equations for n and ρ, the material's rows 0 … m,
 * and for each periodic axis mean(ρu) = 0.
 *
 * The balance implies that last equation when s > 0, but only through a sum that may be badly
 * conditioned, and leaves the mean of u free when s = 0. So it is always imposed. Its multiplier is
 * a uniform force added to g, which the solution keeps at zero. */
#ifndef VP_SCHEME_SYSTEM_H
#define VP_SCHEME_SYSTEM_H

#include "base/arena.h"
#include "scheme/material.h"
#include "scheme/stencil.h"
#include "scheme/vector.h"
#include "tissue/model.h"

enum { VP_N = 0, VP_RHO = 1, VP_U = 2 };

typedef struct {
  const vp_model *model;
  vp_parameters p;
  vp_material material;
  bool staggered;         /* the fitted scheme */
  bool has_turnover;      /* else ρ is conserved */
  bool has_proliferation; /* else n is conserved */
  vp_grid grid;
  vp_axis axes[2];
  vp_space whole;   /* y and F */
  vp_space visible; /* n, ρ and u */
  /* Scratch fields: σc, and the fluxes of n and ρ along each axis. */
  double *traction, *flux[2][2];
  vp_arena arena;
} vp_system;

/* `settings` has its defaults filled in. The system borrows the model and the team, and must not
 * move. Free it after a failure too. */
vp_status vp_system_init(vp_system *system, const vp_model *model,
                         const vp_simulation_options *settings, vp_team *team, vp_error *error);
void vp_system_free(vp_system *system);

/* Where, in y or F, a field starts; where a component of u (k = 0) or of zₖ does; and where the
 * multipliers do. */
static inline ptrdiff_t vp_field_at(const vp_system *system, int field) {
  return field * system->grid.size;
}

static inline ptrdiff_t vp_component_at(const vp_system *system, int k, int axis) {
  return vp_field_at(system, VP_U + k * system->grid.dim + axis);
}

static inline ptrdiff_t vp_multipliers_at(const vp_system *system) {
  return vp_field_at(system, system->whole.fields);
}

/* The axis on whose faces a field lies, or VP_CENTRED. */
static inline int vp_field_normal(const vp_system *system, int field) {
  return field < VP_U ? VP_CENTRED : (field - VP_U) % system->grid.dim;
}

/* Copies between y or F and the same numbers without ghosts. */
size_t vp_system_packed_size(const vp_system *system);
void vp_system_pack(const vp_system *system, const double *y, double *packed);
void vp_system_unpack(const vp_system *system, const double *packed, double *y);

void vp_system_residual(vp_system *system, const double *y, const double *yp, double *residual);

/* ---- For the residual and its Jacobian ---- */

enum { VP_PIECE = 256 };

/* One component of g, div ε and ∇θ, or of their changes, on consecutive indices. */
typedef struct {
  ptrdiff_t begin, count;
  double g[VP_PIECE], div_strain[VP_PIECE], grad_dilation[VP_PIECE];
} vp_forces;

/* Moves on to the band's next piece, starting from a count of zero. Returns false after the last.
 */
VP_INLINE bool vp_forces_next(vp_forces *forces, const vp_band *band) {
  forces->begin = forces->count > 0 ? forces->begin + forces->count : band->begin;
  forces->count = band->end - forces->begin < VP_PIECE ? band->end - forces->begin : VP_PIECE;
  return forces->count > 0;
}

VP_INLINE double vp_forces_blend(const vp_forces *forces, vp_blend blend, ptrdiff_t j) {
  return blend.a * forces->g[j] -
         (blend.b * forces->div_strain[j] + blend.c * forces->grad_dilation[j]);
}

typedef struct {
  vp_flux n, rho;
} vp_fluxes;

/* The fluxes through the face i, given ∂ₜu along its axis. */
VP_INLINE vp_fluxes vp_face_fluxes(const vp_parameters *p, bool fitted, const vp_axis *x,
                                   const double *n, const double *rho, const double *velocity,
                                   ptrdiff_t i) {
  const double v = vp_at_face(x, velocity, i), drift = v + p->alpha * vp_slope_at_face(x, rho, i);
  const double conductance = p->D * x->per_cell;
  if (fitted)
    return (vp_fluxes){vp_fitted_flux(n[i], n[i + x->step], drift, conductance),
                       vp_harmonic_flux(rho[i], rho[i + x->step], v)};
  return (vp_fluxes){vp_upwind_flux(n[i], n[i + x->step], drift, conductance),
                     vp_upwind_flux(rho[i], rho[i + x->step], v, 0)};
}

#endif
