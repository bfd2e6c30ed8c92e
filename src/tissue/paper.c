/* The paper's model, as a tissue. */
#include "base/error.h"
#include "tissue/equations.h"

#include <string.h>

const char *const vp_term_names[VP_TERM_COUNT] = {"traction", "proliferation", "turnover"};
const char *const vp_built_in_terms[VP_TERM_COUNT] = {"n/(1 + p.lambda*n^2)", "p.r*n*(1 - n)", "0"};

vp_status vp_paper_create(const vp_law *law, size_t count, const vp_parameter *given,
                          const char *const terms[VP_TERM_COUNT],
                          const char *const texts[VP_TERM_COUNT], vp_model **model,
                          vp_error *error) {
  if (!model)
    return vp_fail(error, VP_INVALID, "the place for the model is NULL");
  *model = NULL;
  if (!law)
    return vp_fail(error, VP_INVALID, "a model needs a law, got NULL");
  vp_parameters values;
  VP_TRY(vp_parameters_read(count, given, &values, error));
  vp_parameter parameters[VP_PARAMETER_COUNT];
  for (int i = 0; i < VP_PARAMETER_COUNT; i++) {
    const vp_parameter_info *info = &vp_parameter_table[i];
    parameters[i] = (vp_parameter){info->name, vp_parameter_get(&values, info)};
  }
  const char *all[VP_TERM_COUNT];
  for (int i = 0; i < VP_TERM_COUNT; i++)
    all[i] = terms && terms[i] ? terms[i] : vp_built_in_terms[i];
  const vp_tissue_field fields[] = {{.name = "n",
                                     .diffusion = "D",
                                     .taxis_count = 1,
                                     .taxis = &(vp_named_term){"rho", "alpha"},
                                     .source = "proliferation"},
                                    {.name = "rho", .uniform = "rho0", .source = "turnover"}};
  const vp_tissue_options options = {.field_count = 2,
                                     .fields = fields,
                                     .parameter_count = VP_PARAMETER_COUNT,
                                     .parameters = parameters,
                                     .law = law,
                                     .nu = "nu",
                                     .active_stress = "tau*traction*(rho + beta*laplacian.rho)",
                                     .tether = "s*rho"};
  return vp_tissue_build(&options, &(vp_tissue_extras){"rho", all, texts}, model, error);
}

vp_status vp_model_create(const vp_law *law, size_t count, const vp_parameter *parameters,
                          vp_model **model, vp_error *error) {
  return vp_paper_create(law, count, parameters, NULL, NULL, model, error);
}

const char *vp_model_term_text(const vp_model *model, vp_term term) {
  return model->equations->paper_text[term];
}

/* ---- The three terms over arrays ---- */

/* One node at `count` points, from the rows of the nodes before it. */
static void fill_row(const vp_node *node, size_t count, size_t width, const double *rows,
                     double *restrict to) {
  const double *a = rows + (size_t)node->a * width, *b = rows + (size_t)node->b * width;
  if (node->op == VP_OP_ADD)
    for (size_t i = 0; i < count; i++)
      to[i] = a[i] + b[i];
  else if (node->op == VP_OP_MUL)
    for (size_t i = 0; i < count; i++)
      to[i] = a[i] * b[i];
  else
    for (size_t i = 0; i < count; i++)
      to[i] = vp_op_value(node->op, a[i], b[i]);
}

void vp_model_term(const vp_model *model, vp_term term, size_t count, const double *n,
                   const double *rho, double *value, double *d_n, double *d_rho) {
  const vp_graph *graph = model->tissue.graph;
  const int *results = model->equations->paper[term], wanted = d_n ? 3 : 1;
  double rows[VP_MAX_PAPER_NODES], *outputs[] = {value, d_n, d_rho};
  bool used[VP_MAX_PAPER_NODES];
  memset(used, 0, (size_t)graph->count);
  used[VP_ZERO] = true;
  for (int k = 0; k < wanted; k++)
    used[results[k]] = true;
  vp_graph_mark(graph, graph->count, used);
  const size_t width = (size_t)(VP_MAX_PAPER_NODES / graph->count);
  for (size_t start = 0; start < count; start += width) {
    const size_t points = count - start < width ? count - start : width;
    for (int j = 0; j < graph->count; j++) {
      const vp_node *node = &graph->nodes[j];
      double *to = rows + (size_t)j * width;
      if (!used[j])
        continue;
      if (node->op > VP_OP_INPUT)
        fill_row(node, points, width, rows, to);
      else if (node->op == VP_OP_INPUT && node->a == VP_IN_FIELD)
        memcpy(to, (node->b ? rho : n) + start, points * sizeof *to);
      else
        for (size_t i = 0; i < points; i++)
          to[i] = node->op == VP_OP_INPUT ? model->tissue.parameters[node->b] : node->number;
    }
    for (int k = 0; k < wanted; k++)
      memcpy(outputs[k] + start, rows + (size_t)results[k] * width, points * sizeof *rows);
  }
}

const vp_parameters *vp_model_parameters(const vp_model *model) {
  return &model->paper;
}
