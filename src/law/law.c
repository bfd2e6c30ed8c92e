/* Making and releasing laws. A join keeps its parts, because what they reduce to in 2D depends on
 * the model's nu. */
#include "base/error.h"
#include "law/network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* These bound the time and the stack that reducing a law takes. */
enum { MAX_ELEMENTS = 1000, MAX_DEPTH = 100 };

static vp_status clear_handle(vp_law **law, vp_error *error) {
  if (!law)
    return vp_fail(error, VP_INVALID, "the place for the new law is NULL");
  *law = NULL;
  return VP_OK;
}

static vp_law *allocate(vp_law_kind kind, size_t parts) {
  vp_law *law = calloc(1, sizeof *law + parts * sizeof(vp_law *));
  if (law) {
    atomic_init(&law->references, 1);
    law->kind = kind;
    law->elements = 1;
  }
  return law;
}

static vp_status copy_row(char name, size_t count, const double *from, double *to, int *order,
                          vp_error *error) {
  for (size_t j = 0; from && j < count; j++) {
    if (!isfinite(from[j]) || (name != 'c' && from[j] < 0))
      return vp_fail(error, VP_INVALID, "%c%zu must be a finite number%s, got %g", name, j,
                     name == 'c' ? "" : " >= 0", from[j]);
    if (from[j] == 0)
      continue;
    if (j > VP_MAX_ORDER)
      return vp_network_too_high(error);
    to[j] = from[j];
    *order = (int)j > *order ? (int)j : *order;
  }
  return VP_OK;
}

vp_status vp_law_create(size_t count, const double *a, const double *b, const double *c,
                        vp_law **law, vp_error *error) {
  VP_TRY(clear_handle(law, error));
  vp_coefficients given = {.order = -1};
  VP_TRY(copy_row('a', count, a, given.a, &given.order, error));
  if (given.order < 0)
    return vp_fail(error, VP_INVALID,
                   "the law has no stress term: one of a0, a1, a2, ... must be above 0");
  VP_TRY(copy_row('b', count, b, given.b, &given.order, error));
  VP_TRY(copy_row('c', count, c, given.c, &given.order, error));
  vp_law *made = allocate(VP_LAW_COEFFICIENTS, 0);
  if (made)
    made->given = malloc(sizeof given);
  if (!made || !made->given) {
    free(made);
    return vp_no_memory(error);
  }
  *made->given = given;
  *law = made;
  return VP_OK;
}

static vp_status check_modulus(const char *name, double value, vp_error *error) {
  if (!isfinite(value) || value < 0)
    return vp_fail(error, VP_INVALID, "%s must be a finite number >= 0, got %g", name, value);
  return VP_OK;
}

static vp_status make_element(vp_law_kind kind, double modulus, const double *own, vp_law **law,
                              vp_error *error) {
  vp_law *made = allocate(kind, 0);
  if (!made)
    return vp_no_memory(error);
  made->mechanical = true;
  made->modulus = modulus == 0 ? 0 : modulus; /* not −0 */
  made->has_own = own != NULL;
  made->own = own ? *own : 0;
  *law = made;
  return VP_OK;
}

vp_status vp_law_spring(double E, const double *nu, vp_law **law, vp_error *error) {
  VP_TRY(clear_handle(law, error));
  VP_TRY(check_modulus("E", E, error));
  if (nu && !(*nu > -1 && *nu < 0.5))
    return vp_fail(error, VP_INVALID, "a spring's nu must be > -1 and < 0.5, got %g", *nu);
  return make_element(VP_LAW_SPRING, E, nu, law, error);
}

vp_status vp_law_dashpot(double eta, const double *mu, vp_law **law, vp_error *error) {
  VP_TRY(clear_handle(law, error));
  VP_TRY(check_modulus("eta", eta, error));
  if (mu && !(isfinite(*mu) && eta + 2.0L * *mu >= 0))
    return vp_fail(error, VP_INVALID,
                   "a dashpot's mu must be a finite number >= -eta/2 = %g, got %g", 0 - eta / 2,
                   *mu);
  return make_element(VP_LAW_DASHPOT, eta, mu, law, error);
}

/* Gives a new element a term in place of its number. */
static vp_status give_term(const char *term, vp_law **law, vp_error *error) {
  (*law)->term = term ? strdup(term) : NULL;
  (*law)->varies = true;
  (*law)->modulus = NAN;
  if ((*law)->term)
    return VP_OK;
  vp_law_free(*law);
  *law = NULL;
  return term ? vp_no_memory(error) : vp_fail(error, VP_INVALID, "the modulus's term is NULL");
}

vp_status vp_law_varying_spring(const char *E, const double *nu, vp_law **law, vp_error *error) {
  VP_TRY(vp_law_spring(0, nu, law, error));
  return give_term(E, law, error);
}

