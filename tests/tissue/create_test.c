/* Tissues from text, as the rest of the library then finds them. */
#include "law/network.h"
#include "support/harness.h"
#include "term/derivative.h"
#include "tissue/tissue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The fields, then their Laplacians and means, are c, 10c and 100c; x, y, t ... are 4, 5, 6 ... */
typedef struct {
  const vp_tissue *tissue;
  const double *fields;
} point;

static double read_input(void *context, int kind, int index) {
  const point *at = context;
  return kind < VP_IN_PARAMETER    ? pow(10, kind) * at->fields[index]
         : kind == VP_IN_PARAMETER ? at->tissue->parameters[index]
                                   : kind;
}

static int same_input(void *graph, int kind, int index) {
  return vp_graph_input(graph, kind, index);
}

/* A term's value, or with `slope` its derivative by the first field. */
static double value_at(const vp_tissue *tissue, int node, const double *fields, bool slope) {
  vp_graph graph;
  double values[256] = {0};
  EXPECT(vp_graph_init(&graph));
  node = vp_graph_import(&graph, tissue->graph, node, same_input, &graph);
  node = slope ? vp_graph_derivative(&graph, node, vp_graph_input(&graph, VP_IN_FIELD, 0)) : node;
  if (!EXPECT(graph.count <= 256))
    abort();
  vp_graph_evaluate(&graph, graph.count, read_input, &(point){tissue, fields}, values);
  vp_graph_free(&graph);
  return values[node];
}

static bool near(double got, double want) {
  return fabs(got - want) <= 1e-14 * fabs(want);
}

static vp_model *make(vp_tissue_options options) {
  vp_model *model;
  vp_error error;
  options.size = sizeof options;
  if (vp_tissue_create(&options, &model, &error) != VP_OK) {
    printf("not ok %s\n", error.message);
    abort();
  }
  return model;
}

/* A spring of parameters alone, in series with a dashpot that varies. */
static vp_law *stiffening(void) {
  vp_law *parts[2], *law = NULL;
  EXPECT(vp_law_varying_spring("2*k", NULL, &parts[0], NULL) == VP_OK);
  EXPECT(vp_law_varying_dashpot("n + mean.c + dilation", NULL, &parts[1], NULL) == VP_OK);
  EXPECT(vp_law_series(2, (const vp_law *const *)parts, &law, NULL) == VP_OK);
  vp_law_free(parts[0]);
  vp_law_free(parts[1]);
  return law;
}

static void puts_each_term_in_its_place(void) {
  vp_law *law = stiffening();
  const vp_tissue_field fields[] = {
      {"n", "k/2", "1", "2", "n + p.n", 1, 1, &(vp_named_term){"c", "laplacian.n"},
       &(vp_named_term){"n", "mean.c"}, 0, 0},
      {.name = "c", .source = "stress", .not_carried = 1, .is_signed = 1}};
  vp_model *model = make((vp_tissue_options){.field_count = 2,
                                             .fields = fields,
                                             .parameter_count = 2,
                                             .parameters = (vp_parameter[]){{"k", 3}, {"n", 0.5}},
                                             .law = law,
                                             .nu = "k/10",
                                             .active_stress = "dilation_rate",
                                             .tether = "dilation",
                                             .drag = "t",
                                             .force = {"x", "y"}});
  vp_law_free(law);
  const vp_tissue *t = vp_model_tissue(model);
  const vp_species *c = &t->fields[0], *n = &t->fields[1];
  EXPECT(vp_tissue_find(t, "c") == 0 && vp_tissue_main_field(t) == 1 && !t->is_paper);
  EXPECT(c->uniform == 1 && !c->carried && c->is_signed);
  EXPECT(n->uniform == 1.5 && n->carried && !n->is_signed && near(t->nu, 0.3));
  const int nodes[] = {n->diffusion, n->long_range_diffusion,
                       n->source,    n->taxis[0],
                       n->taxis[1],  n->long_range_taxis[1],
                       c->source,    t->active_stress,
                       t->tether,    t->drag,
                       t->force[0],  t->force[1],
                       t->anchor,    vp_tissue_modulus(t, t->law->parts[1])};
  const double state[] = {2, 3}, want[] = {1, 2, 3.5, 30, 0, 200, 9, 8, 7, 6, 4, 5, 1, 210};
  for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++)
    EXPECT(value_at(t, nodes[i], state, false) == want[i]);
  EXPECT(t->reads[n->source] == (VP_READS(VP_IN_FIELD) | VP_READS(VP_IN_PARAMETER)));
  EXPECT(vp_law_varies(t->law) && !vp_law_varies(t->law->parts[0]));
  EXPECT(vp_tissue_modulus(t, t->law->parts[0]) == -1 && t->law->parts[0]->modulus == 6);

  vp_model *copy;
  EXPECT(vp_model_with_values(model, (double[]){-1, 0}, &copy, NULL) == VP_INVALID && !copy);
  EXPECT(vp_model_with_values(model, (double[]){4, 0}, &copy, NULL) == VP_OK);
  EXPECT(vp_model_tissue(copy)->graph == t->graph && n->uniform == 1.5);
  vp_model_free(model);
  t = vp_model_tissue(copy);
  EXPECT(t->fields[1].uniform == 2 && near(t->nu, 0.4));

  /* Maxwell's law with E = 8 and η = 5 is σ + (η/E)σ′ = ηε′. */
  vp_coefficients found;
  vp_error error;
  EXPECT(vp_law_coefficients(t->law, 1, 0, &found, &error) == VP_INVALID &&
         strstr(error.message, "n + mean.c"));
  EXPECT(vp_tissue_frozen_law(t, (double[]){-4, 3}, &law, NULL) == VP_INVALID && !law);
  EXPECT(vp_tissue_frozen_law(t, state, &law, NULL) == VP_OK);
  EXPECT(vp_law_coefficients(law, 1, 0, &found, NULL) == VP_OK && near(found.a[1], 5.0 / 8) &&
         near(found.b[1], 5));
  vp_law_free(law);
  vp_model_free(copy);
}

