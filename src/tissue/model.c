#include "tissue/model.h"

#include "base/error.h"
#include "tissue/term.h"

#include <stdatomic.h>
#include <stdlib.h>

struct vp_model {
  atomic_size_t references;
  vp_law *law;
  vp_parameters parameters;
  vp_expression *terms[VP_TERM_COUNT]; /* NULL where built in */
};

static vp_status make(const vp_law *law, const vp_parameters *parameters,
                      vp_expression *const terms[VP_TERM_COUNT], vp_model **made, vp_error *error) {
  vp_model *model = *made = calloc(1, sizeof *model);
  if (!model)
    return vp_no_memory(error);
  atomic_init(&model->references, 1);
  model->law = vp_law_retain(law);
  model->parameters = *parameters;
  for (int term = 0; term < VP_TERM_COUNT; term++)
    model->terms[term] = terms[term] ? vp_expression_retain(terms[term]) : NULL;
  return VP_OK;
}

vp_status vp_model_create(const vp_law *law, size_t count, const vp_parameter *parameters,
                          vp_model **model, vp_error *error) {
  if (!model)
    return vp_fail(error, VP_INVALID, "the place for the model is NULL");
  *model = NULL;
  if (!law)
    return vp_fail(error, VP_INVALID, "a model needs a law, got NULL");
  vp_parameters values;
  VP_TRY(vp_parameters_read(count, parameters, &values, error));
  vp_expression *const built_in[VP_TERM_COUNT] = {NULL};
  return make(law, &values, built_in, model, error);
}

vp_status vp_model_with(const vp_model *model, const vp_parameters *parameters, vp_model **copy,
                        vp_error *error) {
  return make(model->law, parameters, model->terms, copy, error);
}

vp_status vp_model_with_terms(const vp_model *model, vp_expression *const terms[VP_TERM_COUNT],
                              vp_model **copy, vp_error *error) {
  return make(model->law, &model->parameters, terms, copy, error);
}

vp_model *vp_model_retain(const vp_model *model) {
  vp_model *shared = (vp_model *)model;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

void vp_model_free(vp_model *model) {
  if (!model || atomic_fetch_sub(&model->references, 1) > 1)
    return;
  for (int term = 0; term < VP_TERM_COUNT; term++)
    vp_expression_free(model->terms[term]);
  vp_law_free(model->law);
  free(model);
}

vp_status vp_model_get(const vp_model *model, const char *name, double *value, vp_error *error) {
  if (!model || !value)
    return vp_fail(error, VP_INVALID, "the model or the place for its parameter is NULL");
  const vp_parameter_info *info = vp_parameter_find(name, error);
  if (!info)
    return VP_INVALID;
  *value = vp_parameter_get(&model->parameters, info);
  return VP_OK;
}

const vp_parameters *vp_model_parameters(const vp_model *model) {
  return &model->parameters;
}

const vp_law *vp_model_law(const vp_model *model) {
  return model->law;
}

vp_status vp_model_coefficients(const vp_model *model, int dim, vp_coefficients *coefficients,
                                vp_error *error) {
  return vp_law_coefficients(model->law, dim, model->parameters.nu, coefficients, error);
}

void vp_model_term(const vp_model *model, vp_term term, size_t count, const double *n,
                   const double *rho, double *value, double *d_n, double *d_rho) {
  if (model->terms[term])
    vp_expression_evaluate(model->terms[term], count, n, rho, value, d_n, d_rho);
  else
    vp_term_built_in(&model->parameters, term, count, n, value, d_n, d_rho);
}

const char *vp_model_term_text(const vp_model *model, vp_term term) {
  return model->terms[term] ? vp_expression_text(model->terms[term]) : NULL;
}
