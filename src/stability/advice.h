/* What the linear theory says about a simulation before it starts. */
#ifndef VP_STABILITY_ADVICE_H
#define VP_STABILITY_ADVICE_H

#include "stability/linearised.h" /* for vp_model_has_pole */

typedef struct {
  bool has_uniform; /* false if there is no uniform steady state, and so no advice */
  /* Over the modes that the grid holds, the uniform one included: the largest growth rate, and the
   * largest |ψ| of a growing root. Both are 0 if none grows. Where the grid holds many growing
   * modes they come from a sample that includes those beside the fastest wavenumber. */
  double growth, speed;
  bool makes_pattern; /* of local advice: some wave grows faster than the uniform mode */
  bool is_local;      /* the run may come nowhere near that state, or there is none */
  char notice[608];   /* such as a grid too coarse or a domain too short; empty if all is well */
} vp_advice;

/* About the uniform steady state to which the starting fields' `means` lead; NULL is each field's
 * `uniform`. Reads the grid and `allow_singular` from `options`, whose defaults are filled in. A
 * singular model fails with VP_SINGULAR, naming the pole and what would remove it. Messages say
 * which state they mean, unless it is the model's own. The domain's modes are taken as those of a
 * box, so only one that is periodic or has plain walls is told that it holds none. */
vp_status vp_model_advise(const vp_model *model, const double *means,
                          const vp_simulation_options *options, vp_advice *advice, vp_error *error);

/* Raises `growth` and `speed` to those of a uniform tissue with these fields, which need not be
 * steady, and with the terms that this one has at x, y and t. Returns whether there was memory. */
bool vp_model_advise_locally(const vp_model *model, const double site[3], const double *fields,
                             const vp_simulation_options *options, vp_advice *advice);

#endif
