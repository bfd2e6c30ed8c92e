/* A C host's run gives what a script's does: its noise, its steady stop, its statistics, and
 * resuming from its file. */
#include "embedding/job.h"
#include "support/harness.h"

#include <lauxlib.h>
#include <lualib.h>
#include <string.h>

enum { CELLS = 48 };

static lua_State *L;
static vp_model *model;
static const vp_simulation_options GRID = {
    .size = sizeof GRID, .cells = {CELLS}, .boundary = {VP_WALL}, .rtol = 1e-8};

static double script_says(const char *code) {
  lua_settop(L, 0);
  if (!EXPECT(!luaL_dostring(L, code)))
    printf("# %s\n", lua_tostring(L, -1));
  return lua_tonumber(L, -1);
}

static vp_simulation *noisy_start(void) {
  double n[CELLS];
  for (int i = 0; i < CELLS; i++)
    n[i] = 1;
  vp_simulation_options options = GRID;
  options.start_count = 1;
  options.starts = &(vp_named_values){"n", n};
  vp_simulation *simulation = NULL;
  EXPECT(vp_noise_add(&options, "n", 0.05, -3, 6, CELLS, n, NULL) == VP_OK);
  EXPECT(vp_simulation_create(model, &options, &simulation, NULL) == VP_OK);
  return simulation;
}

static double distance(const vp_simulation *a, const vp_simulation *b) {
  double largest = 0, x[CELLS] = {0}, y[CELLS] = {0};
  const char *name;
  for (size_t i = 0; (name = vp_simulation_name(a, i)); i++) {
    EXPECT(vp_simulation_values(a, name, CELLS, x, NULL) == VP_OK);
    EXPECT(vp_simulation_values(b, name, CELLS, y, NULL) == VP_OK);
    for (int j = 0; j < CELLS; j++)
      largest = fmax(largest, fabs(x[j] - y[j]));
  }
  return largest;
}

static void a_run_to_a_steady_state_is_the_scripts(void) {
  vp_simulation *simulation = noisy_start();
  vp_output *output = NULL;
  int steady = 1;
  size_t peaks = 0;
  double steps = 0, amplitude = 0;
  EXPECT(vp_output_create("steady.h5", simulation, &output, NULL) == VP_OK);
  EXPECT(vp_output_close(output, NULL) == VP_OK);
  EXPECT(vp_simulation_run(simulation, 1, 1e-5, &steady, NULL) == VP_OK && !steady);
  EXPECT(vp_simulation_time(simulation) == 1);
  EXPECT(vp_simulation_run(simulation, 1e6, 1e-5, &steady, NULL) == VP_OK && steady);
  EXPECT(vp_simulation_statistic(simulation, "steps", &steps, NULL) == VP_OK);
  EXPECT(vp_simulation_peaks(simulation, NULL, &peaks, &amplitude, NULL, NULL) == VP_OK);
  EXPECT(script_says("local saved = viscopat.open('steady.h5')\n"
                     "sim = viscopat.simulation{ model = saved:model(), grid = saved:grid(),\n"
                     "  initial = { n = viscopat.noise{ sd = 0.05, seed = -3, modes = 6 } },\n"
                     "  solver = { rtol = 1e-8 } }\n"
                     "sim:run(1e6, { steady = 1e-5 })\n"
                     "return sim:time()") == vp_simulation_time(simulation));
  EXPECT(script_says("return sim:stats().steps") == steps);
  EXPECT(script_says("return sim:pattern().peaks") == (double)peaks && peaks > 0);
  EXPECT(script_says("return sim:pattern().amplitude") == amplitude);
  vp_simulation_free(simulation);
}

