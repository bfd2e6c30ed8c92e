/* The paper's model as the code that knows only n and ρ sees it. */
#include "base/error.h"
#include "tissue/equations.h"

#include <string.h>

const vp_parameters *vp_model_parameters(const vp_model *model) {
  return &model->paper;
}

const vp_law *vp_model_law(const vp_model *model) {
  return model->tissue.law;
}

vp_status vp_model_coefficients(const vp_model *model, int dim, vp_coefficients *coefficients,
                                vp_error *error) {
  if (!model->tissue.is_paper)
    return vp_fail(error, VP_INVALID, "this needs a vp.model, got a tissue");
  return vp_law_coefficients(model->tissue.law, dim, model->tissue.nu, coefficients, error);
}

vp_status vp_model_with(const vp_model *model, const vp_parameters *parameters, vp_model **copy,
                        vp_error *error) {
  double values[VP_PARAMETER_COUNT];
  memcpy(values, parameters, sizeof values);
  return vp_model_with_values(model, values, copy, error);
}
