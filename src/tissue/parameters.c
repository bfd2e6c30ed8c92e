/* The model's parameters: names, the base case and ranges. */
#include "base/error.h"
#include "tissue/model.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define PARAMETER(member) .name = #member, .offset = offsetof(vp_parameters, member)
#define NOT_NEGATIVE .low = 0, .high = INFINITY, .high_open = true

const vp_parameter_info vp_parameter_table[VP_PARAMETER_COUNT] = {
    {PARAMETER(D), .fallback = 0.01, NOT_NEGATIVE},
    {PARAMETER(alpha), .fallback = 0.05, NOT_NEGATIVE},
    {PARAMETER(r), .fallback = 1, NOT_NEGATIVE},
    {PARAMETER(s), .fallback = 10, NOT_NEGATIVE},
    {PARAMETER(lambda), .fallback = 0.5, NOT_NEGATIVE},
    {PARAMETER(tau), .fallback = 0.2, NOT_NEGATIVE},
    {PARAMETER(beta), .fallback = 0.005, NOT_NEGATIVE},
    {PARAMETER(rho0), .fallback = 1, NOT_NEGATIVE, .low_open = true},
    {PARAMETER(nu), .fallback = 0.25, .low = -1, .high = 0.5, .low_open = true, .high_open = true},
};

double vp_parameter_get(const vp_parameters *parameters, const vp_parameter_info *info) {
  double value;
  memcpy(&value, (const char *)parameters + info->offset, sizeof value);
  return value;
}

static void set(vp_parameters *parameters, const vp_parameter_info *info, double value) {
  memcpy((char *)parameters + info->offset, &value, sizeof value);
}

const vp_parameter_info *vp_parameter_find(const char *name, vp_error *error) {
  char known[128];
  int length = 0;
  for (int i = 0; i < VP_PARAMETER_COUNT; i++) {
    const vp_parameter_info *info = &vp_parameter_table[i];
    if (name && strcmp(name, info->name) == 0)
      return info;
    length += snprintf(known + length, sizeof known - (size_t)length, " %s", info->name);
  }
  vp_error_set(error, VP_INVALID, "unknown parameter `%.64s`; the parameters are:%s",
               name ? name : "(null)", known);
  return NULL;
}

static vp_status check_range(const vp_parameter_info *info, double value, vp_error *error) {
  bool above = info->low_open ? value > info->low : value >= info->low;
  bool below = info->high_open ? value < info->high : value <= info->high;
  if (above && below)
    return VP_OK;
  char upper[48] = "";
  if (isfinite(info->high))
    (void)snprintf(upper, sizeof upper, " and %s %g", info->high_open ? "<" : "<=", info->high);
  return vp_fail(error, VP_INVALID, "%s must be a finite number %s %g%s, got %.15g", info->name,
                 info->low_open ? ">" : ">=", info->low, upper, value);
}

vp_status vp_parameters_read(size_t count, const vp_parameter *list, vp_parameters *parameters,
                             vp_error *error) {
  if (count > 0 && !list)
    return vp_fail(error, VP_INVALID, "the list of %zu parameters is NULL", count);
  for (int i = 0; i < VP_PARAMETER_COUNT; i++)
    set(parameters, &vp_parameter_table[i], vp_parameter_table[i].fallback);
  bool given[VP_PARAMETER_COUNT] = {false};
  for (size_t i = 0; i < count; i++) {
    const vp_parameter_info *info = vp_parameter_find(list[i].name, error);
    if (!info)
      return VP_INVALID;
    if (given[info - vp_parameter_table])
      return vp_fail(error, VP_INVALID, "%s is given twice", info->name);
    given[info - vp_parameter_table] = true;
    VP_TRY(check_range(info, list[i].value, error));
    set(parameters, info, list[i].value);
  }
  return VP_OK;
}
