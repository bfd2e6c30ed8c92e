/* The Jacobian against differences of the residual, for seeded random tissues whose terms read
 * every input, far from the uniform state. */
#include "linear/direct.h"
#include "solver/simulation.h"
#include "support/harness.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { SEEDS = 72, TEXT = 1024 };

/* The check passes below this. Without any one derivative it must not. */
static const double AGREEMENT = 8e-9;

static double chance(uint64_t *seed) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (double)(*seed >> 11) * 0x1p-53;
}

/* A positive term in which each input that it may read has a part of its own. */
static const char *term(uint64_t *seed, int reads, char *text) {
  static const char *const INPUTS[] = {
      "a",   "b*c", "laplacian.b/200", "laplacian.c/200", "mean.a",
      "x*y", "t*k", "dilation",        "dilation_rate",   "stress/3"};
  static const char *const SHAPES[] = {"sin", "cos", "tanh", "atan"};
  int used = snprintf(text, TEXT, "%.3f*exp(0", 0.3 + chance(seed));
  for (int i = 0; i < reads; i++) {
    const char *shape = SHAPES[(int)(4 * chance(seed))];
    used += snprintf(text + used, (size_t)(TEXT - used), " + %.3f*%s(0.3 + %s)",
                     0.1 + 0.1 * chance(seed), shape, INPUTS[i]);
  }
  (void)snprintf(text + used, (size_t)(TEXT - used), ")*sqrt(a)^1.5/log(2 + b)");
  return text;
}

static vp_law *joined(bool in_series, vp_law *first, vp_law *second) {
  vp_law *law = NULL;
  const vp_law *parts[] = {first, second};
  EXPECT((in_series ? vp_law_series : vp_law_parallel)(2, parts, &law, NULL) == VP_OK);
  vp_law_free(first);
  vp_law_free(second);
  return law;
}

static vp_law *element(uint64_t *seed, bool is_spring) {
  char text[TEXT];
  vp_law *law = NULL;
  EXPECT((is_spring ? vp_law_varying_spring : vp_law_varying_dashpot)(term(seed, 8, text), NULL,
                                                                      &law, NULL) == VP_OK);
  return law;
}

static vp_law *pair(uint64_t *seed, bool in_series) {
  vp_law *spring = element(seed, true);
  return joined(in_series, spring, element(seed, false));
}

/* Constant laws with the stress's order at, below and far below the law's; then a network. */
static vp_law *law_of(uint64_t *seed, int kind) {
  static const double A[][4] = {{1}, {1, 2}, {1, 3, 0.5, 0.2}, {1, 2}, {1}};
  static const double B[][4] = {{1, 0.5}, {0, 1}, {0.5, 1, 2, 0.4}, {0, 1, 1}, {1, 1, 0.3}};
  static const double C[][4] = {
      {0.4, 1}, {0.1, 0.5}, {0.2, 0.3, 0.1, 0.5}, {0, 0.3, 0.2}, {0.5, 0, 0.1}};
  vp_law *law = NULL;
  if (kind < 5) {
    EXPECT(vp_law_create(4, A[kind], B[kind], C[kind], &law, NULL) == VP_OK);
    return law;
  }
  law = pair(seed, false);
  law = joined(true, law, pair(seed, true));
  return joined(false, law, element(seed, true));
}

