/* A C host with no Lua: builds a Maxwell model, finds its fastest mode, and grows a pattern from a
 * small bump in host.h5. It stops halfway, and resumes from the file as a later job would.
 *
 *   cc host.c $(pkg-config --cflags --libs viscopat) -lm -o host && ./host */
#include <math.h>
#include <stdio.h>
#include <viscopat.h>

enum { CELLS = 128, MODES = 8 };

static const double PI = 3.14159265358979323846;
static const vp_simulation_options GRID = {.size = sizeof GRID, .cells = {CELLS}};

static vp_status make_model(vp_model **model, vp_error *error) {
  /* Maxwell's law with E = η = 1: σ + ∂ₜσ = ∂ₜε. */
  const double a[] = {1, 1}, b[] = {0, 1};
  const vp_parameter traction = {"tau", 0.2};
  vp_law *law = NULL;
  vp_status status = vp_law_create(2, a, b, NULL, &law, error);
  if (status == VP_OK)
    status = vp_model_create(law, 1, &traction, model, error);
  vp_law_free(law);
  return status;
}

static vp_status print_fastest_mode(const vp_model *model, vp_error *error) {
  double k[MODES], rate[MODES];
  for (int i = 0; i < MODES; i++)
    k[i] = 2 * PI * (i + 1);
  vp_status status = vp_model_growth_rate(model, 1, MODES, k, rate, error);
  if (status != VP_OK)
    return status;
  int fastest = 0;
  for (int i = 1; i < MODES; i++)
    fastest = rate[i] > rate[fastest] ? i : fastest;
  printf("mode %d grows fastest, at the rate %.6f\n", fastest + 1, rate[fastest]);
  return VP_OK;
}

/* Writes the frames up to `t_end`, and finishes the file. */
static vp_status save_frames(vp_simulation *simulation, vp_output *output, double t_end,
                             vp_error *error) {
  vp_status status = VP_OK;
  while (status == VP_OK && vp_simulation_time(simulation) < t_end) {
    status = vp_simulation_run(simulation, vp_simulation_time(simulation) + 50, 0, NULL, error);
    if (status == VP_OK)
      status = vp_output_write(output, simulation, error);
  }
  /* The frames so far are kept after a failure, whose message must not be overwritten. */
  vp_status closed = vp_output_close(output, status == VP_OK ? error : NULL);
  return status == VP_OK ? closed : status;
}

static vp_status begin(const vp_model *model, vp_error *error) {
  double n[CELLS];
  for (int i = 0; i < CELLS; i++)
    n[i] = 1 + 0.01 * exp(-pow(((i + 0.5) / CELLS - 0.4) / 0.05, 2));
  const vp_named_values start = {"n", n};
  vp_simulation_options options = GRID;
  options.start_count = 1;
  options.starts = &start;
  vp_simulation *simulation = NULL;
  vp_output *output = NULL;
  int failed = vp_simulation_create(model, &options, &simulation, error) ||
               vp_output_create("host.h5", simulation, &output, error) ||
               vp_output_write(output, simulation, error);
  if (failed)
    (void)vp_output_close(output, NULL);
  vp_status status = failed ? error->status : save_frames(simulation, output, 500, error);
  vp_simulation_free(simulation);
  return status;
}

static vp_status finish(const vp_model *model, vp_error *error) {
  vp_simulation *simulation = NULL;
  vp_output *output = NULL;
  size_t peaks = 0;
  int failed = vp_simulation_resume("host.h5", model, &GRID, &simulation, &output, error) ||
               save_frames(simulation, output, 1000, error) ||
               vp_simulation_peaks(simulation, "n", &peaks, NULL, NULL, error);
  if (!failed)
    printf("%zu peaks at t = %g\n", peaks, vp_simulation_time(simulation));
  vp_simulation_free(simulation);
  return failed ? error->status : VP_OK;
}

int main(void) {
  vp_error error;
  vp_model *model = NULL;
  int failed = make_model(&model, &error) || print_fastest_mode(model, &error) ||
               begin(model, &error) || finish(model, &error);
  if (failed)
    fprintf(stderr, "host: %s\n", error.message);
  vp_model_free(model);
  return failed;
}
