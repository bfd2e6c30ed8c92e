/* A constant law of any order m, as equations of first order in time.
 *
 * With Hₖ = aₖ σ − bₖ ε − cₖ θ, the law is Σ ∂ₜᵏHₖ = 0. Nesting that sum defines inner variables
 * z₁ … zₘ, with z₀ = zₘ₊₁ = 0, and one row for each k ≤ m:
 *
 *   lagₖ ∂ₜzₖ₊₁ − zₖ + Hₖ = 0.
 *
 * Each order is divided by its largest coefficient, and lagₖ is the ratio of two such divisors, so
 * a law that spans many decades stays well scaled. A material at rest has zₖ = Hₖ. */
#ifndef VP_SCHEME_CHAIN_H
#define VP_SCHEME_CHAIN_H

#include "law/law.h"

/* The combination a σ − b ε − c θ. */
typedef struct {
  double a, b, c;
} vp_blend;

typedef struct {
  int order, stress_order; /* m, and the highest k whose aₖ is not zero */
  vp_blend row[VP_MAX_ORDER + 1];
  double lag[VP_MAX_ORDER + 1];
  int knobs; /* the first of a system's that hold its response */
} vp_chain;

/* The response's b, c, pivot and weights. */
enum { VP_CHAIN_KNOBS = VP_MAX_ORDER + 4 };

void vp_chain_init(vp_chain *chain, const vp_coefficients *law, int dim);

/* How the material answers within an implicit step, where ∂ₜ acts as the factor cj. The weighted
 * sum of the rows has no z left in it, and is the law of an elastic solid. */
typedef struct {
  double weight[VP_MAX_ORDER + 1];
  vp_blend sum; /* with a = 1 */
  int pivot;    /* the heaviest row; z is recovered from the others, towards it */
} vp_response;

void vp_chain_respond(const vp_chain *chain, double cj, vp_response *response);

#endif
