/* Writes a simulation's problem as attributes. doc/file-format.md lists them. */
#include "store/problem.h"

#include "base/error.h"
#include "base/words.h"
#include "law/network.h"
#include "solver/simulation.h"
#include "store/layout.h"
#include "tissue/equations.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  char text[256];
} key;

__attribute__((format(printf, 1, 2))) static key key_of(const char *format, ...) {
  key made;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(made.text, sizeof made.text, format, arguments);
  va_end(arguments);
  return made;
}

/* ---- The model ---- */

static void describe_coefficients(vp_attributes *list, const char *prefix,
                                  const vp_coefficients *law) {
  const double *rows[] = {law->a, law->b, law->c};
  for (int i = 0; i < 3; i++)
    vp_attributes_add_list(list, key_of("%s%c", prefix, 'a' + i).text, (size_t)law->order + 1,
                           rows[i]);
}

/* Adds the tree to model/law, as in "series ( spring dashpot )", and its leaves by number. */
/* NOLINTNEXTLINE(misc-no-recursion): the depth of a law is limited */
static void describe_network(vp_attributes *list, const vp_law *law, int *leaves) {
  static const char *const kinds[] = {"spring", "dashpot", "coefficients", "series (",
                                      "parallel ("};
  vp_attributes_add_word(list, "model/law", kinds[law->kind]);
  for (size_t i = 0; i < law->count; i++)
    describe_network(list, law->parts[i], leaves);
  if (law->count > 0) {
    vp_attributes_add_word(list, "model/law", ")");
    return;
  }
  const key leaf = key_of("model/law.%d", ++*leaves);
  if (law->kind == VP_LAW_COEFFICIENTS)
    describe_coefficients(list, key_of("%s.", leaf.text).text, law->given);
  else if (law->term)
    vp_attributes_add_text(list, leaf.text, law->term);
  else
    vp_attributes_add_number(list, leaf.text, law->modulus);
  if (law->has_own)
    vp_attributes_add_number(
        list, key_of("%s.%s", leaf.text, law->kind == VP_LAW_SPRING ? "nu" : "mu").text, law->own);
}

static void describe_paper(vp_attributes *list, const vp_model *model) {
  const vp_tissue *tissue = vp_model_tissue(model);
  for (int i = 0; i < tissue->parameter_count; i++)
    vp_attributes_add_number(list, tissue->parameter_names[i], tissue->parameters[i]);
  for (int term = 0; term < VP_TERM_COUNT; term++) {
    const char *text = vp_model_term_text(model, (vp_term)term);
    if (text)
      vp_attributes_add_text(list, vp_term_names[term], text);
  }
}

static void describe_tissue(vp_attributes *list, const vp_tissue *tissue) {
  for (int i = 0; i < tissue->parameter_count; i++)
    vp_attributes_add_number(list, key_of("model/parameters.%s", tissue->parameter_names[i]).text,
                             tissue->parameters[i]);
  for (const vp_species *f = tissue->fields; f < tissue->fields + tissue->field_count; f++) {
    vp_attributes_add_integer(list, key_of("model/fields.%s.carried", f->name).text, f->carried);
    vp_attributes_add_integer(list, key_of("model/fields.%s.signed", f->name).text, f->is_signed);
  }
  for (const vp_named_term *t = tissue->terms; t < tissue->terms + tissue->term_count; t++)
    if (strncmp(t->name, "force ", 6) == 0)
      vp_attributes_add_text(list, strchr(t->name, 'x') ? "model/force.x" : "model/force.y",
                             t->term);
    else if (!strchr(t->name, ' ')) /* the others are the law's moduli */
      vp_attributes_add_text(list, key_of("model/%s", t->name).text, t->term);
}

static vp_status describe_model(vp_attributes *list, const vp_model *model, int dim,
                                vp_error *error) {
  const vp_tissue *tissue = vp_model_tissue(model);
  vp_attributes_add_text(list, "model/kind", tissue->is_paper ? "model" : "tissue");
  if (tissue->is_paper)
    describe_paper(list, model);
  else
    describe_tissue(list, tissue);
  if (!tissue->law)
    return VP_OK;
  /* The equations' law still has its terms of parameters. */
  describe_network(list, model->equations->tissue.law, &(int){0});
  if (vp_law_varies(tissue->law))
    return VP_OK;
  vp_coefficients law;
  const vp_status status = vp_law_coefficients(tissue->law, dim, tissue->nu, &law, NULL);
  if (status == VP_OK)
    describe_coefficients(list, "law_", &law);
  return status == VP_NO_MEMORY ? vp_no_memory(error) : VP_OK;
}

/* ---- The grid and the method ---- */

