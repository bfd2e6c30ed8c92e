/* Newton's method for a point of a branch, and the branch's direction. The parameter is one more
 * unknown, and staying on a plane is one more equation. */
#include "analysis/branch_parts.h"
#include "base/error.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 12, MOST_DAMPED = 30, MOST_STEPS = 120 };

/* The error that is allowed in a point; and where rounding prevents that. */
static const double ACCURACY = 1e-10, ROUGH_ACCURACY = 1e-6;

/* At a fixed parameter the guess may be rough, so no step exceeds this part of the state. */
static const double DAMPED = 0.1;

/* The grid pins a pattern a little. More than this part of the pattern's size is motion. */
static const double PINNING = 1e-3;

static void bordered(void *context, const double *direction, double *image) {
  vp_follower *self = context;
  const size_t last = self->size - 1;
  vp_follower_by_state(self, direction, image);
  vp_list_add(last, direction[last], self->by_parameter, image);
  image[last] = vp_list_dot(self->size, self->normal, direction);
}

/* Leaves the misfit in `step`, and its slope along the parameter in `by_parameter`. A parameter may
 * also set a modulus or a total, which only a difference sees. */
static vp_status linearise(vp_follower *self, bool with_slope, vp_error *error) {
  const size_t last = self->size - 1;
  const double at = self->x[last], middle = (self->low + self->high) / 2 / self->scales[last];
  const double change = copysign(1e-6 * fmax(fabs(at), 1e-3), middle - at);
  if (with_slope) {
    self->x[last] = at + change;
    VP_TRY(vp_follower_visit(self, self->x, error));
    vp_follower_misfit(self, self->x, self->by_parameter);
    self->x[last] = at;
  }
  VP_TRY(vp_follower_visit(self, self->x, error));
  vp_follower_misfit(self, self->x, self->step);
  for (size_t i = 0; i < last && with_slope; i++)
    self->by_parameter[i] = (self->by_parameter[i] - self->step[i]) / change;
  return VP_OK;
}

static vp_status prepare(vp_follower *self, const double *point, const double *normal,
                         vp_error *error) {
  vp_follower_shrink(self, point, self->x);
  memset(self->by_parameter, 0, self->size * sizeof(double));
  if (normal) {
    vp_follower_shrink(self, normal, self->normal);
  } else {
    memset(self->normal, 0, self->size * sizeof(double));
    self->normal[self->size - 1] = 1;
  }
  if (!(vp_list_normalise(self->size, self->normal) > 0))
    return vp_fail(error, VP_FAILED, "the branch has no direction here");
  vp_follower_find_symmetries(self, self->x);
  return self->factored ? VP_OK : vp_follower_factor(self, self->x, self->shift, error);
}

/* Solves for `step`, to a part of its length. Returns whether that was reached. */
static bool solve(vp_follower *self, double part) {
  const double enough = fmax(part * sqrt(vp_list_dot(self->size, self->step, self->step)), 1e-15);
  return vp_arnoldi_solve(&self->arnoldi, bordered, self, enough, MOST_STEPS, self->step) <=
         100 * enough;
}

static double pattern_size(const vp_follower *self) {
  double sum = 0;
  for (int i = 0; i < self->usual->system->fields; i++) {
    const size_t first = (size_t)i * self->cells;
    const double mean = vp_follower_mean(self, self->x, i) / self->scales[first];
    for (size_t j = first; j < first + self->cells; j++)
      sum += (self->x[j] - mean) * (self->x[j] - mean);
  }
  return sqrt(sum);
}

static vp_status iterate(vp_follower *self, bool is_free, vp_error *error) {
  double before = INFINITY;
  for (int i = 0, damped = 0; i < MOST_ITERATIONS;) {
    VP_TRY(linearise(self, is_free && before > 1e-5, error));
    if (!solve(self, 1e-5)) {
      VP_TRY(vp_follower_factor(self, self->x, self->shift, error));
      VP_TRY(linearise(self, is_free, error));
      if (!solve(self, 1e-5))
        break;
    }
    const double size = sqrt(vp_list_dot(self->size, self->step, self->step));
    const double whole = fmax(1, sqrt(vp_list_dot(self->size - 1, self->x, self->x)));
    if (!is_free && isfinite(size) && size > DAMPED * whole && damped++ < MOST_DAMPED) {
      vp_list_add(self->size - 1, -DAMPED * whole / size, self->step, self->x);
      vp_follower_find_symmetries(self, self->x);
      before = INFINITY;
      i = 0;
      continue;
    }
    const bool is_stuck = size > 0.5 * before && size < ROUGH_ACCURACY * whole;
    if (!is_stuck && !(size < 2 * before && size < 10 * whole))
      break;
    if (!is_stuck)
      vp_list_add(self->size - !is_free, -1, self->step, self->x);
    if (is_stuck || size * (i > 0 ? fmin(fmax(size / before, 1e-4), 1) : 1) < ACCURACY * whole)
      return VP_OK;
    before = size;
    i++;
  }
  return vp_fail(error, VP_FAILED, "Newton's method did not converge");
}

vp_status vp_follower_correct(vp_follower *self, const double *normal, double *point,
                              vp_error *error) {
  const double given = point[self->size - 1];
  VP_TRY(prepare(self, point, normal, error));
  const vp_status status = iterate(self, normal != NULL, error);
  if (self->out_of_memory)
    return vp_no_memory(error);
  VP_TRY(status);
  if (self->left_out > PINNING * pattern_size(self) + ROUGH_ACCURACY)
    return vp_fail(
        error, VP_FAILED,
        "the pattern does not stand still: it travels, or the grid is too coarse for it");
  vp_follower_expand(self, self->x, point);
  if (!normal)
    point[self->size - 1] = given;
  return VP_OK;
}

vp_status vp_follower_tangent(vp_follower *self, const double *point, double *direction,
                              vp_error *error) {
  VP_TRY(prepare(self, point, direction, error));
  VP_TRY(linearise(self, true, error));
  /* The given direction is the first guess. */
  memcpy(self->x, self->normal, self->size * sizeof(double));
  vp_list_project(self->size, self->symmetry_count, self->symmetries, self->x);
  bordered(self, self->x, self->step);
  self->step[self->size - 1] -= 1;
  const bool solved =
      vp_arnoldi_solve(&self->arnoldi, bordered, self, 1e-9, MOST_STEPS, self->step) < 1e-5;
  vp_list_add(self->size, -1, self->step, self->x);
  if (self->out_of_memory)
    return vp_no_memory(error);
  if (!solved || !isnormal(vp_list_normalise(self->size, self->x)))
    return vp_fail(error, VP_FAILED, "the branch has no direction here");
  vp_follower_expand(self, self->x, direction);
  return VP_OK;
}
