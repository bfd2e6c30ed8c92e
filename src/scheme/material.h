/* The force balance of a law of any order m, as equations of first order in time.
 *
 * With g = sρu − ∇σc and Hₖ = aₖ g − bₖ div ε − cₖ ∇θ, the balance is Σ ∂ₜᵏHₖ = 0. Nesting that
 * sum defines inner variables z₁ … zₘ, with z₀ = zₘ₊₁ = 0, and one row for each k ≤ m:
 *
 *   lagₖ ∂ₜzₖ₊₁ − zₖ + Hₖ = 0.
 *
 * Each order is divided by its largest coefficient, and lagₖ is the ratio of two such divisors, so
 * a law that spans many decades stays well scaled. A material at rest has zₖ = Hₖ. */
#ifndef VP_SCHEME_MATERIAL_H
#define VP_SCHEME_MATERIAL_H

#include "law/law.h"

/* The combination a g − b div ε − c ∇θ. */
typedef struct {
  double a, b, c;
} vp_blend;

typedef struct {
  int order;
  vp_blend row[VP_MAX_ORDER + 1];
  double lag[VP_MAX_ORDER + 1];
} vp_material;

void vp_material_init(vp_material *material, const vp_coefficients *law, int dim);

/* How the material answers within an implicit step, where ∂ₜ acts as the factor cj. The weighted
 * sum of the rows has no z left in it, and is the balance of an elastic solid. */
typedef struct {
  double weight[VP_MAX_ORDER + 1];
  vp_blend sum; /* with a = 1 */
  int pivot;    /* the heaviest row; z is recovered from the others, towards it */
} vp_response;

void vp_material_respond(const vp_material *material, double cj, vp_response *response);

#endif
