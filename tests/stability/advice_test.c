#include "stability/advice.h"
#include "support/harness.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846

/* A Maxwell model with eta = 1 and one parameter changed. */
static vp_model *maxwell(double E, const char *name, double value) {
  vp_law *law = NULL;
  vp_model *model = NULL;
  EXPECT(vp_law_create(2, (double[]){E, 1}, (double[]){0, E}, NULL, &law, NULL) == VP_OK);
  EXPECT(vp_model_create(law, 1, &(vp_parameter){name, value}, &model, NULL) == VP_OK);
  vp_law_free(law);
  return model;
}

static vp_simulation_options line(size_t cells, double length) {
  return (vp_simulation_options){.cells = {cells}, .length = {length}, .order = 2};
}

/* Frees the model. */
static vp_advice advise(vp_model *model, vp_simulation_options options) {
  vp_advice advice = {0};
  options.order = options.order ? options.order : 2;
  EXPECT(vp_model_advise(model, NULL, &options, &advice, NULL) == VP_OK);
  vp_model_free(model);
  return advice;
}

static bool says(vp_model *model, vp_simulation_options options, const char *text) {
  vp_advice advice = advise(model, options);
  return *text ? strstr(advice.notice, text) != NULL : advice.notice[0] == 0;
}

static double number_after(const char *text, const char *words) {
  const char *place = strstr(text, words);
  return place ? strtod(place + strlen(words), NULL) : NAN;
}

static vp_model *base(void) {
  return maxwell(1, "tau", 0.2);
}

/* What the differences of orders 2 and 4 make of mode m's wavenumber. */
static double seen_k(const vp_simulation_options *options, int axis, size_t m) {
  double cells = (double)options->cells[axis];
  double turn = options->boundary[axis] == VP_WALL ? PI / 2 : PI;
  if (m == 0)
    return 0;
  double phase = turn * (double)m / cells;
  return 2 * cells / options->length[axis] *
         (options->order == 4 ? (27 * sin(phase) - sin(3 * phase)) / 24 : sin(phase));
}

static double fastest_of_all_modes(const vp_model *model, const vp_simulation_options *options) {
  double fastest = 0, k[1024];
  size_t count = 0;
  for (size_t my = 0; my == 0 || my < options->cells[1]; my++)
    for (size_t mx = 0; mx < options->cells[0]; mx++)
      k[count++] = hypot(seen_k(options, 0, mx), seen_k(options, 1, my));
  EXPECT(vp_model_growth_rate(model, options->cells[1] ? 2 : 1, count, k, k, NULL) == VP_OK);
  for (size_t i = 0; i < count; i++)
    fastest = fmax(fastest, k[i]);
  return fastest;
}

static void growth_is_that_of_the_fastest_mode_on_the_grid(void) {
  int flat = 0;
  for (size_t i = 0; i < 400; i++) {
    vp_simulation_options options = {.cells = {4 + i % 29, i % 3 ? 4 + i % 17 : 0},
                                     .order = i % 7 < 4 ? 2 : 4,
                                     .length = {0.1 + 0.07 * (double)(i % 23), 0.1 * (1 + i % 13)},
                                     .boundary = {(vp_boundary)(i % 2), (vp_boundary)(i / 2 % 2)}};
    vp_model *model = i % 5 ? maxwell(1, "tau", i % 7 ? 0.2 : 0.0645) : maxwell(1, "D", 0);
    double want = fastest_of_all_modes(model, &options);
    vp_advice advice = advise(model, options);
    EXPECT(fabs(advice.growth - want) <= 0.01 * want && advice.speed == advice.growth);
    flat += want == 0;
  }
  EXPECT(flat > 20 && flat < 200);
}

static void a_fit_grid_gets_no_notice(void) {
  EXPECT(says(base(), line(128, 1), ""));
  EXPECT(says(base(), line(27, 1), ""));
  EXPECT(says(maxwell(1, "tau", 0.01), line(4, 100), ""));
  EXPECT(says(base(), (vp_simulation_options){.cells = {4096, 4096}, .length = {100, 100}}, ""));
  EXPECT(says(base(), (vp_simulation_options){.cells = {64, 2}, .length = {1, 0.25}}, ""));
}

