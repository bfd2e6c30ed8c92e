/* The growth rates that decide whether a state is stable.
 *
 * They come from the operator (A + σB)⁻¹B, whose eigenvalues are θ = 1/(σ − λ). The rates λ that
 * decay lie within the circle whose diameter runs from θ = 0 to 1/σ, and those that grow stand out
 * beyond it, where Arnoldi's iteration finds them first. So it need not resolve a crowd of decaying
 * rates, such as a field without diffusion has. LAPACK gives the eigenvalues of its matrix.
 *
 * A rate that is far larger or smaller than σ stands out too little to be seen, so one search
 * answers only for a band of sizes. */
#ifndef VP_ANALYSIS_BRANCH_SPECTRUM_H
#define VP_ANALYSIS_BRANCH_SPECTRUM_H

#include "analysis/branch_krylov.h"
#include "viscopat.h"

enum { VP_MOST_RATES = 128 };

typedef struct {
  double re, im;
  double neutral; /* a real part within this of zero neither grows nor decays */
} vp_rate;

typedef struct {
  vp_rate rates[VP_MOST_RATES]; /* by falling real part: all that grow, and the next few */
  int count, growing;
  bool is_complete; /* if not, more may grow */
  double typical;   /* the size of the slowest few */
  int steps;        /* that the iteration took, and that the next begins by taking */
} vp_rates;

typedef struct {
  vp_arnoldi *arnoldi;
  vp_list_map *map;
  void *context;
  double shift;
  double from, to; /* the band of |λ| */
  bool may_repeat; /* a symmetry may give several modes the same rate */
  bool is_rough;   /* only `typical` is wanted */
} vp_rate_search;

vp_status vp_rates_find(const vp_rate_search *search, vp_rates *rates, vp_error *error);

/* Adds the rates of another band. */
void vp_rates_join(vp_rates *rates, const vp_rates *more);

#endif