static vp_model *tissue_of(uint64_t *seed, int law_kind, bool in_forces) {
  char texts[9][TEXT];
  for (int i = 0; i < 9; i++)
    (void)term(seed, in_forces || i == 5 ? 9 : 10, texts[i]);
  const vp_named_term taxis[] = {{"b", texts[0]}, {"c", "0.1"}}, far[] = {{"b", "0.001*a"}};
  const vp_tissue_field fields[] = {{"a", .diffusion = texts[1], .source = texts[2],
                                     .taxis_count = 2, .taxis = taxis, .long_range_taxis_count = 1,
                                     .long_range_taxis = far},
                                    {"b", .source = texts[3]},
                                    {"c", .diffusion = "-0.1*b", .long_range_diffusion = "0.01*a",
                                     .source = texts[4], .is_signed = 1}};
  vp_law *law = law_of(seed, law_kind);
  const bool is_held = chance(seed) < 0.7;
  const vp_tissue_options options = {sizeof options,
                                     3,
                                     1,
                                     fields,
                                     &(vp_parameter){"k", 0.7},
                                     law,
                                     .active_stress = texts[5],
                                     .tether = is_held ? texts[6] : NULL,
                                     .drag = is_held && !in_forces ? texts[7] : NULL,
                                     .force = {texts[8], NULL}};
  vp_model *model = NULL;
  vp_error error = {0};
  if (!EXPECT(vp_tissue_create(&options, &model, &error) == VP_OK))
    printf("#   %s\n", error.message);
  vp_law_free(law);
  return model;
}

enum { SHAPES = 12 };

/* The last two have forces as their inner variables. */
static vp_simulation_options shape_of(int kind) {
  static const vp_named_term HELD[] = {{"a", "1 + t"}, {"b", "0.8"}, {"c", "x"}};
  const vp_edge loaded = {VP_EDGE_FREE, .load = "0.1*t"}, loose = {.matrix = VP_EDGE_FREE};
  const vp_edge moved = {VP_EDGE_FIXED, .displacement = "0.1*t", .value_count = 3, .values = HELD};
  const vp_simulation_options shapes[SHAPES] = {
      {.cells = {11}},
      {.cells = {6, 5}, .boundary = {VP_WALL, VP_PERIODIC}},
      {.cells = {9}, .edges = {loaded, moved}},
      {.cells = {5, 4}, .edges = {loaded, loose, loose, loose}},
      {.cells = {4, 5}, .edges = {moved, loose, {.displacement = "x"}, {.matrix = VP_EDGE_FIXED}}},
      {.cells = {7}, .geometry = VP_DISC, .edges = {[VP_RIGHT] = loaded}},
      {.cells = {7}, .geometry = VP_SPHERE, .edges = {[VP_RIGHT] = moved}},
      {.cells = {53}, .length = {5}, .order = 8, .boundary = {VP_WALL}},
      {.cells = {6, 5}, .order = 4, .boundary = {VP_PERIODIC, VP_WALL}},
      {.cells = {3, 1}, .order = 6},
      {.cells = {5, 4}, .scheme = VP_UPWIND},
      {.cells = {4, 5}, .boundary = {VP_PERIODIC, VP_WALL}}};
  vp_simulation_options options = shapes[kind], settings = {0};
  options.size = sizeof options;
  EXPECT(vp_simulation_settle(&options, &settings, NULL) == VP_OK);
  return settings;
}

typedef struct {
  vp_system *system;
  vp_jacobian jacobian;
  double cj, moments[VP_MAX_MODES];
  double *y, *yp, *x, *r, *image, *moved[2];
  vp_arena arena;
} trial;

static void fill(const trial *t, uint64_t *seed, double fields, double spread, double *vector) {
  const vp_grid *grid = &t->system->grid;
  for (int i = 0; i < t->system->whole.fields; i++) {
    double *array = vector + vp_array_at(t->system, i);
    const double size = i < t->system->visible.fields ? spread * grid->spacing[0] : spread;
    for (ptrdiff_t j = 0; j < grid->size; j++)
      array[j] = i < t->system->fields ? fields + 0.4 * chance(seed) : size * (chance(seed) - 0.5);
    vp_grid_clear(grid, t->system->unknowns[i].place, 0, grid->rows, array);
  }
}