vp_status vp_law_varying_dashpot(const char *eta, const double *mu, vp_law **law, vp_error *error) {
  VP_TRY(clear_handle(law, error));
  if (mu && !(isfinite(*mu) && *mu >= 0))
    return vp_fail(error, VP_INVALID,
                   "a dashpot whose viscosity varies needs a finite mu >= 0, got %g", *mu);
  VP_TRY(vp_law_dashpot(0, mu, law, error));
  return give_term(eta, law, error);
}

bool vp_law_varies(const vp_law *law) {
  return law->varies;
}

static vp_status check_parts(size_t count, const vp_law *const *parts, vp_error *error) {
  if (count == 0 || !parts)
    return vp_fail(error, VP_INVALID, "a join needs at least one law");
  size_t elements = 0;
  for (size_t i = 0; i < count; i++) {
    if (!parts[i])
      return vp_fail(error, VP_INVALID, "part %zu of the join is NULL", i + 1);
    elements += parts[i]->elements;
    if (elements > MAX_ELEMENTS)
      return vp_fail(error, VP_INVALID, "a law may hold at most %d elements", MAX_ELEMENTS);
    if (parts[i]->depth >= MAX_DEPTH)
      return vp_fail(error, VP_INVALID, "joins may be nested at most %d deep", MAX_DEPTH);
  }
  return VP_OK;
}

static vp_status check_order(const vp_law *law, vp_error *error) {
  vp_spectrum spectrum;
  vp_ratio ratio;
  return law->mechanical ? vp_network_spectrum(law, VP_AXIAL, 0, &spectrum, error)
                         : vp_network_ratio(law, VP_AXIAL, 0, &ratio, error);
}

/* Another reference to the law, for vp_law_free to release. Thread-safe. */
static vp_law *retain(const vp_law *law) {
  vp_law *shared = (vp_law *)law;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

static vp_status join(vp_law_kind kind, size_t count, const vp_law *const *parts, vp_law **law,
                      vp_error *error) {
  VP_TRY(clear_handle(law, error));
  VP_TRY(check_parts(count, parts, error));
  vp_law *made = allocate(kind, count);
  if (!made)
    return vp_no_memory(error);
  made->count = count;
  made->elements = 0;
  made->mechanical = true;
  for (size_t i = 0; i < count; i++) {
    made->parts[i] = retain(parts[i]);
    made->elements += parts[i]->elements;
    made->depth = parts[i]->depth >= made->depth ? parts[i]->depth + 1 : made->depth;
    made->mechanical = made->mechanical && parts[i]->mechanical;
    made->varies = made->varies || parts[i]->varies;
  }
  vp_status status = made->varies ? VP_OK : check_order(made, error);
  if (status == VP_OK)
    *law = made;
  else
    vp_law_free(made);
  return status;
}

vp_status vp_law_series(size_t count, const vp_law *const *parts, vp_law **law, vp_error *error) {
  return join(VP_LAW_SERIES, count, parts, law, error);
}

vp_status vp_law_parallel(size_t count, const vp_law *const *parts, vp_law **law, vp_error *error) {
  return join(VP_LAW_PARALLEL, count, parts, law, error);
}

static vp_status rewrite_element(const vp_law *law, vp_law_rewriter *rewrite, void *context,
                                 vp_law **copy, vp_error *error) {
  vp_modulus modulus = {.slot = law->slot};
  VP_TRY(rewrite(context, law, &modulus, error));
  VP_TRY(make_element(law->kind, modulus.value, law->has_own ? &law->own : NULL, copy, error));
  (*copy)->slot = modulus.slot;
  return modulus.is_number ? VP_OK : give_term(law->term, copy, error);
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth of a law is limited */
vp_status vp_law_rewrite(const vp_law *law, vp_law_rewriter *rewrite, void *context, vp_law **copy,
                         vp_error *error) {
  *copy = law->varies ? NULL : retain(law);
  if (*copy)
    return VP_OK;
  if (law->count == 0)
    return rewrite_element(law, rewrite, context, copy, error);
  vp_law **parts = calloc(law->count, sizeof(vp_law *));
  vp_status status = parts ? VP_OK : vp_no_memory(error);
  for (size_t i = 0; i < law->count && status == VP_OK; i++)
    status = vp_law_rewrite(law->parts[i], rewrite, context, &parts[i], error);
  if (status == VP_OK)
    status = join(law->kind, law->count, (const vp_law *const *)parts, copy, error);
  for (size_t i = 0; parts && i < law->count; i++)
    vp_law_free(parts[i]);
  free(parts);
  return status;
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth of a law is limited */
void vp_law_free(vp_law *law) {
  if (!law || atomic_fetch_sub(&law->references, 1) > 1)
    return;
  for (size_t i = 0; i < law->count; i++)
    vp_law_free(law->parts[i]);
  free(law->given);
  free(law->term);
  free(law);
}
