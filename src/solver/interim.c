/* The interface by name, on an engine that has only the paper's fields and walls. */
#include "base/error.h"
#include "solver/simulation.h"
#include "tissue/model.h"
#include "tissue/tissue.h"

#include <string.h>

static const char *const NAMES[] = {"n", "rho", "ux", "uy"};

static vp_status find(const char *name, int *field, vp_error *error) {
  for (*field = 0; name && *field < 4; ++*field)
    if (strcmp(name, NAMES[*field]) == 0)
      return VP_OK;
  return vp_fail(error, VP_INVALID, "this engine has no field %s", name ? name : "NULL");
}

vp_status vp_interim_settle(vp_simulation_options *s, vp_error *error);
vp_status vp_interim_settle(vp_simulation_options *s, vp_error *error) {
  for (size_t i = 0; i < s->start_count; i++) {
    int field;
    VP_TRY(find(s->starts[i].name, &field, error));
    s->initial[field] = s->starts[i].values;
  }
  s->starts = NULL;
  s->start_count = 0;
  s->order = s->order ? s->order : 2;
  bool plain = s->order == 2 && s->geometry == VP_FLAT;
  for (int side = 0; side < 4; side++) {
    const vp_edge *edge = &s->edges[side];
    plain &=
        edge->matrix <= VP_EDGE_WALL && !edge->load && !edge->displacement && !edge->value_count;
    if (edge->matrix == VP_EDGE_WALL)
      s->boundary[side / 2] = VP_WALL;
  }
  for (int side = 0; side < (s->cells[1] ? 4 : 2); side++)
    s->edges[side] = (vp_edge){.matrix = s->boundary[side / 2] ? VP_EDGE_WALL : VP_EDGE_NONE};
  return plain ? VP_OK
               : vp_fail(error, VP_INVALID, "this engine has only order 2, flat grids and walls");
}

vp_status vp_simulation_create_format_1(const vp_model *model, const vp_simulation_options *options,
                                        vp_simulation **simulation, vp_error *error) {
  return vp_simulation_create(model, options, simulation, error);
}

const char *vp_simulation_name(const vp_simulation *simulation, size_t index) {
  return simulation && index < (vp_simulation_settings(simulation)->cells[1] ? 4 : 3) ? NAMES[index]
                                                                                      : NULL;
}

vp_status vp_simulation_values(const vp_simulation *simulation, const char *name, size_t count,
                               double *values, vp_error *error) {
  int field;
  VP_TRY(find(name, &field, error));
  return vp_simulation_field(simulation, (vp_field)field, count, values, error);
}

vp_status vp_simulation_edge(const vp_simulation *simulation, vp_side side, double *force,
                             double *displacement, vp_error *error) {
  (void)simulation, (void)side;
  *force = *displacement = 0;
  return vp_fail(error, VP_INVALID, "this engine does not measure edges");
}

/* Only the fields' names and levels, unless the model knows its own tissue. */
__attribute__((weak)) const vp_tissue *vp_model_tissue(const vp_model *model) {
  static _Thread_local vp_species fields[] = {{.name = "n", .uniform = 1}, {.name = "rho"}};
  static _Thread_local vp_tissue tissue;
  fields[1].uniform = vp_model_parameters(model)->rho0;
  tissue = (vp_tissue){.field_count = 2, .fields = fields, .law = vp_model_law(model)};
  return &tissue;
}