/* Returns whether the side is a bare wall, or no edge at all. */
static bool describe_edge(vp_attributes *list, const vp_edge *edge, const char *side) {
  if (edge->matrix != VP_EDGE_NONE)
    vp_attributes_add_text(list, key_of("edge_%s", side).text, vp_hold_words[edge->matrix]);
  if (edge->load)
    vp_attributes_add_text(list, key_of("edge_%s_load", side).text, edge->load);
  if (edge->displacement)
    vp_attributes_add_text(list, key_of("edge_%s_displacement", side).text, edge->displacement);
  for (size_t i = 0; i < edge->value_count; i++)
    vp_attributes_add_text(list, key_of("edge_%s_value_%s", side, edge->values[i].name).text,
                           edge->values[i].term);
  return edge->matrix <= VP_EDGE_WALL && !edge->displacement && edge->value_count == 0;
}

static void describe_grid(vp_attributes *list, const vp_simulation_options *settings) {
  const int dim = settings->cells[1] ? 2 : 1;
  vp_attributes_add_integer(list, "dim", dim);
  vp_attributes_add_text(list, "geometry", vp_geometry_words[settings->geometry]);
  for (int axis = 0; axis < dim; axis++) {
    bool bare = true;
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
      bare &= describe_edge(list, &settings->edges[side], vp_side_words[side]);
    vp_attributes_add_integer(list, axis ? "cells_y" : "cells_x", (int64_t)settings->cells[axis]);
    vp_attributes_add_number(list, axis ? "length_y" : "length_x", settings->length[axis]);
    vp_attributes_add_text(list, axis ? "boundary_y" : "boundary_x",
                           bare ? vp_boundary_words[settings->boundary[axis]] : "edges");
  }
}

vp_status vp_problem_define(vp_attributes *list, const vp_simulation *simulation, vp_error *error) {
  const vp_simulation_options *settings = vp_simulation_settings(simulation);
  const int dim = settings->cells[1] ? 2 : 1 + (int)settings->geometry;
  describe_grid(list, settings);
  for (size_t i = 0; i < vp_primary_count(simulation); i++)
    vp_attributes_add_word(list, "fields", vp_dataset_name(simulation, i));
  VP_TRY(describe_model(list, vp_simulation_model(simulation), dim, error));
  vp_attributes_add_text(list, "scheme", vp_scheme_words[settings->scheme]);
  vp_attributes_add_integer(list, "order", settings->order);
  vp_attributes_add_number(list, "rtol", settings->rtol);
  vp_attributes_add_number(list, "atol", settings->atol);
  return list->incomplete ? vp_no_memory(error) : VP_OK;
}

/* ---- All that a file says ---- */

/* Whether a parameter may have its name on the root, where others write too. */
static bool is_free(const vp_attributes *list, const char *name) {
  static const char *const beginnings[] = {"boundary_", "cells_",  "edge_",   "initial_",
                                           "law_",      "length_", "script_", "viscopat_"};
  static const char others[] =
      " boundary cells checkpoint_format command continues derived edges file format_version "
      "frames "
      "greatest_strain law least_strain length proliferation reason resolved script seed status "
      "t_end traction turnover ";
  for (size_t i = 0; i < sizeof beginnings / sizeof *beginnings; i++)
    if (strncmp(name, beginnings[i], strlen(beginnings[i])) == 0)
      return false;
  return !strstr(others, key_of(" %s ", name).text) && !vp_attributes_find(list, name);
}

vp_status vp_problem_describe(vp_attributes *list, const vp_simulation *simulation,
                              vp_error *error) {
  const vp_tissue *tissue = vp_model_tissue(vp_simulation_model(simulation));
  VP_TRY(vp_problem_define(list, simulation, error));
  vp_attributes_add_text(list, "linear",
                         vp_linear_words[vp_simulation_settings(simulation)->linear]);
  double estimate, since;
  vp_attributes_add_integer(list, "resolved",
                            vp_simulation_resolved(simulation, &estimate, &since));
  vp_attributes_add_number(list, "grid_error", estimate);
  vp_attributes_add_number(list, "unresolved_since", since);
  /* Only a state of that layout has mechanics but cannot tell its stress. */
  if (tissue->law && !vp_has_field(simulation, "stress"))
    vp_attributes_add_integer(list, "checkpoint_format", 1);
  for (int i = 0; i < tissue->parameter_count; i++)
    if (is_free(list, tissue->parameter_names[i]))
      vp_attributes_add_number(list, tissue->parameter_names[i], tissue->parameters[i]);
  return list->incomplete ? vp_no_memory(error) : VP_OK;
}

bool vp_problem_has_old_state(const vp_attributes *file) {
  const double format = vp_attributes_number(file, "format_version", 1);
  return vp_attributes_number(file, "checkpoint_format", format) == 1;
}