/* Sets r and `moments` to their changes along x. */
static void differentiate(trial *t) {
  const vp_space *whole = &t->system->whole;
  const double step = 1e-6;
  double sides[2][VP_MAX_MODES] = {{0}};
  for (int side = 0; side < 2; side++) {
    vp_vector_sum(whole, 1, t->y, side ? -step : step, t->x, t->moved[0]);
    vp_vector_sum(whole, 1, t->yp, (side ? -step : step) * t->cj, t->x, t->moved[1]);
    vp_system_residual(t->system, (vp_state){t->moved[0], t->moved[1], NULL},
                       side ? t->image : t->r, sides[side]);
  }
  vp_vector_sum(whole, 0.5 / step, t->r, -0.5 / step, t->image, t->r);
  for (int m = 0; m < VP_MAX_MODES; m++)
    t->moments[m] = (sides[0][m] - sides[1][m]) * 0.5 / step;
}

/* Array by array, against the largest entry of the second, or 1. */
static double distance(const trial *t, int arrays, const double *got, const double *want) {
  double worst = 0;
  for (ptrdiff_t i = 0, size = t->system->grid.size; i < arrays; i++) {
    double gap = 0, largest = 1;
    for (ptrdiff_t j = i * size; j < (i + 1) * size; j++) {
      gap = isnan(got[j] - want[j]) ? INFINITY : fmax(gap, fabs(got[j] - want[j]));
      largest = fmax(largest, fabs(want[j]));
    }
    worst = fmax(worst, gap / largest);
  }
  return worst;
}

/* With r the true change of F along x, the reduced r must be J x, and x must be recovered. */
static double misfit(trial *t) {
  const vp_system *system = t->system;
  double found[VP_MAX_MODES] = {0}, *reduced = t->moved[0], *recovered = t->moved[1];
  vp_jacobian_apply(&t->jacobian, t->x, t->image, NULL, NULL);
  double moments[VP_MAX_MODES];
  memcpy(moments, t->moments, sizeof moments);
  vp_jacobian_reduce(&t->jacobian, t->r, reduced, moments);
  vp_vector_scale(&system->visible, 1, t->x, recovered);
  vp_jacobian_recover(&t->jacobian, t->r, recovered);
  vp_jacobian_moments(&t->jacobian, t->x, found);
  double worst = fmax(distance(t, system->visible.fields, t->image, reduced),
                      distance(t, system->whole.fields, recovered, t->x));
  for (int m = 0; m < system->mechanics.mode_count; m++)
    worst = fmax(worst, fabs(found[m] - moments[m]));
  return worst;
}

/* The sparse matrix and its border must be the same Jacobian. */
static bool direct_inverts(trial *t) {
  vp_direct *direct = NULL;
  double moments[VP_MAX_MODES] = {0};
  vp_jacobian_apply(&t->jacobian, t->x, t->image, NULL, NULL);
  vp_jacobian_moments(&t->jacobian, t->x, moments);
  const bool factored = vp_direct_create(&t->jacobian, &direct, NULL) == VP_OK &&
                        vp_direct_factor(direct, true) == VP_OK;
  if (factored)
    vp_direct_solve(direct, moments, t->image);
  vp_direct_free(direct);
  return factored && distance(t, t->system->visible.fields, t->image, t->x) < AGREEMENT;
}

static int derivatives, unnoticed;

/* Every array that the Jacobian keeps is a derivative, or made of some. */
static void drop_each(trial *t) {
  for (int i = 0; i < t->jacobian.keep.count; i++) {
    const vp_result *kept = &t->jacobian.keep.results[i];
    if (!(vp_traits(&t->system->formulas, kept->node) & VP_ON_PLACE))
      continue;
    memset(kept->array, 0, (size_t)t->system->grid.size * sizeof(double));
    derivatives++;
    unnoticed += misfit(t) < AGREEMENT;
    vp_jacobian_update(&t->jacobian);
  }
}

static int smooth_trials;

