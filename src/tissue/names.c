/* The names of a tissue's fields and parameters, and what a name means in a term. */
#include "base/error.h"
#include "term/parse.h"
#include "tissue/equations.h"

#include <stdlib.h>
#include <string.h>

/* One that ends in a dot goes before the name of a field or parameter. */
static const char *const INPUTS[] = {[VP_IN_FIELD] = "",
                                     [VP_IN_LAPLACIAN] = "laplacian.",
                                     [VP_IN_MEAN] = "mean.",
                                     [VP_IN_PARAMETER] = "p.",
                                     [VP_IN_X] = "x",
                                     [VP_IN_Y] = "y",
                                     [VP_IN_T] = "t",
                                     [VP_IN_DILATION] = "dilation",
                                     [VP_IN_DILATION_RATE] = "dilation_rate",
                                     [VP_IN_STRESS] = "stress"};

int vp_tissue_find(const vp_tissue *tissue, const char *name) {
  for (int i = 0; name && i < tissue->field_count; i++)
    if (strcmp(name, tissue->fields[i].name) == 0)
      return i;
  return -1;
}

int vp_tissue_find_parameter(const vp_tissue *tissue, const char *name) {
  for (int i = 0; name && i < tissue->parameter_count; i++)
    if (strcmp(name, tissue->parameter_names[i]) == 0)
      return i;
  return -1;
}

int vp_tissue_main_field(const vp_tissue *tissue) {
  const int n = vp_tissue_find(tissue, "n");
  return n < 0 ? 0 : n;
}

bool vp_tissue_input(const vp_tissue *tissue, const char *name, vp_input *kind, int *index) {
  for (*kind = VP_IN_FIELD; *kind <= VP_IN_STRESS; ++*kind) {
    const size_t length = strlen(INPUTS[*kind]);
    if (strncmp(name, INPUTS[*kind], length) != 0)
      continue;
    *index = *kind < VP_IN_PARAMETER    ? vp_tissue_find(tissue, name + length)
             : *kind == VP_IN_PARAMETER ? vp_tissue_find_parameter(tissue, name + length)
             : name[length]             ? -1
                                        : 0;
    if (*index >= 0)
      return true;
  }
  *kind = VP_IN_PARAMETER;
  *index = vp_tissue_find_parameter(tissue, name);
  return *index >= 0;
}

const char *vp_equations_keep(vp_equations *equations, const char *text) {
  const size_t size = strlen(text) + 1;
  char *copy = vp_arena_take(&equations->arena, size, 1);
  return copy ? memcpy(copy, text, size) : "";
}

static vp_status check_word(const char *noun, const char *name, vp_error *error) {
  if (!name)
    return vp_fail(error, VP_INVALID, "a %s's name is NULL", noun);
  const size_t length =
      strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789");
  if (length == 0 || length > VP_LONGEST_NAME || name[length] || strchr("0123456789", name[0]))
    return vp_fail(error, VP_INVALID,
                   "a %s cannot be named `%.80s`: a name has 1 to %d ASCII letters, digits and "
                   "underscores, and does not begin with a digit",
                   noun, name, VP_LONGEST_NAME);
  return VP_OK;
}

static vp_status check_field_name(const char *name, bool has_law, vp_error *error) {
  static const char *const outputs[] = {"ux", "uy", "vx", "vy"};
  VP_TRY(check_word("field", name, error));
  for (int kind = VP_IN_LAPLACIAN; kind <= VP_IN_STRESS; kind++) {
    const size_t length = strcspn(INPUTS[kind], ".");
    if (kind != VP_IN_PARAMETER && strlen(name) == length && !memcmp(name, INPUTS[kind], length))
      return vp_fail(error, VP_INVALID,
                     "a field cannot be named `%s`, since terms already read s.%s; rename it", name,
                     name);
  }
  if (has_law && strcmp(name, "u") == 0)
    return vp_fail(error, VP_INVALID,
                   "a field cannot be named `u` in a tissue with a law, since u is the matrix's "
                   "displacement; rename it");
  bool taken = strncmp(name, "stress_", 7) == 0 || strncmp(name, "strain_", 7) == 0;
  for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++)
    taken |= strcmp(name, outputs[i]) == 0;
  if (taken)
    return vp_fail(
        error, VP_INVALID,
        "a field cannot be named `%s`, since ux, uy, vx, vy, stress_... and "
        "strain_... are the matrix's displacement, velocity, stress and strain; rename it",
        name);
  return VP_OK;
}

static int by_name(const void *a, const void *b) {
  return strcmp(((const vp_species *)a)->name, ((const vp_species *)b)->name);
}

static vp_status declare_fields(vp_equations *e, const vp_tissue_options *options,
                                vp_error *error) {
  const size_t count = options->fields ? options->field_count : 0;
  if (count < 1 || count > VP_MAX_FIELDS)
    return vp_fail(error, VP_INVALID, "a tissue has 1 to %d fields, got %zu", VP_MAX_FIELDS, count);
  vp_species *fields = vp_arena_take(&e->arena, count, sizeof *fields);
  if (!fields)
    return vp_no_memory(error);
  e->tissue.fields = fields;
  for (size_t i = 0; i < count; i++) {
    const vp_tissue_field *given = &options->fields[i];
    VP_TRY(check_field_name(given->name, options->law != NULL, error));
    if (vp_tissue_find(&e->tissue, given->name) >= 0)
      return vp_fail(error, VP_INVALID, "the field %s is given twice", given->name);
    fields[e->tissue.field_count++] = (vp_species){.name = vp_equations_keep(e, given->name),
                                                   .carried = !given->not_carried,
                                                   .is_signed = given->is_signed != 0};
  }
  qsort(fields, count, sizeof *fields, by_name);
  return VP_OK;
}

static vp_status declare_parameters(vp_equations *e, const vp_tissue_options *options,
                                    vp_error *error) {
  const size_t count = options->parameter_count;
  if (count > VP_MAX_PARAMETERS)
    return vp_fail(error, VP_INVALID, "a tissue has at most %d parameters, got %zu",
                   VP_MAX_PARAMETERS, count);
  if (count > 0 && !options->parameters)
    return vp_fail(error, VP_INVALID, "the list of %zu parameters is NULL", count);
  const char **names = vp_arena_take(&e->arena, count + 1, sizeof *names);
  double *values = vp_arena_take(&e->arena, count + 1, sizeof *values);
  if (!names || !values)
    return vp_no_memory(error);
  e->tissue.parameter_names = names;
  e->tissue.parameters = values;
  for (size_t i = 0; i < count; i++) {
    const vp_parameter *given = &options->parameters[i];
    VP_TRY(check_word("parameter", given->name, error));
    if (vp_tissue_find_parameter(&e->tissue, given->name) >= 0)
      return vp_fail(error, VP_INVALID, "the parameter %s is given twice", given->name);
    names[e->tissue.parameter_count++] = vp_equations_keep(e, given->name);
    values[i] = given->value;
  }
  return VP_OK;
}

vp_status vp_equations_declare(vp_equations *equations, const vp_tissue_options *options,
                               vp_error *error) {
  VP_TRY(declare_fields(equations, options, error));
  VP_TRY(declare_parameters(equations, options, error));
  return equations->arena.failed ? vp_no_memory(error) : VP_OK;
}
