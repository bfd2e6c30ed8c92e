/* How the problem in a file differs from a simulation's. */
#include "base/error.h"
#include "store/meaning.h"
#include "store/problem.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A script's own arithmetic may round differently on another machine. */
static const double ROUNDING = 1e-13;

/* In these lists, a name that ends in * stands for all that begin so. */

/* What a problem may or may not have. */
static const char *const OPTIONAL[] = {"model/*",       "edge_*", "traction", "turnover",
                                       "proliferation", "law_a",  NULL};

/* What always gives the numbers of a checkpoint their meaning. */
static const char *const OF_STATE[] = {
    "dim",       "cells_*",   "length_*",   "geometry",    "order",    "scheme", "fields",
    "model/law", "edge_left", "edge_right", "edge_bottom", "edge_top", NULL};

static bool is_among(const char *name, const char *const *list) {
  for (; *list; list++) {
    const size_t length = strcspn(*list, "*");
    if (strncmp(name, *list, length) == 0 && ((*list)[length] || !name[length]))
      return true;
  }
  return false;
}

/* ---- Wording ---- */

__attribute__((format(printf, 2, 3))) static void say(vp_differences *found, const char *format,
                                                      ...) {
  const size_t used = strlen(found->text), room = sizeof found->text - used;
  va_list arguments;
  va_start(arguments, format);
  if ((size_t)vsnprintf(found->text + used, room, format, arguments) >= room)
    memcpy(found->text + sizeof found->text - 4, "...", 4);
  va_end(arguments);
}

static void say_value(vp_differences *found, const vp_attribute *item) {
  if (!item)
    say(found, "not given");
  else if (item->type == VP_TEXT)
    say(found, "%.200s", (const char *)item->value);
  else if (item->type == VP_INTEGER)
    say(found, "%lld", (long long)*(const int64_t *)item->value);
  else {
    say(found, "%s", item->type == VP_LIST ? "{" : "");
    for (size_t i = 0; i < item->size / sizeof(double); i++)
      say(found, "%s%.15g", i ? ", " : "", ((const double *)item->value)[i]);
    say(found, "%s", item->type == VP_LIST ? "}" : "");
  }
}

static const char *after(const char *text, const char *beginning) {
  return strncmp(text, beginning, strlen(beginning)) == 0 ? text + strlen(beginning) : text;
}

static void note(vp_differences *found, const vp_attribute *before, const vp_attribute *now) {
  const char *name = after(after(now ? now->name : before->name, "model/"), "parameters.");
  say(found, "%s%s is ", found->text[0] ? "; " : "", name);
  say_value(found, before);
  say(found, " in the file, but ");
  say_value(found, now);
  say(found, " now");
}

/* ---- Comparing ---- */

static vp_status compare_values(const vp_attribute *a, const vp_attribute *b, bool *same,
                                vp_error *error) {
  *same = a && a->type == b->type && (a->type == VP_TEXT || a->size == b->size);
  if (*same && a->type == VP_TEXT)
    return vp_same_meaning(a->value, b->value, same, error);
  if (*same && a->type == VP_INTEGER)
    *same = memcmp(a->value, b->value, a->size) == 0;
  for (size_t i = 0; *same && a->type != VP_INTEGER && i < a->size / sizeof(double); i++) {
    const double x = ((const double *)a->value)[i], y = ((const double *)b->value)[i];
    *same = fabs(x - y) <= ROUNDING * fabs(x);
  }
  return VP_OK;
}

static bool is_first_order(const vp_attributes *list) {
  const vp_attribute *a = vp_attributes_find(list, "law_a");
  return a && a->size <= 2 * sizeof(double);
}

/* Whether a checkpoint would mean something else if this attribute changed.
 *
 * A law whose moduli vary has no coefficients, and keeps strains. A constant law of first order
 * keeps at most its stress. Any other keeps sums that are weighted by its coefficients, as do all
 * laws in format 1. An edge that can be displaced adds unknowns, whatever the displacement. */
static bool shapes_state(const char *name, const vp_attributes *file, const vp_attributes *now) {
  const bool is_old = vp_problem_has_old_state(file);
  if (is_among(name, (const char *[]){"law_a", "law_b", "law_c", NULL}))
    return is_old || !is_first_order(file) || !is_first_order(now);
  if (is_among(name, (const char *[]){"edge_*", NULL}) && strstr(name, "_displacement"))
    return !vp_attributes_find(file, name) || !vp_attributes_find(now, name);
  return is_among(name, OF_STATE) ||
         (is_old && is_among(name, (const char *[]){"boundary_*", NULL}));
}

/* `implied` is what a file of format 1 would have said, had it had the words. */
static vp_status compare_lists(const vp_attributes *file, const vp_attributes *implied,
                               const vp_attributes *now, vp_likeness wanted, vp_differences *found,
                               vp_error *error) {
  for (const vp_attribute *item = now->items; item < now->items + now->count; item++) {
    const vp_attribute *before = vp_attributes_find(implied, item->name);
    const bool unsaid = implied->count > 0 && !before &&
                        is_among(item->name, (const char *[]){"model/*", "edge_*", "fields", NULL});
    if (unsaid || (wanted == VP_SAME_STATE && !shapes_state(item->name, file, now)))
      continue;
    bool same;
    before = before ? before : vp_attributes_find(file, item->name);
    VP_TRY(compare_values(before, item, &same, error));
    if (!same)
      note(found, before, item);
  }
  for (const vp_attribute *item = file->items; item < file->items + file->count; item++)
    if (is_among(item->name, OPTIONAL) && !vp_attributes_find(now, item->name) &&
        (wanted == VP_SAME_PROBLEM || shapes_state(item->name, file, now)))
      note(found, item, NULL);
  return VP_OK;
}

vp_status vp_problem_compare(const vp_attributes *file, const vp_simulation *simulation,
                             vp_likeness wanted, vp_differences *found, vp_error *error) {
  vp_attributes now = {0}, implied = {0};
  found->text[0] = '\0';
  if (vp_attributes_number(file, "format_version", 1) == 1) {
    vp_attributes_add_text(&implied, "model/kind", "model");
    vp_attributes_add_text(&implied, "geometry", "flat");
    vp_attributes_add_integer(&implied, "order", 2);
  }
  vp_status status =
      implied.incomplete ? vp_no_memory(error) : vp_problem_define(&now, simulation, error);
  if (status == VP_OK)
    status = compare_lists(file, &implied, &now, wanted, found, error);
  vp_attributes_free(&now);
  vp_attributes_free(&implied);
  return status;
}
