/* A model: a tissue's equations, with values for their parameters. */
#include "base/error.h"
#include "law/network.h"
#include "tissue/equations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const vp_tissue *tissue;
  const double *state;
} uniform_state;

static double read_uniform(void *context, int kind, int index) {
  const uniform_state *at = context;
  if (kind == VP_IN_PARAMETER)
    return at->tissue->parameters[index];
  if (kind == VP_IN_FIELD || kind == VP_IN_MEAN)
    return at->state ? at->state[index] : NAN;
  if (at->tissue->site && kind >= VP_IN_X && kind <= VP_IN_T)
    return at->tissue->site[kind - VP_IN_X];
  return kind == VP_IN_LAPLACIAN || kind == VP_IN_DILATION || kind == VP_IN_DILATION_RATE ? 0 : NAN;
}

/* Every node's value, for the caller to free, or NULL. */
static double *evaluate(const vp_tissue *tissue, const double *state) {
  double *values = calloc((size_t)tissue->graph->count, sizeof *values);
  if (values)
    vp_graph_evaluate(tissue->graph, tissue->graph->count, read_uniform,
                      &(uniform_state){tissue, state}, values);
  return values;
}

static bool is_constant(const vp_tissue *tissue, int node) {
  return !(tissue->reads[node] & ~(unsigned)VP_READS(VP_IN_PARAMETER));
}

int vp_tissue_modulus(const vp_tissue *tissue, const vp_law *element) {
  return element->term ? tissue->moduli[element->slot] : -1;
}

typedef struct {
  const vp_tissue *tissue;
  const double *values;
  bool all; /* or only the terms of parameters */
} freezer;

static vp_status freeze(void *context, const vp_law *element, vp_modulus *modulus,
                        vp_error *error) {
  const freezer *f = context;
  const int node = vp_tissue_modulus(f->tissue, element);
  modulus->is_number = f->all || is_constant(f->tissue, node);
  modulus->value = f->values[node];
  if (modulus->is_number && !(isfinite(modulus->value) && modulus->value >= 0))
    return vp_fail(error, VP_INVALID, "a %s, %.200s, must be a finite number >= 0, but is %g%s",
                   element->kind == VP_LAW_SPRING ? "spring's modulus" : "dashpot's viscosity",
                   element->term, modulus->value, f->all ? " in the uniform state" : "");
  return VP_OK;
}

vp_status vp_tissue_frozen_law(const vp_tissue *tissue, const double *state, vp_law **law,
                               vp_error *error) {
  *law = NULL;
  double *values = evaluate(tissue, state);
  if (!values)
    return vp_no_memory(error);
  const vp_status status =
      vp_law_rewrite(tissue->law, freeze, &(freezer){tissue, values, true}, law, error);
  free(values);
  return status;
}

static vp_status check_field(const vp_tissue *tissue, const vp_species *field, const double *values,
                             vp_error *error) {
  if (field->uniform < 0 && !field->is_signed)
    return vp_fail(
        error, VP_INVALID,
        "fields.%s.uniform is %g, but a density is never negative; if %s may be, make it "
        "signed",
        field->name, field->uniform, field->name);
  const int D = field->diffusion, D2 = field->long_range_diffusion;
  bool alone = is_constant(tissue, D2);
  for (int j = 0; j < tissue->field_count; j++)
    alone &= field->long_range_taxis[j] == VP_ZERO;
  if (alone && values[D2] < 0)
    return vp_fail(error, VP_INVALID,
                   "fields.%s.long_range_diffusion is %g; below 0, the shortest waves would grow "
                   "without limit",
                   field->name, values[D2]);
  if (alone && values[D2] == 0 && is_constant(tissue, D) && values[D] < 0)
    return vp_fail(error, VP_INVALID,
                   "fields.%s.diffusion is %g, with nothing to damp the shortest waves; it may be "
                   "negative only with a long_range_diffusion above 0",
                   field->name, values[D]);
  return VP_OK;
}