static void a_coarse_grid_is_told_what_would_do(void) {
  EXPECT(says(base(), line(26, 1), "too coarse"));
  EXPECT(says(base(), line(8, 1), "cells = 27"));
  EXPECT(says(base(), (vp_simulation_options){.cells = {64, 16}, .length = {1, 2}}, "{64, 54}"));
  EXPECT(says(maxwell(1, "D", 0), line(1024, 1), "infinity"));
}

static void a_short_domain_is_told_what_would_do(void) {
  vp_simulation_options options = line(64, 0.25);
  EXPECT(says(base(), options, "too short"));
  EXPECT(says(base(), options, "a length of 0.4852"));
  EXPECT(advise(base(), options).growth == 0);
  options.boundary[0] = VP_WALL;
  EXPECT(says(base(), options, ""));
  EXPECT(says(maxwell(1, "tau", 0.0645), line(64, 0.75), "miss them"));
}

static void a_domain_that_misses_the_band_is_offered_a_longer_one_that_works(void) {
  const vp_advice advice = advise(maxwell(1, "tau", 0.07), line(256, 1));
  EXPECT(strstr(advice.notice, "no unstable mode fits") && !strstr(advice.notice, "too short"));
  const double length = number_after(advice.notice, "a length of ");
  EXPECT(length > 1 && advise(maxwell(1, "tau", 0.07), line(256, length)).growth > 0);
}

static void only_a_box_is_told_that_it_is_too_short(void) {
  vp_simulation_options options = line(64, 0.1);
  options.boundary[0] = VP_WALL;
  options.edges[VP_LEFT].matrix = options.edges[VP_RIGHT].matrix = VP_EDGE_WALL;
  EXPECT(says(base(), options, "too short"));
  options.geometry = VP_DISC;
  EXPECT(says(base(), options, ""));
  options.geometry = VP_FLAT;
  options.edges[VP_RIGHT].matrix = VP_EDGE_FREE;
  EXPECT(says(base(), options, ""));
}

static vp_model *one_field(const char *source, const char *stress, const char *force) {
  vp_law *law = NULL;
  vp_model *model = NULL;
  EXPECT(vp_law_spring(1, NULL, &law, NULL) == VP_OK);
  const vp_tissue_field field = {.name = "c", .diffusion = "1", .source = source};
  const vp_tissue_options options = {sizeof options,
                                     1,
                                     1,
                                     &field,
                                     &(vp_parameter){"pull", 0.5},
                                     law,
                                     .active_stress = stress,
                                     .tether = "1",
                                     .force = {force}};
  EXPECT(vp_tissue_create(&options, &model, NULL) == VP_OK);
  vp_law_free(law);
  return model;
}

/* A sudden compression meets 1 + q (1 − pull·c). */
static void a_tissue_is_judged_at_the_state_of_its_start(void) {
  vp_model *model = one_field(NULL, "pull*c", NULL);
  const vp_simulation_options options = line(64, 1);
  vp_advice advice;
  vp_error error;
  EXPECT(vp_model_advise(model, (double[]){1.9}, &options, &advice, NULL) == VP_OK);
  EXPECT(advice.has_uniform && advice.growth == 0);
  EXPECT(vp_model_advise(model, (double[]){2.5}, &options, &advice, &error) == VP_SINGULAR);
  EXPECT(strstr(error.message, "for the uniform state c = 2.5 of this start, "));
  EXPECT(strstr(error.message, "a pole at k = 2,"));
  EXPECT(fabs(number_after(error.message, "pull < ") - 0.4) < 2e-6);
  double k = 0;
  EXPECT(!vp_model_has_pole(model, 1, (double[]){1.9}, &k));
  EXPECT(vp_model_has_pole(model, 1, (double[]){4}, &k) && fabs(k - 1) < 1e-15);
  vp_model_free(model);
}

