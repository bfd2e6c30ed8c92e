/* The three kinds of equation in the preconditioner, with the order of their coefficients. */
#ifndef VP_LINEAR_MULTIGRID_FORMS_H
#define VP_LINEAR_MULTIGRID_FORMS_H

#include "base/simd.h"
#include "linear/multigrid/cycle.h"

/* Growth faster than cj would make a mass negative. It is kept to this part of cj. */
static const double VP_LEAST_MASS = 0.25;

/* A level's neighbours and spacings. */
typedef struct {
  ptrdiff_t step;
  float along_x, along_y;
} vp_star;

VP_INLINE vp_star vp_star_of(const vp_level *level) {
  return (vp_star){level->grid.step[1], level->stiffness[0], level->stiffness[1]};
}

VP_INLINE float vp_star_laplacian(vp_star s, const float *f, ptrdiff_t i) {
  return s.along_x * ((f[i + 1] - f[i]) + (f[i - 1] - f[i])) +
         s.along_y * ((f[i + s.step] - f[i]) + (f[i - s.step] - f[i]));
}

/* (mass − constant Δ) x = b */
extern const vp_form vp_screened_form;
enum { VP_MASS = 0 };

/* (mass − constant Δ) x₀ + (pull + reach Δ) x₁ = b₀
 * store x₁ − div(carry ∇x₀) = b₁,   where carry includes 1/h² */
extern const vp_form vp_coupled_form;
enum { VP_PULL = 1, VP_REACH = 2, VP_STORE = 3, VP_CARRY = 4 };

/* mass x − div(spread ∇x) + drift · ∇x = b,   upwind, where spread includes 1/h² and drift 1/h */
extern const vp_form vp_transport_form;
enum { VP_SPREAD = 1, VP_DRIFT = 3 };

#endif
