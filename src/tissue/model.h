/* The paper's model: the tissue with the equations
 *
 *   ∂ₜn = div[D∇n − n(α∇ρ + ∂ₜu)] + proliferation(n, ρ)
 *   ∂ₜρ = −div(ρ ∂ₜu) + turnover(n, ρ)
 *   div σ = sρu − ∇[τ traction(n, ρ) (ρ + βΔρ)] */
#ifndef VP_TISSUE_MODEL_H
#define VP_TISSUE_MODEL_H

#include "tissue/tissue.h"

#include <stdbool.h>

typedef struct {
  double D, alpha, r, s, lambda, tau, beta, rho0, nu;
} vp_parameters;

/* The one declaration of each parameter, for C, Lua and the output file. */
typedef struct {
  const char *name;
  size_t offset; /* in vp_parameters */
  double fallback;
  double low, high;
  bool low_open, high_open; /* the end itself is out of range */
} vp_parameter_info;

enum { VP_PARAMETER_COUNT = 9 };
extern const vp_parameter_info vp_parameter_table[VP_PARAMETER_COUNT];

double vp_parameter_get(const vp_parameters *parameters, const vp_parameter_info *info);

/* The entry of this name; NULL, with VP_INVALID in `error`, if there is none. */
const vp_parameter_info *vp_parameter_find(const char *name, vp_error *error);

/* The base case, changed by the listed values, whose ranges are checked. */
vp_status vp_parameters_read(size_t count, const vp_parameter *list, vp_parameters *parameters,
                             vp_error *error);

typedef enum { VP_TRACTION, VP_PROLIFERATION, VP_TURNOVER, VP_TERM_COUNT } vp_term;
extern const char *const vp_term_names[VP_TERM_COUNT], *const vp_built_in_terms[VP_TERM_COUNT];

/* In the graph of the paper's model, with the derivatives of its three terms. */
enum { VP_MAX_PAPER_NODES = 16384 };

/* As vp_model_create, with a script's own terms of n and rho; NULL is the built-in one. `texts` are
 * the same terms as files show them. */
vp_status vp_paper_create(const vp_law *law, size_t count, const vp_parameter *given,
                          const char *const terms[VP_TERM_COUNT],
                          const char *const texts[VP_TERM_COUNT], vp_model **model,
                          vp_error *error);

const vp_parameters *vp_model_parameters(const vp_model *model);

/* A term, built in or the script's own, at `count` points. `d_n` and `d_rho` get its derivatives,
 * or are both NULL. The built-in terms are n/(1+λn²), r·n(1−n) and 0. The arrays do not overlap.
 * Thread-safe, and allocates nothing. */
void vp_model_term(const vp_model *model, vp_term term, size_t count, const double *n,
                   const double *rho, double *value, double *d_n, double *d_rho);

/* The script's expression for a term, with numbers that read back exactly; NULL if built in. */
const char *vp_model_term_text(const vp_model *model, vp_term term);

#endif
