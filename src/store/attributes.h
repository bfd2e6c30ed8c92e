/* A list of named values: what a file's root says about its run. A name that begins "model/" stands
 * for an attribute of that group. */
#ifndef VP_STORE_ATTRIBUTES_H
#define VP_STORE_ATTRIBUTES_H

#include "store/h5.h"

typedef enum { VP_TEXT, VP_INTEGER, VP_NUMBER, VP_LIST } vp_attribute_type;

typedef struct {
  char *name;
  vp_attribute_type type;
  size_t size; /* of `value`, in bytes */
  void *value; /* char[] with its terminator, int64_t, double, or double[] */
} vp_attribute;

/* Starts as all zeros. Adding copies the name and the value, or else sets `incomplete`. */
typedef struct {
  vp_attribute *items;
  size_t count;
  bool incomplete;
} vp_attributes;

void vp_attributes_add_text(vp_attributes *list, const char *name, const char *text);
void vp_attributes_add_integer(vp_attributes *list, const char *name, int64_t value);
void vp_attributes_add_number(vp_attributes *list, const char *name, double value);
void vp_attributes_add_list(vp_attributes *list, const char *name, size_t count,
                            const double *values);

/* Adds a word, unless it is NULL, to a text of words with spaces between. It begins empty. */
void vp_attributes_add_word(vp_attributes *list, const char *name, const char *word);

/* These give NULL, or `otherwise`, if there is no such attribute of that type. */
const vp_attribute *vp_attributes_find(const vp_attributes *list, const char *name);
double vp_attributes_number(const vp_attributes *list, const char *name, double otherwise);

bool vp_attributes_write(const vp_attributes *list, hid_t object);

/* Replaces the list by an object's attributes, passing over those of other types. */
bool vp_attributes_read(vp_attributes *list, hid_t object);

/* Leaves the list empty. */
void vp_attributes_free(vp_attributes *list);

#endif