static void a_resumed_run_is_the_unbroken_one(void) {
  vp_simulation *whole = noisy_start(), *resumed = NULL;
  vp_output *output = NULL;
  EXPECT(vp_output_create_with("run.h5", whole, (const char *[]){NULL}, &output, NULL) == VP_OK);
  for (int t = 0; t <= 2; t++)
    EXPECT(!vp_simulation_advance(whole, t, NULL) && !vp_output_write(output, whole, NULL));
  EXPECT(vp_output_close(output, NULL) == VP_OK);
  if (EXPECT(vp_simulation_resume("run.h5", model, &GRID, &resumed, &output, NULL) == VP_OK)) {
    EXPECT(vp_simulation_time(resumed) == 2);
    EXPECT(vp_output_write(output, resumed, NULL) == VP_INVALID);
    EXPECT(!vp_simulation_advance(whole, 4, NULL) && !vp_simulation_advance(resumed, 4, NULL));
    EXPECT(distance(whole, resumed) < 1e-6);
    EXPECT(vp_output_write(output, resumed, NULL) == VP_OK);
    EXPECT(vp_output_close(output, NULL) == VP_OK);
    EXPECT(script_says("return #viscopat.open('run.h5'):times()") == 4);
    EXPECT(script_says("return #viscopat.open('run.h5'):names()") == 3);
  }
  vp_simulation_free(whole);
  vp_simulation_free(resumed);
}

static void another_problem_goes_on_but_does_not_resume(void) {
  vp_simulation_options options = GRID;
  vp_simulation *simulation = NULL;
  vp_output *output = NULL;
  vp_error error;
  options.rtol = 1e-5;
  EXPECT(vp_simulation_resume("run.h5", model, &options, &simulation, &output, &error) ==
         VP_INVALID);
  EXPECT(!simulation && !output && strstr(error.message, "rtol is 1e-08 in the file"));
  EXPECT(vp_simulation_continue("run.h5", model, &options, &simulation, NULL) == VP_OK);
  EXPECT(vp_simulation_time(simulation) == 4);
  vp_simulation_free(simulation);
  options.cells[0] = 50;
  EXPECT(vp_simulation_continue("run.h5", model, &options, &simulation, &error) == VP_INVALID);
  EXPECT(!simulation && strstr(error.message, "cells_x is 48"));
}

static void a_higher_order_is_the_scripts(void) {
  double n[CELLS], amplitude = 0;
  for (int i = 0; i < CELLS; i++) {
    const double x = (i + 0.5) / CELLS;
    n[i] = 1 + x * x * (1 - x) * (1 - x);
  }
  vp_simulation_options options = GRID;
  options.start_count = 1;
  options.starts = &(vp_named_values){"n", n};
  options.order = 5;
  vp_simulation *simulation = NULL;
  vp_error error;
  EXPECT(vp_simulation_create(model, &options, &simulation, &error) == VP_INVALID);
  EXPECT(strstr(error.message, "order must be 2, 4, 6 or 8"));
  options.order = 6;
  EXPECT(vp_simulation_create(model, &options, &simulation, NULL) == VP_OK);
  EXPECT(vp_simulation_run(simulation, 5, 0, NULL, NULL) == VP_OK);
  EXPECT(vp_simulation_peaks(simulation, NULL, NULL, &amplitude, NULL, NULL) == VP_OK);
  EXPECT(script_says("function amplitude(order)\n"
                     "  local saved = viscopat.open('steady.h5')\n"
                     "  local sim = viscopat.simulation{ model = saved:model(), order = order,\n"
                     "    initial = { n = function(x) return 1 + x * x * (1 - x) * (1 - x) end },\n"
                     "    grid = saved:grid(), solver = { rtol = 1e-8 } }\n"
                     "  sim:run(5)\n"
                     "  return sim:pattern().amplitude\n"
                     "end\n"
                     "return amplitude(6)") == amplitude);
  EXPECT(script_says("return amplitude(2)") != amplitude);
  vp_simulation_free(simulation);
}

