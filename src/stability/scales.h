/* The wavenumbers at which a dispersion relation may change its form. */
#ifndef VP_STABILITY_SCALES_H
#define VP_STABILITY_SCALES_H

#include "stability/linearised.h"

/* A range of q that holds each value at which two of the equations' terms are alike in size. It is
 * empty if there is none. */
void vp_scales(const vp_linearised *l, double *low, double *high);

#endif