static void without_a_uniform_state_there_is_no_advice(void) {
  EXPECT(!advise(one_field("1", "pull*c", NULL), line(64, 1)).has_uniform);
  EXPECT(!advise(one_field(NULL, "c*sin(t)", NULL), line(64, 1)).has_uniform);
  EXPECT(!advise(one_field(NULL, NULL, "c"), line(64, 1)).has_uniform);
}

static vp_status refusal(vp_model *model, vp_error *error) {
  vp_simulation_options options = line(64, 1);
  vp_advice advice;
  vp_status status = vp_model_advise(model, NULL, &options, &advice, error);
  vp_model_free(model);
  return status;
}

static void each_remedy_for_a_pole_just_removes_it(void) {
  vp_error error;
  EXPECT(refusal(maxwell(0.01, "tau", 0.2), &error) == VP_SINGULAR);
  EXPECT(strstr(error.message, "k = 9.8") && strstr(error.message, "allow_singular = true"));
  const char *names[] = {"tau", "s", "beta"}, *words[] = {"tau < ", "s > ", "beta > "};
  for (int i = 0; i < 3; i++) {
    double bound = number_after(error.message, words[i]);
    EXPECT(refusal(maxwell(0.01, names[i], bound), NULL) == VP_OK);
    EXPECT(refusal(maxwell(0.01, names[i], bound * (i ? 0.9999 : 1.0001)), NULL) == VP_SINGULAR);
  }
  EXPECT(number_after(error.message, "above ") == 0.0144785);

  EXPECT(refusal(maxwell(0.01, "beta", 0), &error) == VP_SINGULAR);
  EXPECT(strstr(error.message, "a pole at") && !strstr(error.message, "s > "));
}

static void a_singular_model_may_be_allowed(void) {
  vp_simulation_options options = line(64, 1);
  options.allow_singular = 1;
  vp_model *model = maxwell(0.01, "tau", 0.2);
  double want = fastest_of_all_modes(model, &options);
  vp_advice advice = advise(model, options);
  EXPECT(fabs(advice.growth / want - 1) < 1e-12 && strstr(advice.notice, "singular"));
}

static void an_active_law_is_pointed_out(void) {
  vp_law *law = NULL;
  vp_model *model = NULL;
  EXPECT(vp_law_create(2, (double[]){1, 2}, (double[]){1, 1}, NULL, &law, NULL) == VP_OK);
  EXPECT(vp_model_create(law, 0, NULL, &model, NULL) == VP_OK);
  EXPECT(says(model, line(64, 1), "not passive"));
  vp_law_free(law);
}

static void growth_rate_checks_its_arguments_and_works_in_place(void) {
  vp_model *model = base();
  double k[2] = {4 * PI, NAN};
  EXPECT(vp_model_growth_rate(NULL, 1, 1, k, k, NULL) == VP_INVALID);
  EXPECT(vp_model_growth_rate(model, 3, 1, k, k, NULL) == VP_INVALID);
  EXPECT(vp_model_growth_rate(model, 1, 1, k + 1, k, NULL) == VP_INVALID);
  EXPECT(vp_model_growth_rate(model, 1, 0, NULL, NULL, NULL) == VP_OK);
  EXPECT(vp_model_growth_rate(model, 1, 1, k, k, NULL) == VP_OK && fabs(k[0] - 0.10757225) < 1e-8);
  vp_model_free(model);
}

int main(void) {
  RUN(growth_is_that_of_the_fastest_mode_on_the_grid);
  RUN(a_fit_grid_gets_no_notice);
  RUN(a_coarse_grid_is_told_what_would_do);
  RUN(a_short_domain_is_told_what_would_do);
  RUN(a_domain_that_misses_the_band_is_offered_a_longer_one_that_works);
  RUN(only_a_box_is_told_that_it_is_too_short);
  RUN(a_tissue_is_judged_at_the_state_of_its_start);
  RUN(without_a_uniform_state_there_is_no_advice);
  RUN(each_remedy_for_a_pole_just_removes_it);
  RUN(a_singular_model_may_be_allowed);
  RUN(an_active_law_is_pointed_out);
  RUN(growth_rate_checks_its_arguments_and_works_in_place);
  return harness_failures > 0;
}
