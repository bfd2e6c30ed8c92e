/* An approximate inverse of the Jacobian's mixed form, at a cost linear in the cells.
 *
 * With the hold κ = tether + cj·drag, and the mean moduli G and K of an implicit step, the balance
 * and the pressure's row are
 *
 *   (κ − GΔ) δu − ∇p = rᵤ,   p − K div δu − δσₐ = rₚ.
 *
 * Put δu = y − ∇φ, and take one multigrid cycle for each of these in turn:
 *
 *   1. (κ − GΔ) y = rᵤ, one component at a time. But for φ∇κ, that leaves p = −(κ − GΔ) φ.
 *   2. The pressure's row. A field ρ that is carried, does not diffuse, and enters σₐ answers every
 *      compression at once, through its Laplacian even with a fourth derivative. So it joins in:
 *        (κ − (G + K)Δ) φ + δσₐ = −K div y − rₚ,   δρ − div(ρ∇φ) = r_ρ/cj − div(ρy).
 *      Here δσₐ leaves out the other fields.
 *   3. Each other field's equation, given all that came before. A density's unknown is δc/c, which
 *      stays smooth where taxis spreads c over decades, and leaves little advection. Fields that
 *      react fast with each other share one cycle; see reactions.h.
 *
 * Steps 1 and 2 rest on ∇ commuting with the moduli and with the edges. Where the moduli vary, or
 * an edge is more than a wall, one dearer cycle of multigrid/body.h takes their place. */
#ifndef VP_LINEAR_PRECONDITIONER_H
#define VP_LINEAR_PRECONDITIONER_H

#include "linear/multigrid/body.h"
#include "linear/multigrid/forms.h"
#include "linear/preconditioner/reactions.h"

typedef struct {
  const vp_jacobian *jacobian;
  vp_levels levels;
  vp_program *survey, *coefficients;
  bool splits; /* the mechanics goes by steps 1 and 2, and not as one body */
  vp_equation shear[2], dilation;
  vp_body body;
  vp_field_solver fields[VP_MAX_FIELDS];
  vp_reaction *reactions[VP_MAX_FIELDS]; /* the one that a field is part of, or NULL */
  int first_reactant[VP_MAX_FIELDS], order[VP_MAX_FIELDS]; /* reactants take their turns together */
  int partner;                                             /* the field ρ of step 2, or -1 */
  int knobs, unit_knob;
  /* As they were when it was set up. */
  double cj, shear_modulus, bulk_modulus, partner_size, mode_weight[VP_MAX_MODES];
  /* Added to κ when that is too small to hold the matrix in place; see krylov.c. */
  double shear_anchor, dilation_anchor;
  double underrating;   /* of the error, by fast reactions that are not solved for together */
  double contrast;      /* the mean of the balance's diagonal, over the least that it can be */
  double pressure_unit; /* makes the pressure comparable with the displacement that it causes */
  /* Each equation is divided by a typical diagonal, to stay within single precision's range. */
  double shear_scale, dilation_scale;
  float *y[2], *hold; /* the second is κ with the shear's anchor, over the shear's scale */
  vp_arena arena;
} vp_preconditioner;

/* Returns whether there was memory. Free it either way. */
bool vp_preconditioner_init(vp_preconditioner *p, vp_jacobian *jacobian);
void vp_preconditioner_free(vp_preconditioner *p);

/* Takes its coefficients from the state that the Jacobian is aimed at. */
void vp_preconditioner_set_up(vp_preconditioner *p);

/* The mechanics' part of what follows, where it does not split. `size` is that of u, in cells. */
void vp_preconditioner_solve_body(const vp_preconditioner *p, const double *r,
                                  const double *pressure, double size, double *x);

/* x ≈ J⁻¹ r, where r's pressure is given apart. `norm` is roughly that of x, with these weights. */
void vp_preconditioner_apply(vp_preconditioner *p, const double *r, const double *pressure,
                             const double *weights, double norm, double *x);

#endif
