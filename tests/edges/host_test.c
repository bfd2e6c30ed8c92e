/* Edges, shapes and varying moduli through the public C interface, against closed forms. */
#include "support/harness.h"
#include "viscopat.h"

#include <math.h>
#include <string.h>

/* Kelvin and Voigt's law with ν = 0, E = 2 and η = 4, where the spring is a term. */
static vp_model *gel(void) {
  vp_law *parts[2] = {NULL}, *law = NULL;
  vp_model *model = NULL;
  const vp_tissue_field fields[] = {{.name = "c", .diffusion = "1"},
                                    {.name = "stiffener", .uniform = "2", .not_carried = 1}};
  EXPECT(!vp_law_varying_spring("stiffener", NULL, &parts[0], NULL) &&
         !vp_law_dashpot(4, NULL, &parts[1], NULL) &&
         !vp_law_parallel(2, (const vp_law *const *)parts, &law, NULL));
  const vp_tissue_options options = {
      .size = sizeof options, .field_count = 2, .fields = fields, .law = law, .nu = "0"};
  EXPECT(!vp_tissue_create(&options, &model, NULL));
  vp_law_free(parts[0]);
  vp_law_free(parts[1]);
  vp_law_free(law);
  return model;
}

static double creep(double t) {
  return t > 0 ? (1 - exp(-t / 2)) / 2 : 0;
}

static void a_load_creeps_and_resumes_on_each_shape(void) {
  const double radius = 1.5, areas[] = {1, 2 * M_PI * radius, 4 * M_PI * radius * radius};
  vp_model *model = gel();
  for (vp_geometry shape = VP_FLAT; shape <= VP_SPHERE; shape++) {
    const char path[] = {(char)('a' + shape), '.', 'h', '5', 0};
    const vp_simulation_options options = {
        .size = sizeof options,
        .cells = {6},
        .length = {radius},
        .geometry = shape,
        .rtol = 1e-8,
        .edges[VP_RIGHT] = {.matrix = VP_EDGE_FREE, .load = "if(t < 3, 0.1, 0)"}};
    vp_simulation *simulation = NULL;
    vp_output *output = NULL;
    double force = 0, moved = 0;
    EXPECT(!vp_simulation_create(model, &options, &simulation, NULL) &&
           !vp_output_create(path, simulation, &output, NULL) &&
           !vp_simulation_advance(simulation, 2, NULL) &&
           !vp_simulation_edge(simulation, VP_RIGHT, &force, &moved, NULL) &&
           !vp_output_write(output, simulation, NULL));
    EXPECT(fabs(force - 0.1 * areas[shape]) < 1e-5);
    EXPECT(fabs(moved - 0.1 * radius * creep(2)) < 1e-7);
    EXPECT(!vp_output_close(output, NULL));
    vp_simulation_free(simulation);

    EXPECT(!vp_simulation_resume(path, model, &options, &simulation, &output, NULL) &&
           vp_simulation_time(simulation) == 2 && !vp_simulation_advance(simulation, 5, NULL) &&
           !vp_simulation_edge(simulation, VP_RIGHT, &force, &moved, NULL));
    EXPECT(fabs(force) < 1e-5);
    EXPECT(fabs(moved - 0.1 * radius * (creep(5) - creep(2))) < 1e-7);
    EXPECT(vp_simulation_edge(simulation, VP_TOP, &force, &moved, NULL) == VP_INVALID);
    EXPECT(!vp_output_close(output, NULL));
    vp_simulation_free(simulation);
  }
  vp_model_free(model);
}

static void a_plate_is_moved_and_fed_from_its_edges(void) {
  vp_model *model = gel();
  const vp_named_term held = {"c", "3"};
  const vp_simulation_options options = {
      .size = sizeof options,
      .cells = {4, 3},
      .length = {2, 1},
      .edges[VP_TOP] = {.displacement = "0.01*min(t, 1)", .value_count = 1, .values = &held}};
  vp_simulation *simulation = NULL;
  double force = 0, moved = 0, c[12] = {0};
  int is_steady = 0;
  EXPECT(!vp_simulation_create(model, &options, &simulation, NULL) &&
         !vp_simulation_advance(simulation, 0.5, NULL) &&
         !vp_simulation_edge(simulation, VP_BOTTOM, &force, &moved, NULL));
  EXPECT(fabs(force - 2 * (2 * 0.005 + 4 * 0.01)) < 1e-6 && moved == 0);
  EXPECT(!vp_simulation_run(simulation, 1e3, 1e-7, &is_steady, NULL) && is_steady &&
         !vp_simulation_values(simulation, "c", 12, c, NULL));
  EXPECT(fabs(c[0] - 3) < 1e-6);
  vp_simulation_free(simulation);
  vp_model_free(model);
}

static void bad_edges_are_refused(void) {
  vp_model *model = gel();
  const vp_named_term stranger = {"d", "1"}, nameless = {NULL, "1"};
  const vp_edge edges[] = {{.matrix = (vp_hold)7},
                           {.load = "1"},
                           {.matrix = VP_EDGE_FREE, .displacement = "1"},
                           {.matrix = VP_EDGE_FREE, .load = "c"},
                           {.displacement = "t +"},
                           {.value_count = 1},
                           {.value_count = 1, .values = &stranger},
                           {.value_count = 1, .values = &nameless}};
  for (size_t i = 0; i < sizeof edges / sizeof *edges; i++) {
    const vp_simulation_options options = {
        .size = sizeof options, .cells = {4}, .edges[VP_LEFT] = edges[i]};
    vp_simulation *simulation = NULL;
    vp_error error = {0};
    EXPECT(vp_simulation_create(model, &options, &simulation, &error) == VP_INVALID && !simulation);
    if (!EXPECT(strstr(error.message, "edge")))
      printf("#   %s\n", error.message);
  }
  vp_model_free(model);
}

int main(void) {
  RUN(a_load_creeps_and_resumes_on_each_shape);
  RUN(a_plate_is_moved_and_fed_from_its_edges);
  RUN(bad_edges_are_refused);
  return harness_failures > 0;
}
