/* The poles are the positive roots of r₀ + r₁q + r₂q², the force that a sudden compression meets.
 * There are none while r₁ > −2√(r₀r₂), which says how much stiffer the law must be. A parameter may
 * act anywhere, so its bound is searched for. */
#include "stability/singular.h"

#include "base/error.h"
#include "stability/steady.h"

#include <stdio.h>
#include <string.h>

enum { MOST_PARAMETERS = 4, STRIDES = 12 };

static const double STRIDE = 8;

typedef struct {
  char text[400];
} remedies;

/* Adds "CONDITION BOUND", unless no value would do. The bound is rounded to the safe side by
 * `toward`, so that it holds as printed. */
static void offer(remedies *list, const char *condition, double bound, double (*toward)(double)) {
  if (!isnormal(bound))
    return;
  double unit = pow(10, floor(log10(fabs(bound))) - 5);
  size_t used = strlen(list->text);
  (void)snprintf(list->text + used, sizeof list->text - used, "%s %.6g; ", condition,
                 toward(bound / unit) * unit);
}

typedef struct {
  const vp_model *model;
  const vp_linearised *l;
  int parameter;
  bool no_memory;
} trial;

static bool cures(trial *t, double value) {
  const vp_tissue *tissue = vp_model_tissue(t->model);
  double values[VP_MAX_PARAMETERS], state[VP_MAX_FIELDS], poles[2];
  memcpy(values, tissue->parameters, (size_t)tissue->parameter_count * sizeof *values);
  values[t->parameter] = value;
  vp_model *copy = NULL;
  vp_linearised l;
  vp_status status = vp_model_with_values(t->model, values, &copy, NULL);
  if (status == VP_OK)
    status = vp_steady_state(copy, t->l->state, state, NULL);
  if (status == VP_OK)
    status = vp_linearise(copy, t->l->dim, state, &l, NULL);
  vp_model_free(copy);
  t->no_memory |= status == VP_NO_MEMORY;
  return status == VP_OK && vp_poles(&l, poles) == 0;
}

/* The nearest value that removes the poles, by ratio; or NaN. */
static double nearest_cure(trial *t, double now) {
  for (int i = 0; i < 2 * STRIDES; i++) {
    const int strides = i / 2 + 1;
    double good =
        now != 0 ? now * pow(STRIDE, i % 2 ? strides : -strides) : pow(STRIDE, i - STRIDES);
    if (!cures(t, good))
      continue;
    double bad = now;
    for (int halving = 0; halving < 100 && fabs(good - bad) > 1e-10 * fabs(good); halving++) {
      const double middle = (good + bad) / 2;
      *(cures(t, middle) ? &good : &bad) = middle;
    }
    return good;
  }
  return NAN;
}

static void offer_parameters(trial *t, remedies *list) {
  static const char *const OF_PAPER[] = {"tau", "s", "beta"};
  const vp_tissue *tissue = vp_model_tissue(t->model);
  const int count = tissue->is_paper ? 3 : tissue->parameter_count;
  for (int i = 0, offered = 0; i < count && offered < MOST_PARAMETERS; i++) {
    t->parameter = tissue->is_paper ? vp_tissue_find_parameter(tissue, OF_PAPER[i]) : i;
    const double now = tissue->parameters[t->parameter], bound = nearest_cure(t, now);
    char condition[48];
    (void)snprintf(condition, sizeof condition, "%.40s %c", tissue->parameter_names[t->parameter],
                   bound < now ? '<' : '>');
    offer(list, condition, bound, bound < now ? floor : ceil);
    offered += !isnan(bound);
  }
}

vp_status vp_refuse_singular(const vp_model *model, const vp_dispersion *dispersion,
                             const vp_stability *stability, vp_error *error) {
  char poles[80], stiffer[96];
  if (stability->pole_count == 1)
    (void)snprintf(poles, sizeof poles, "a pole at k = %.6g", stability->poles[0]);
  else
    (void)snprintf(poles, sizeof poles, "poles at k = %.6g and k = %.6g", stability->poles[0],
                   stability->poles[1]);
  const vp_sudden sudden = vp_sudden_resistance(&dispersion->linearised);
  const char *modulus = sudden.is_viscous ? "viscosity" : "stiffness";
  const long double *r = sudden.force;
  remedies list = {""};
  trial t = {.model = model, .l = &dispersion->linearised};
  offer_parameters(&t, &list);
  if (t.no_memory)
    return vp_no_memory(error);
  (void)snprintf(stiffer, sizeof stiffer, "a law with an instantaneous %s (now %.6g) above",
                 modulus, sudden.modulus);
  if (r[0] >= 0 && r[2] >= 0)
    offer(&list, stiffer, (double)(sudden.modulus - r[1] - 2 * sqrtl(r[0] * r[2])), ceil);
  return vp_fail(error, VP_SINGULAR,
                 "the model is singular: its dispersion relation has %s, where %s cancels "
                 "the matrix's instantaneous %s and the growth rate is unbounded. Any one "
                 "of these removes that: %s%s. To simulate it "
                 "anyway, set solver = { allow_singular = true }",
                 poles, vp_model_tissue(model)->is_paper ? "traction" : "the active stress",
                 modulus, list.text,
                 sudden.is_viscous ? "an active stress that does not fall as dilation_rate rises"
                                   : "a dashpot in parallel with the law");
}
