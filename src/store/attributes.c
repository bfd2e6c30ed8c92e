#include "store/attributes.h"

#include <stdio.h>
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

void vp_attributes_add_list(vp_attributes *list, const char *name, size_t count,
                            const double *values) {
  add(list, name, VP_LIST, count * sizeof *values, values);
}

static vp_attribute *find(const vp_attributes *list, const char *name) {
  for (size_t i = 0; i < list->count; i++)
    if (strcmp(list->items[i].name, name) == 0)
      return &list->items[i];
  return NULL;
}

void vp_attributes_add_word(vp_attributes *list, const char *name, const char *word) {
  vp_attribute *item = find(list, name);
  if (!item)
    vp_attributes_add_text(list, name, word ? word : "");
  if (!item || !word)
    return;
  const size_t used = item->size - 1, size = item->size + (used > 0) + strlen(word);
  char *text = realloc(item->value, size);
  list->incomplete = list->incomplete || !text;
  if (!text)
    return;
  (void)snprintf(text + used, size - used, "%s%s", used > 0 ? " " : "", word);
  item->value = text;
  item->size = size;
}

const vp_attribute *vp_attributes_find(const vp_attributes *list, const char *name) {
  return find(list, name);
}

double vp_attributes_number(const vp_attributes *list, const char *name, double otherwise) {
  const vp_attribute *item = find(list, name);
  if (item && item->type == VP_INTEGER)
    return (double)*(const int64_t *)item->value;
  return item && item->type == VP_NUMBER ? *(const double *)item->value : otherwise;
}

void vp_attributes_free(vp_attributes *list) {
  for (size_t i = 0; i < list->count; i++) {
    free(list->items[i].name);
    free(list->items[i].value);
  }
  free(list->items);
  *list = (vp_attributes){0};
}

/* ---- In a file ---- */

static const char GROUP[] = "model", PREFIX[] = "model/";

static bool write_item(const vp_attribute *item, const char *name, hid_t object) {
  switch (item->type) {
  case VP_TEXT:
    return vp_hdf5_set_text(object, name, item->value);
  case VP_INTEGER:
    return vp_hdf5_set_integer(object, name, *(const int64_t *)item->value);
  case VP_NUMBER:
    return vp_hdf5_set_number(object, name, *(const double *)item->value);
  default:
    return vp_hdf5_set_list(object, name, item->size / sizeof(double), item->value);
  }
}

bool vp_attributes_write(const vp_attributes *list, hid_t object) {
  hid_t group = 0;
  bool done = !list->incomplete;
  for (const vp_attribute *item = list->items; done && item < list->items + list->count; item++) {
    const size_t skipped = strncmp(item->name, PREFIX, strlen(PREFIX)) == 0 ? strlen(PREFIX) : 0;
    if (skipped && !group)
      group = H5Gcreate2(object, GROUP, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    done = write_item(item, item->name + skipped, skipped ? group : object);
  }
  vp_hdf5_close(group);
  return done;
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

static bool read_group(vp_attributes *list, hid_t object) {
  vp_attributes own = {0};
  bool done = H5Aiterate_by_name(object, GROUP, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_item,
                                 &own, H5P_DEFAULT) >= 0 &&
              !own.incomplete;
  for (size_t i = 0; done && i < own.count; i++) {
    char name[256];
    (void)snprintf(name, sizeof name, "%s%s", PREFIX, own.items[i].name);
    add(list, name, own.items[i].type, own.items[i].size, own.items[i].value);
  }
  vp_attributes_free(&own);
  return done;
}

bool vp_attributes_read(vp_attributes *list, hid_t object) {
  vp_attributes_free(list);
  if (H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_item, list) < 0)
    return false;
  const htri_t grouped = H5Lexists(object, GROUP, H5P_DEFAULT);
  return (grouped == 0 || (grouped > 0 && read_group(list, object))) && !list->incomplete;
}
