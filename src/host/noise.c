/* Seeded noise for a field's start. */
#include "base/error.h"
#include "base/random.h"
#include "solver/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static vp_status choose_modes(const vp_simulation_options *grid, const char *name, size_t highest,
                              vp_modes modes[2], vp_error *error) {
  if (highest > VP_HIGHEST_MODE)
    return vp_fail(error, VP_INVALID, "the noise has modes = %zu, but the limit is %d", highest,
                   VP_HIGHEST_MODE);
  for (int axis = 0; axis < 2 && grid->cells[axis] > 0; axis++) {
    const bool periodic = grid->boundary[axis] == VP_PERIODIC;
    const size_t most = (grid->cells[axis] - 1) / (periodic ? 2 : 1);
    if (highest > most)
      return vp_fail(error, VP_INVALID,
                     "the noise has modes = %zu, but an axis of %zu cells holds at most %zu",
                     highest, grid->cells[axis], most);
    if (!periodic)
      modes[axis] = name && strcmp(name, axis ? "uy" : "ux") == 0 ? VP_MODES_ODD : VP_MODES_EVEN;
  }
  return VP_OK;
}

static vp_status add_smooth(const vp_simulation_options *grid, const char *name, double sd,
                            uint64_t seed, size_t highest, size_t count, double *values,
                            vp_error *error) {
  vp_modes modes[2] = {VP_MODES_PERIODIC, VP_MODES_PERIODIC};
  VP_TRY(choose_modes(grid, name, highest, modes, error));
  double *deviates = calloc(count, sizeof *deviates);
  if (!deviates)
    return vp_no_memory(error);
  vp_status status = vp_random_field(seed, highest, grid->cells, modes, deviates, error);
  for (size_t i = 0; status == VP_OK && i < count; i++)
    values[i] += sd * deviates[i];
  free(deviates);
  return status;
}

vp_status vp_noise_add(const vp_simulation_options *options, const char *name, double sd,
                       long long seed, size_t modes, size_t count, double *values,
                       vp_error *error) {
  vp_simulation_options grid;
  VP_TRY(vp_simulation_settle(options, &grid, error));
  if (!values || count == 0 || count != vp_settings_cells(&grid))
    return vp_fail(error, VP_INVALID, "the noise needs an array of %zu values, one for each cell",
                   vp_settings_cells(&grid));
  if (!(sd >= 0 && isfinite(sd)))
    return vp_fail(error, VP_INVALID, "the noise's sd must be a finite number >= 0, got %g", sd);
  if (modes > 0)
    return add_smooth(&grid, name, sd, (uint64_t)seed, modes, count, values, error);
  for (size_t i = 0; i < count; i++)
    values[i] += sd * vp_random_normal((uint64_t)seed, i);
  return VP_OK;
}
