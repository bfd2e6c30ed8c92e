/* The poles are the positive roots of sρ + (E − τ·pull) q + τβ·reach q², with E the law's
 * instantaneous stiffness. There are none while
 *
 *   τ·pull − E < 2 √(sρ τβ·reach),
 *
 * which is solved here for each of τ, s, β and E. None of them moves the steady state. */
#include "stability/singular.h"

#include "base/error.h"
#include "tissue/model.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  char text[400];
} remedies;

/* Adds "CONDITION BOUND", unless no value would do. The bound is rounded to the safe side by
 * `toward`, so that it holds as printed. */
static void offer(remedies *list, const char *condition, double bound, double (*toward)(double)) {
  if (!(bound > 0) || !isfinite(bound))
    return;
  double unit = pow(10, floor(log10(bound)) - 5);
  size_t used = strlen(list->text);
  (void)snprintf(list->text + used, sizeof list->text - used, "%s %.6g; ", condition,
                 toward(bound / unit) * unit);
}

static remedies find_remedies(const vp_parameters *p, const vp_dispersion *d) {
  remedies list = {""};
  if (d->reach * p->beta < 0)
    return list;
  double excess = p->tau * d->pull - d->stiffness, support = d->rho * d->reach;
  double half = sqrt(p->s * p->beta * support);
  double root_tau = (half + sqrt(half * half + d->pull * d->stiffness)) / d->pull;
  if (d->stiffness >= 0)
    offer(&list, "tau <", root_tau * root_tau, floor);
  offer(&list, "s >", excess * excess / (4 * p->tau * p->beta * support), ceil);
  offer(&list, "beta >", excess * excess / (4 * p->tau * p->s * support), ceil);
  char stiffer[96];
  (void)snprintf(stiffer, sizeof stiffer, "a law with an instantaneous stiffness (now %.6g) above",
                 d->stiffness);
  offer(&list, stiffer, p->tau * d->pull - 2 * half * sqrt(p->tau), ceil);
  return list;
}

vp_status vp_refuse_singular(const vp_model *model, const vp_dispersion *dispersion,
                             const vp_stability *stability, vp_error *error) {
  char poles[80];
  if (stability->pole_count == 1)
    (void)snprintf(poles, sizeof poles, "a pole at k = %.6g", stability->poles[0]);
  else
    (void)snprintf(poles, sizeof poles, "poles at k = %.6g and k = %.6g", stability->poles[0],
                   stability->poles[1]);
  remedies list = find_remedies(vp_model_parameters(model), dispersion);
  return vp_fail(error, VP_SINGULAR,
                 "the model is singular: its dispersion relation has %s, where traction cancels "
                 "the matrix's instantaneous stiffness and the growth rate is unbounded. Any one "
                 "of these removes that: %sa dashpot in parallel with the law. To simulate it "
                 "anyway, set solver = { allow_singular = true }",
                 poles, list.text);
}