static double source_at(const char *source, bool is_signed, double c, bool slope) {
  const vp_tissue_field fields[] = {{.name = "c", .source = source, .is_signed = is_signed},
                                    {.name = "d"}};
  vp_model *model = make((vp_tissue_options){.field_count = 2, .fields = fields});
  const vp_tissue *t = vp_model_tissue(model);
  const double result = value_at(t, t->fields[0].source, (double[]){c, 0}, slope);
  vp_model_free(model);
  return result;
}

static void guards_densities_and_keeps_their_slopes_at_zero(void) {
  EXPECT(near(source_at("log(1 + c)", false, 0, true), 1));
  EXPECT(near(source_at("1/(exp(c) + c)", false, 0, true), -2));
  EXPECT(near(source_at("c/(exp(c) + c)", false, 0, true), 1));
  EXPECT(source_at("c/(exp(c) + c)", false, 0, false) == 0);
  EXPECT(source_at("c/(c + d)", false, -1e-12, false) == 0);
  EXPECT(source_at("-c*log(c)", false, -1e-12, false) == 0);
  EXPECT(source_at("c*sqrt(c) - c", false, -1e-12, false) == 1e-12);
  EXPECT(near(source_at("c^2.5", false, 1e-9, false), pow(1e-9, 2.5)));
  EXPECT(isfinite(source_at("log(mean.c)", false, 0, false)));
  EXPECT(source_at("1/c", true, -2, false) == -0.5 && isnan(source_at("sqrt(c)", true, -2, false)));
}

static bool refuses(vp_tissue_field field, vp_tissue_options options, const char *cause) {
  field.name = field.name ? field.name : "c";
  options.size = sizeof options;
  options.fields = options.fields ? options.fields : &field;
  options.field_count += options.fields == &field;
  vp_model *model;
  vp_error error = {0};
  const bool right = vp_tissue_create(&options, &model, &error) == VP_INVALID && !model &&
                     strstr(error.message, cause);
  if (!right)
    printf("#   %s\n", error.message);
  return right;
}

#define FIELD(cause, ...) refuses((vp_tissue_field){__VA_ARGS__}, (vp_tissue_options){0}, cause)
#define TISSUE(cause, ...) refuses((vp_tissue_field){0}, (vp_tissue_options){__VA_ARGS__}, cause)