/* The smooth Jacobian is offered until a cell has less than a third or so of its neighbour. */
static void try_smooth(trial *t) {
  const vp_state state = {t->y, t->yp, NULL};
  vp_jacobian_free(&t->jacobian);
  if (!EXPECT(vp_jacobian_init_smooth(&t->jacobian, t->system, NULL) == VP_OK))
    return;
  const double dips[] = {1, 0.37, 0.2, 0}, allowed[] = {AGREEMENT, 1e-3, NAN, NAN};
  for (int k = 0; k < 4; k++) {
    for (int i = 0; i < t->system->fields; i++)
      t->y[vp_array_at(t->system, i) + 1] = dips[k];
    const bool is_offered = vp_system_number(t->system, state, t->system->smoothness) > 0;
    if (!EXPECT(is_offered == !isnan(allowed[k])) || !is_offered)
      continue;
    differentiate(t);
    vp_jacobian_aim(&t->jacobian, state, t->cj);
    vp_jacobian_update(&t->jacobian);
    if (!EXPECT(misfit(t) < allowed[k]))
      printf("#   a dip to %g has a misfit of %g\n", dips[k], misfit(t));
    smooth_trials++;
  }
}

static void try_system(trial *t, uint64_t *seed, int number, bool drops) {
  double **vectors[] = {&t->y, &t->yp, &t->x, &t->r, &t->image, &t->moved[0], &t->moved[1]};
  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    *vectors[i] = vp_arena_take(&t->arena, vp_space_size(&t->system->whole), sizeof(double));
  if (!EXPECT(!t->arena.failed && vp_jacobian_init(&t->jacobian, t->system, NULL) == VP_OK))
    return;
  fill(t, seed, 0.8, 1, t->y);
  fill(t, seed, -0.2, 1, t->yp);
  fill(t, seed, 0, 1, t->x);
  t->cj = exp(3 * chance(seed) - 1.5);
  t->system->formulas.knobs[VP_KNOB_TIME] = 0.4;
  differentiate(t);
  vp_jacobian_aim(&t->jacobian, (vp_state){t->y, t->yp, NULL}, t->cj);
  vp_jacobian_update(&t->jacobian);
  if (!EXPECT(misfit(t) < AGREEMENT) || !EXPECT(direct_inverts(t)))
    printf("#   tissue %d, whose misfit is %g\n", number, misfit(t));
  if (drops)
    drop_each(t);
  if (t->system->smoothness != VP_ZERO)
    try_smooth(t);
}

static void try_seed(int number, bool drops) {
  uint64_t seed = 1000 + (uint64_t)number;
  const int shape = number % SHAPES;
  const bool in_forces = shape >= SHAPES - 2;
  const vp_simulation_options settings = shape_of(shape);
  vp_model *model = tissue_of(&seed, number / SHAPES % (in_forces ? 5 : 6), in_forces);
  trial t = {0};
  const vp_problem problem = {model, &settings, .order = settings.order, .in_forces = in_forces};
  if (model && EXPECT(vp_system_create(&problem, &t.system, NULL) == VP_OK))
    try_system(&t, &seed, number, drops);
  vp_jacobian_free(&t.jacobian);
  vp_system_free(t.system);
  vp_arena_free(&t.arena);
  vp_model_free(model);
}

static void agrees_with_differences_and_with_its_sparse_form(void) {
  for (int number = 0; number < SEEDS; number++)
    try_seed(number, false);
  EXPECT(smooth_trials > 10);
}

/* On a line and a plane, for a law of first order and for a network. */
static void fails_without_any_one_of_its_derivatives(void) {
  const int numbers[] = {SHAPES, SHAPES + 1, 5 * SHAPES, 5 * SHAPES + 1};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
    try_seed(numbers[i], true);
  if (!EXPECT(derivatives > 300 && unnoticed == 0))
    printf("#   %d of %d were not missed\n", unnoticed, derivatives);
}

int main(void) {
  RUN(agrees_with_differences_and_with_its_sparse_form);
  RUN(fails_without_any_one_of_its_derivatives);
  return harness_failures != 0;
}
