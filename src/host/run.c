/* What sim:run, sim:stats and sim:pattern give a script, for a C host. */
#include "base/error.h"
#include "solver/simulation.h"

#include <math.h>
#include <string.h>

/* Looks at the end of each step, as a script's run does. */
static vp_status run_until_steady(vp_simulation *simulation, double t_end, double tolerance,
                                  bool *steady, vp_error *error) {
  bool moved = vp_simulation_time(simulation) < vp_simulation_reached(simulation);
  for (; vp_simulation_reached(simulation) < t_end; moved = true) {
    if (moved) {
      VP_TRY(vp_simulation_advance(simulation, vp_simulation_reached(simulation), error));
      *steady = vp_simulation_is_steady(simulation, tolerance);
      if (*steady)
        return VP_OK;
    }
    VP_TRY(vp_simulation_step(simulation, error));
  }
  return VP_OK;
}

vp_status vp_simulation_run(vp_simulation *simulation, double t_end, double steady, int *is_steady,
                            vp_error *error) {
  bool stopped = false;
  if (is_steady)
    *is_steady = 0;
  if (!simulation || !(steady >= 0) || !isfinite(t_end))
    return vp_fail(error, VP_INVALID,
                   "vp_simulation_run needs a simulation, a finite time and a tolerance >= 0");
  if (steady > 0)
    VP_TRY(run_until_steady(simulation, t_end, steady, &stopped, error));
  if (!stopped)
    VP_TRY(vp_simulation_advance(simulation, t_end, error));
  if (is_steady)
    *is_steady = stopped;
  vp_simulation_check_resolution(simulation);
  return VP_OK;
}

vp_status vp_simulation_statistic(const vp_simulation *simulation, const char *name, double *value,
                                  vp_error *error) {
  if (!simulation || !name || !value)
    return vp_fail(error, VP_INVALID, "the simulation, the name or the value is NULL");
  const vp_stats stats = vp_simulation_stats(simulation);
  const vp_parameter known[] = {{"steps", (double)stats.steps},
                                {"failed_steps", (double)stats.failed_steps},
                                {"residuals", (double)stats.residuals},
                                {"jacobians", (double)stats.jacobians},
                                {"newton_iterations", (double)stats.newton_iterations},
                                {"linear_iterations", (double)stats.linear_iterations},
                                {"seconds", stats.seconds},
                                {"check_seconds", stats.check_seconds},
                                {"step_size", stats.step_size},
                                {"least_strain", stats.least_strain},
                                {"greatest_strain", stats.greatest_strain},
                                {"threads", vp_simulation_settings(simulation)->threads}};
  for (size_t i = 0; i < sizeof known / sizeof *known; i++)
    if (strcmp(name, known[i].name) == 0) {
      *value = known[i].value;
      return VP_OK;
    }
  return vp_fail(error, VP_INVALID, "there is no statistic called %s", name);
}

vp_status vp_simulation_peaks(const vp_simulation *simulation, const char *name, size_t *peaks,
                              double *amplitude, double *wavenumber, vp_error *error) {
  vp_pattern pattern;
  if (!simulation)
    return vp_fail(error, VP_INVALID, "the simulation is NULL");
  VP_TRY(vp_simulation_pattern(simulation, name, &pattern, error));
  if (peaks)
    *peaks = pattern.peaks;
  if (amplitude)
    *amplitude = pattern.amplitude;
  if (wavenumber)
    *wavenumber = pattern.wavenumber;
  return VP_OK;
}