static void refuses_bad_input(void) {
  const vp_named_term twice[] = {{"c", "1"}, {"c", "2"}};
  const vp_tissue_field many[33] = {{.name = "c"}, {.name = "c"}};
  vp_law *law, *circular;
  vp_model *model;
  EXPECT(vp_law_varying_spring(NULL, NULL, &law, NULL) == VP_INVALID && !law);
  EXPECT(vp_law_spring(1, NULL, &law, NULL) == VP_OK);
  EXPECT(vp_law_varying_spring("stress", NULL, &circular, NULL) == VP_OK);
  EXPECT(FIELD("fields.c.source: unknown name `b`", .source = "c*b"));
  EXPECT(FIELD("the fields are: c", .source = "laplacian.b"));
  EXPECT(FIELD("a comparison may read only", .source = "if(c > t, 1, 0)"));
  EXPECT(FIELD("must be finite", .source = "1/0"));
  EXPECT(FIELD("no such field", .taxis_count = 1, .taxis = &(vp_named_term){"b", "1"}));
  EXPECT(FIELD("twice", .taxis_count = 2, .taxis = twice));
  EXPECT(FIELD("NULL", .long_range_taxis_count = 1));
  EXPECT(TISSUE("1 to 32 fields, got 33", .field_count = 33, .fields = many));
  EXPECT(TISSUE("1 to 32 fields, got 0", .fields = many));
  EXPECT(TISSUE("twice", .field_count = 2, .fields = many));
  EXPECT(TISSUE("name is NULL", .field_count = 2, .fields = many + 1));
  EXPECT(TISSUE("NULL", .parameter_count = 1));
  EXPECT(TISSUE("finite", .parameter_count = 1, .parameters = &(vp_parameter){"k", NAN}));
  EXPECT(TISSUE("twice", .parameter_count = 2, .parameters = (vp_parameter[]){{"k", 1}, {"k", 1}}));
  EXPECT(TISSUE("cannot read stress", .law = circular));
  EXPECT(TISSUE("drag: expected", .law = law, .drag = ""));
  EXPECT(vp_tissue_create(&(vp_tissue_options){0}, &model, NULL) == VP_INVALID);
  EXPECT(vp_tissue_create(NULL, &model, NULL) == VP_INVALID);
  EXPECT(vp_tissue_create(&(vp_tissue_options){0}, NULL, NULL) == VP_INVALID);
  vp_law_free(circular);
  vp_law_free(law);
}

static double ratio_at(const double *top, const double *bottom, int order, double s) {
  double above = 0, below = 0;
  for (int j = order; j >= 0; j--) {
    above = above * s + top[j];
    below = below * s + bottom[j];
  }
  return above / below;
}

/* Shape and size each see their own Maxwell body. A spring has 2G = E/(1+ν), and 3K = E/(1−2ν). */
static void a_law_has_three_dimensions(void) {
  const double E = 3, nu = 0.3, eta = 2, mu = 5, s = 0.7;
  vp_law *parts[2], *law;
  EXPECT(vp_law_spring(E, NULL, &parts[0], NULL) == VP_OK);
  EXPECT(vp_law_dashpot(eta, &mu, &parts[1], NULL) == VP_OK);
  EXPECT(vp_law_series(2, (const vp_law *const *)parts, &law, NULL) == VP_OK);
  vp_coefficients k;
  EXPECT(vp_law_coefficients(law, 3, nu, &k, NULL) == VP_OK);
  const double b = ratio_at(k.b, k.a, k.order, s), c = ratio_at(k.c, k.a, k.order, s);
  EXPECT(near(1 / b, (1 + nu) / E + 1 / (eta * s)));
  EXPECT(near(1 / (b + 3 * c), (1 - 2 * nu) / E + 1 / ((eta + 3 * mu) * s)));
  for (int dim = 1; dim <= 3; dim++)
    for (int i = 0; i < 2; i++) {
      double f, g, constant;
      vp_law_element(parts[i], dim, nu, &f, &g, &constant);
      EXPECT(vp_law_coefficients(parts[i], dim, nu, &k, NULL) == VP_OK);
      EXPECT(near(f * parts[i]->modulus, k.b[i]) && near(g * parts[i]->modulus + constant, k.c[i]));
    }
  vp_law_free(parts[0]);
  vp_law_free(parts[1]);
  vp_law_free(law);
}

int main(void) {
  RUN(puts_each_term_in_its_place);
  RUN(guards_densities_and_keeps_their_slopes_at_zero);
  RUN(refuses_bad_input);
  RUN(a_law_has_three_dimensions);
  return harness_failures != 0;
}