/* Works out and checks all that reads only parameters. */
static vp_status settle(vp_model *model, const double *values, vp_error *error) {
  const vp_equations *e = model->equations;
  vp_tissue *tissue = &model->tissue;
  for (int i = 0; i < tissue->parameter_count; i++)
    if (!isfinite(tissue->parameters[i]))
      return vp_fail(error, VP_INVALID, "the parameter %s must be a finite number, got %g",
                     tissue->parameter_names[i], tissue->parameters[i]);
  for (int i = 0; i < tissue->term_count; i++) {
    const int node = *e->places[i];
    if (is_constant(tissue, node) && !isfinite(values[node]))
      return vp_fail(error, VP_INVALID, "%s, %.200s, must be finite, but is %g",
                     tissue->terms[i].name, tissue->terms[i].term, values[node]);
  }
  for (int i = 0; i < tissue->field_count; i++) {
    model->fields[i].uniform = values[e->uniform[i]];
    VP_TRY(check_field(tissue, &model->fields[i], values, error));
  }
  if (!e->tissue.law)
    return VP_OK;
  tissue->nu = values[e->nu];
  if (!(tissue->nu > -1 && tissue->nu < 0.5))
    return vp_fail(error, VP_INVALID, "nu must be > -1 and < 0.5, got %g", tissue->nu);
  if (is_constant(tissue, tissue->drag) && values[tissue->drag] < 0)
    return vp_fail(error, VP_INVALID, "drag must be >= 0, got %g", values[tissue->drag]);
  vp_law *law;
  VP_TRY(vp_law_rewrite(e->tissue.law, freeze, &(freezer){tissue, values, false}, &law, error));
  tissue->law = law;
  return VP_OK;
}

vp_status vp_equations_model(vp_equations *equations, const double *parameters, vp_model **made,
                             vp_error *error) {
  const vp_tissue *shared = &equations->tissue;
  const size_t fields = (size_t)shared->field_count * sizeof(vp_species);
  const size_t numbers = (size_t)shared->parameter_count * sizeof(double);
  *made = NULL;
  vp_model *model = calloc(1, sizeof *model + fields + numbers);
  if (!model)
    return vp_no_memory(error);
  atomic_init(&model->references, 1);
  atomic_fetch_add(&equations->references, 1);
  model->equations = equations;
  model->tissue = *shared;
  model->tissue.law = NULL;
  model->tissue.moduli = equations->moduli;
  model->tissue.fields = memcpy(model->fields, shared->fields, fields);
  model->tissue.parameters = memcpy(model->fields + shared->field_count, parameters, numbers);
  if (shared->is_paper)
    memcpy(&model->paper, parameters, sizeof model->paper);
  double *values = evaluate(&model->tissue, NULL);
  const vp_status status = values ? settle(model, values, error) : vp_no_memory(error);
  free(values);
  if (status == VP_OK)
    *made = model;
  else
    vp_model_free(model);
  return status;
}

vp_status vp_model_with_values(const vp_model *model, const double *parameters, vp_model **copy,
                               vp_error *error) {
  return vp_equations_model(model->equations, parameters, copy, error);
}

vp_status vp_model_at_site(const vp_model *model, const double site[3], vp_model **copy) {
  VP_TRY(vp_model_with_values(model, model->tissue.parameters, copy, NULL));
  vp_tissue *tissue = &(*copy)->tissue;
  tissue->site = site;
  tissue->force[0] = tissue->force[1] = VP_ZERO;
  return VP_OK;
}

const vp_tissue *vp_model_tissue(const vp_model *model) {
  return &model->tissue;
}

vp_model *vp_model_retain(const vp_model *model) {
  vp_model *shared = (vp_model *)model;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

void vp_equations_free(vp_equations *equations) {
  if (!equations || atomic_fetch_sub(&equations->references, 1) > 1)
    return;
  vp_law_free((vp_law *)equations->tissue.law);
  vp_graph_free(&equations->graph);
  vp_arena_free(&equations->arena);
  free(equations);
}

void vp_model_free(vp_model *model) {
  if (!model || atomic_fetch_sub(&model->references, 1) > 1)
    return;
  vp_law_free((vp_law *)model->tissue.law);
  vp_equations_free(model->equations);
  free(model);
}

vp_status vp_model_get(const vp_model *model, const char *name, double *value, vp_error *error) {
  if (!model || !value)
    return vp_fail(error, VP_INVALID, "the model or the place for its parameter is NULL");
  if (model->tissue.is_paper && !vp_parameter_find(name, error))
    return VP_INVALID;
  const int position = vp_tissue_find_parameter(&model->tissue, name);
  if (position < 0)
    return vp_fail(error, VP_INVALID, "the tissue has no parameter `%.64s`",
                   name ? name : "(null)");
  *value = model->tissue.parameters[position];
  return VP_OK;
}
