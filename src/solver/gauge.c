#include "solver/gauge.h"

#include "scheme/equations.h"

#include <math.h>
#include <stdio.h>

int vp_write_grip(vp_system *system) {
  vp_formulas *f = &system->formulas;
  const vp_mechanics *m = &system->mechanics;
  int least = VP_ONE;
  for (int axis = 0; axis < system->axes && !m->has_drag; axis++) {
    const int weight =
        m->is_held ? m->hold : vp_write_term(system, system->tissue->anchor, VP_CENTRES);
    const int strained = vp_sum(f, vp_mul(&f->graph, weight, m->strain[axis]), VP_CENTRES);
    if (!system->grid.wall[axis] && (vp_traits(f, weight) & VP_ON_PLACE))
      least = vp_graph_apply(
          &f->graph, VP_OP_MIN, least,
          vp_add(&f->graph, VP_ONE, vp_div(&f->graph, strained, vp_sum(f, weight, VP_CENTRES))));
  }
  return least;
}

const char *vp_no_grip(const vp_simulation *simulation) {
#define NO_GRIP(weight)                                                                            \
  "mean(" weight " * (1 + du/dx)) vanishes, and the forces no longer say how the whole matrix "    \
  "drifts round the periodic domain"
  return simulation->system->tissue->is_paper ? NO_GRIP("rho") : NO_GRIP("tether");
}

bool vp_remembers_shape(vp_system *system) {
  const vp_tissue *tissue = system->tissue;
  const vp_blend lasting = system->chain.row[0];
  return vp_write_term(system, tissue->tether, VP_CENTRES) != VP_ZERO ||
         (system->is_network ? !vp_network_is_fluid(tissue->law)
                             : lasting.b != 0 || lasting.c != 0);
}

double vp_gauge_locate(const vp_simulation *simulation, int node, char *text, size_t size) {
  vp_system *system = simulation->system;
  const vp_grid *grid = &system->grid;
  double *values = vp_values(simulation->integrator.scratch), least = INFINITY, at[2] = {0};
  const bool known = vp_system_array(system, vp_integrator_state(&simulation->integrator), node,
                                     VP_CENTRES, values);
  for (ptrdiff_t y = 0; y < grid->cells[1] && known; y++)
    for (ptrdiff_t x = 0; x < grid->cells[0]; x++)
      if (!(values[vp_grid_index(grid, x, y)] >= least) && !isnan(least)) {
        least = values[vp_grid_index(grid, x, y)];
        at[0] = ((double)x + 0.5) * grid->spacing[0];
        at[1] = ((double)y + 0.5) * grid->spacing[1];
      }
  if (grid->dim == 1)
    (void)snprintf(text, size, "x = %.4g", at[0]);
  else
    (void)snprintf(text, size, "x = %.4g, y = %.4g", at[0], at[1]);
  return least;
}

bool vp_is_held_at_edge(const vp_system *system, int field) {
  bool held = false;
  for (int side = 0; side < 4; side++)
    held = held || system->edges[side].values[field] >= 0;
  return held;
}

int vp_gauge_deficit(const vp_simulation *simulation, double *lowest) {
  const vp_system *system = simulation->system;
  const vp_tolerance *tolerance = &simulation->integrator.tolerance;
  for (int i = 0; i < system->fields; i++) {
    const vp_species *species = &system->tissue->fields[i];
    if (species->is_signed ||
        (species->source == VP_ZERO && species->long_range_diffusion == VP_ZERO &&
         !vp_is_held_at_edge(system, i)))
      continue;
    const vp_extent c = vp_array_extent(
        &system->grid, VP_CENTRES, vp_values(simulation->integrator.y) + vp_array_at(system, i));
    *lowest = c.low;
    if (c.low < -100 * vp_tolerance_floor(tolerance, i) -
                    tolerance->rtol * fmax(c.high, tolerance->typical[i]))
      return i;
  }
  return -1;
}
