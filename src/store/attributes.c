#include "store/attributes.h"

#include "base/error.h"
#include "solver/simulation.h"
#include "tissue/model.h"

#include <stdlib.h>
#include <string.h>

/* Returns the value's place, or NULL. `value` may be NULL, to fill it in afterwards. */
static void *add(vp_attributes *list, const char *name, vp_attribute_type type, size_t size,
                 const void *value) {
  vp_attribute *items = realloc(list->items, (list->count + 1) * sizeof *items);
  vp_attribute item = {strdup(name), type, size, calloc(size, 1)};
  if (items)
    list->items = items;
  if (!items || !item.name || !item.value) {
    free(item.name);
    free(item.value);
    list->incomplete = true;
    return NULL;
  }
  items[list->count++] = item;
  return value ? memcpy(item.value, value, size) : item.value;
}

void vp_attributes_add_text(vp_attributes *list, const char *name, const char *text) {
  add(list, name, VP_TEXT, strlen(text) + 1, text);
}

void vp_attributes_add_integer(vp_attributes *list, const char *name, int64_t value) {
  add(list, name, VP_INTEGER, sizeof value, &value);
}

void vp_attributes_add_number(vp_attributes *list, const char *name, double value) {
  add(list, name, VP_NUMBER, sizeof value, &value);
}

void vp_attributes_free(vp_attributes *list) {
  for (size_t i = 0; i < list->count; i++) {
    free(list->items[i].name);
    free(list->items[i].value);
  }
  free(list->items);
  *list = (vp_attributes){0};
}

/* ---- Of a simulation ---- */

static vp_status describe_model(vp_attributes *list, const vp_model *model, int dim,
                                vp_error *error) {
  for (size_t i = 0; i < VP_PARAMETER_COUNT; i++)
    add(list, vp_parameter_table[i].name, VP_NUMBER, sizeof(double),
        (const char *)vp_model_parameters(model) + vp_parameter_table[i].offset);
  for (int term = 0; term < VP_TERM_COUNT; term++) {
    const char *text = vp_model_term_text(model, (vp_term)term);
    if (text)
      vp_attributes_add_text(list, vp_term_names[term], text);
  }
  vp_coefficients law;
  VP_TRY(vp_model_coefficients(model, dim, &law, error));
  size_t size = ((size_t)law.order + 1) * sizeof(double);
  add(list, "law_a", VP_LIST, size, law.a);
  add(list, "law_b", VP_LIST, size, law.b);
  add(list, "law_c", VP_LIST, size, law.c);
  return VP_OK;
}

vp_status vp_attributes_describe(vp_attributes *list, const vp_simulation *simulation,
                                 vp_error *error) {
  const vp_simulation_options *settings = vp_simulation_settings(simulation);
  int dim = settings->cells[1] ? 2 : 1;
  VP_TRY(describe_model(list, vp_simulation_model(simulation), dim, error));
  vp_attributes_add_integer(list, "dim", dim);
  for (int axis = 0; axis < dim; axis++) {
    vp_attributes_add_integer(list, axis ? "cells_y" : "cells_x", (int64_t)settings->cells[axis]);
    vp_attributes_add_number(list, axis ? "length_y" : "length_x", settings->length[axis]);
    vp_attributes_add_text(list, axis ? "boundary_y" : "boundary_x",
                           settings->boundary[axis] == VP_WALL ? "wall" : "periodic");
  }
  vp_attributes_add_text(list, "scheme", settings->scheme == VP_UPWIND ? "upwind" : "fitted");
  vp_attributes_add_text(list, "linear", settings->linear == VP_LINEAR_KRYLOV ? "krylov" : "klu");
  vp_attributes_add_number(list, "rtol", settings->rtol);
  vp_attributes_add_number(list, "atol", settings->atol);
  return list->incomplete ? vp_no_memory(error) : VP_OK;
}

/* ---- In a file ---- */

static bool write_item(const vp_attribute *item, hid_t object) {
  switch (item->type) {
  case VP_TEXT:
    return vp_hdf5_set_text(object, item->name, item->value);
  case VP_INTEGER:
    return vp_hdf5_set_integer(object, item->name, *(const int64_t *)item->value);
  case VP_NUMBER:
    return vp_hdf5_set_number(object, item->name, *(const double *)item->value);
  default:
    return vp_hdf5_set_list(object, item->name, item->size / sizeof(double), item->value);
  }
}

bool vp_attributes_write(const vp_attributes *list, hid_t object) {
  for (size_t i = 0; i < list->count; i++)
    if (!write_item(&list->items[i], object))
      return false;
  return !list->incomplete;
}

static bool read_text(vp_attributes *list, hid_t object, const char *name) {
  char *text = vp_hdf5_get_text(object, name);
  if (text)
    vp_attributes_add_text(list, name, text);
  free(text);
  return text != NULL;
}

static bool read_numbers(vp_attributes *list, hid_t attribute, const char *name,
                         vp_attribute_type type, size_t count) {
  void *place = add(list, name, type, count * sizeof(double), NULL);
  hid_t in_memory = type == VP_INTEGER ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
  return place && H5Aread(attribute, in_memory, place) >= 0;
}

static herr_t read_item(hid_t object, const char *name, const H5A_info_t *info, void *list) {
  hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
  hid_t type = H5Aget_type(attribute);
  hid_t space = H5Aget_space(attribute);
  H5T_class_t class = H5Tget_class(type);
  hssize_t count = H5Sget_simple_extent_npoints(space);
  bool scalar = H5Sget_simple_extent_type(space) == H5S_SCALAR;
  bool done = count >= 0 && (hsize_t)count <= info->data_size;
  if (done && scalar && H5Tis_variable_str(type) > 0 && H5Tget_cset(type) == H5T_CSET_UTF8)
    done = read_text(list, object, name);
  else if (done && count > 0 && (class == H5T_INTEGER || class == H5T_FLOAT)) {
    vp_attribute_type single = class == H5T_INTEGER ? VP_INTEGER : VP_NUMBER;
    done = read_numbers(list, attribute, name, scalar ? single : VP_LIST, (size_t)count);
  }
  vp_hdf5_close(space);
  vp_hdf5_close(type);
  vp_hdf5_close(attribute);
  return done ? 0 : -1;
}

bool vp_attributes_read(vp_attributes *list, hid_t object) {
  vp_attributes_free(list);
  return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_item, list) >= 0 &&
         !list->incomplete;
}
