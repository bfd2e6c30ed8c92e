/* Where to look for growth if the dispersion relation is too large for the exact search. */
#ifndef VP_STABILITY_SCAN_H
#define VP_STABILITY_SCAN_H

#include "stability/dispersion.h"

enum { VP_SCAN_SIZE = 1500 };

typedef struct {
  int count;
  bool is_full;                /* if so, it stopped short */
  vp_mode modes[VP_SCAN_SIZE]; /* in no order */
  bool is_peak[VP_SCAN_SIZE];  /* whether it is worth climbing from */
} vp_scan;

/* The leading mode at values of q from `near` to `far`, most densely around the scales, and at
 * every top of a root's real part that may matter, though another root hides it on the grid. */
void vp_scan_modes(const vp_dispersion *dispersion, double near, double low, double high,
                   double far, vp_scan *scan);

#endif