static void misuse_is_an_error(void) {
  vp_simulation *simulation = noisy_start(), *other = NULL;
  vp_output *output = NULL;
  double values[CELLS] = {0};
  EXPECT(vp_noise_add(NULL, "n", 1, 1, 0, CELLS, values, NULL) == VP_INVALID);
  EXPECT(vp_noise_add(&GRID, "n", 1, 1, 0, CELLS - 1, values, NULL) == VP_INVALID);
  EXPECT(vp_noise_add(&GRID, "n", NAN, 1, 0, CELLS, values, NULL) == VP_INVALID);
  EXPECT(vp_noise_add(&GRID, NULL, 1, 1, CELLS, CELLS, values, NULL) == VP_INVALID);
  EXPECT(vp_simulation_run(NULL, 1, 0, NULL, NULL) == VP_INVALID);
  EXPECT(vp_simulation_run(simulation, NAN, 1, NULL, NULL) == VP_INVALID);
  EXPECT(vp_simulation_run(simulation, 1, -1, NULL, NULL) == VP_INVALID);
  EXPECT(vp_simulation_statistic(simulation, "step", values, NULL) == VP_INVALID);
  EXPECT(vp_simulation_statistic(simulation, NULL, values, NULL) == VP_INVALID);
  EXPECT(vp_simulation_peaks(simulation, "m", NULL, NULL, NULL, NULL) == VP_INVALID);
  EXPECT(vp_simulation_values(simulation, NULL, CELLS, values, NULL) == VP_INVALID);
  EXPECT(vp_output_create_with("m.h5", simulation, (const char *[]){"m", NULL}, &output, NULL) ==
         VP_INVALID);
  EXPECT(vp_simulation_continue("m.h5", model, &GRID, &other, NULL) == VP_IO);
  EXPECT(vp_simulation_continue(NULL, model, &GRID, &other, NULL) == VP_INVALID);
  EXPECT(vp_simulation_continue("run.h5", model, NULL, &other, NULL) == VP_INVALID);
  EXPECT(vp_simulation_resume("run.h5", model, &GRID, &other, NULL, NULL) == VP_INVALID && !other);
  vp_simulation_free(simulation);
}

static void a_host_gets_the_verdict_on_its_grid(void) {
  for (int unchecked = 0; unchecked < 2; unchecked++) {
    double n[CELLS], error = 0, since = 0;
    for (int i = 0; i < CELLS; i++)
      n[i] = 1 + 0.5 * cos(M_PI * 14 * (i + 0.5) / CELLS);
    vp_simulation_options options = GRID;
    options.initial[VP_FIELD_N] = n;
    options.unchecked = unchecked;
    vp_simulation *simulation = NULL;
    EXPECT(vp_simulation_create(model, &options, &simulation, NULL) == VP_OK);
    EXPECT(vp_simulation_resolved(simulation, NULL, NULL) ==
           (unchecked ? VP_UNCHECKED : VP_RESOLVED));
    EXPECT(vp_simulation_run(simulation, 0.1, 0, NULL, NULL) == VP_OK);
    const vp_verdict verdict = vp_simulation_resolved(simulation, &error, &since);
    int doubts = 0;
    for (const char *notice; (notice = vp_simulation_notice(simulation));)
      doubts += strstr(notice, "not resolved") != NULL;
    EXPECT(doubts == !unchecked);
    EXPECT(unchecked ? verdict == VP_UNCHECKED && isnan(error) && isnan(since)
                     : verdict == VP_UNRESOLVED && error > 0.02 && since > 0 && since <= 0.1);
    vp_simulation_free(simulation);
  }
}

int main(void) {
  vp_error error;
  if (job_model(&model, &error) != VP_OK)
    return 1;
  L = luaL_newstate();
  luaL_openlibs(L);
  luaL_requiref(L, "viscopat", luaopen_viscopat, 1);
  RUN(a_run_to_a_steady_state_is_the_scripts);
  RUN(a_resumed_run_is_the_unbroken_one);
  RUN(another_problem_goes_on_but_does_not_resume);
  RUN(a_higher_order_is_the_scripts);
  RUN(a_host_gets_the_verdict_on_its_grid);
  RUN(misuse_is_an_error);
  lua_close(L);
  vp_model_free(model);
  return harness_failures != 0;
}
