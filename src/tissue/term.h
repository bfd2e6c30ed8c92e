/* The paper's traction, proliferation and turnover. */
#ifndef VP_TISSUE_TERM_H
#define VP_TISSUE_TERM_H

#include "tissue/model.h"

/* As vp_model_term. None of these terms depends on ρ. */
void vp_term_built_in(const vp_parameters *parameters, vp_term term, size_t count, const double *n,
                      double *value, double *d_n, double *d_rho);

#endif
