/* What the linear theory says about a simulation before it starts. */
#ifndef VP_STABILITY_ADVICE_H
#define VP_STABILITY_ADVICE_H

#include "viscopat.h"

typedef struct {
  /* Over the modes that the grid holds, the uniform one included: the largest growth rate, and the
   * largest |ψ| of a growing root. Both are 0 if none grows. Where the grid holds many growing
   * modes they come from a sample that includes those beside the fastest wavenumber. */
  double growth, speed;
  char notice[512]; /* such as a grid too coarse or a domain too short; empty if all is well */
} vp_advice;

/* Reads the grid and `allow_singular` from `options`, whose defaults are filled in. A singular
 * model fails with VP_SINGULAR, naming the pole and the parameters that would remove it. */
vp_status vp_model_advise(const vp_model *model, const vp_simulation_options *options,
                          vp_advice *advice, vp_error *error);

#endif
