/* What to tell someone whose model has a pole. */
#ifndef VP_STABILITY_SINGULAR_H
#define VP_STABILITY_SINGULAR_H

#include "stability/stability.h"

/* Fails with VP_SINGULAR, naming the poles and each single change that would remove them. */
vp_status vp_refuse_singular(const vp_model *model, const vp_dispersion *dispersion,
                             const vp_stability *stability, vp_error *error);

#endif
