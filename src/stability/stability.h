/* Which wavenumbers grow, and which grows fastest. */
#ifndef VP_STABILITY_STABILITY_H
#define VP_STABILITY_STABILITY_H

#include "stability/dispersion.h"

enum { VP_MAX_BANDS = 64 };

/* Every k is an angular wavenumber, and may be 0 or infinite where it is a limit. */
typedef struct {
  /* The least upper bound of the growth rate, where it is reached, and |Im ψ| there. With poles,
   * the bound is infinite and k is the first of them. A uniform disturbance counts, and may grow
   * though there is no band. */
  double k, growth_rate, frequency;
  int band_count, pole_count;
  double bands[VP_MAX_BANDS][2]; /* the intervals with a positive growth rate, ascending */
  double poles[2];
  double scale; /* a k amid those at which the terms of the relation are alike in size */
} vp_stability;

vp_status vp_stability_analyse(const vp_dispersion *dispersion, vp_stability *stability,
                               vp_error *error);

/* The highest top of the growth rate at a k that is neither 0 nor infinite, or else the fastest
 * mode. It shows an instability on its way where the least upper bound stays at 0. */
vp_mode vp_stability_summit(const vp_dispersion *dispersion, const vp_stability *stability);

#endif
