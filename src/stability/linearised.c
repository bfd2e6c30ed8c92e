#include "stability/linearised.h"

#include "base/error.h"
#include "law/network.h"
#include "law/response.h"
#include "stability/steady.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

/* known + factor · slope */
static vp_slope plus(double known, double factor, vp_entry slope) {
  const vp_entry sum = vp_entry_add(vp_entry_of(known), factor, slope);
  return (vp_slope){(double)sum.value, (double)sum.size};
}

static void read_field(const vp_uniform *u, int i, vp_linearised *l) {
  const vp_species *c = &u->tissue->fields[i];
  const double level = l->state[i];
  for (int j = 0; j < l->n; j++) {
    const double D = i == j ? vp_uniform_value(u, c->diffusion) : 0;
    const double D2 = i == j ? vp_uniform_value(u, c->long_range_diffusion) : 0;
    l->A[0][i][j] = plus(0, -1, vp_uniform_slope(u, i, VP_IN_FIELD, j));
    l->A[1][i][j] = plus(D - level * vp_uniform_value(u, c->taxis[j]), 1,
                         vp_uniform_slope(u, i, VP_IN_LAPLACIAN, j));
    l->A[2][i][j] = plus(D2, -level, vp_entry_of(vp_uniform_value(u, c->long_range_taxis[j])));
    l->A_uniform[i][j] = plus(0, -1, vp_uniform_kinetics(u, i, j));
    l->reads_means |= vp_uniform_slope(u, i, VP_IN_MEAN, j).value != 0;
  }
  if (!l->has_mechanics)
    return;
  l->w[0][i] = plus(0, -1, vp_uniform_slope(u, i, VP_IN_DILATION, 0));
  l->w[1][i] = plus(c->carried ? level : 0, -1, vp_uniform_slope(u, i, VP_IN_DILATION_RATE, 0));
  l->z[i] = plus(0, 1, vp_uniform_slope(u, i, VP_IN_STRESS, 0));
  l->g[0][i] = plus(0, 1, vp_uniform_slope(u, VP_OF_ACTIVE_STRESS, VP_IN_FIELD, i));
  l->g[1][i] = plus(0, -1, vp_uniform_slope(u, VP_OF_ACTIVE_STRESS, VP_IN_LAPLACIAN, i));
}

/* In 2D, Q is the mean of the deviatoric and the areal modulus, and M is half of the second. */
static vp_status read_spectra(const vp_law *law, double nu, vp_linearised *l, vp_error *error) {
  l->has_spectra = true;
  if (l->dim == 1) {
    VP_TRY(vp_network_spectrum(law, VP_AXIAL, 0, &l->along, error));
    l->mean = l->along;
    return VP_OK;
  }
  vp_spectrum area;
  VP_TRY(vp_network_plane(law, nu, &l->shear, &area, error));
  (void)vp_spectrum_add(&l->mean, 0.5L, &area);
  l->along = l->mean;
  (void)vp_spectrum_add(&l->along, 0.5L, &l->shear);
  return VP_OK;
}

static vp_status read_law(const vp_law *law, double nu, bool whole, vp_linearised *l,
                          vp_error *error) {
  VP_TRY(vp_law_coefficients(law, l->dim, nu, &l->law, error));
  if (!whole)
    return VP_OK;
  VP_TRY(vp_law_passive(law, l->dim, nu, &l->is_passive, error));
  return law->mechanical ? read_spectra(law, nu, l, error) : VP_OK;
}

/* Unless `whole`, it leaves out what the poles do not need. */
static vp_status read_terms(const vp_uniform *u, bool whole, vp_linearised *l, vp_error *error) {
  for (int i = 0; i < l->n; i++)
    read_field(u, i, l);
  if (!l->has_mechanics)
    return VP_OK;
  l->h[0] = plus(0, 1, vp_uniform_slope(u, VP_OF_ACTIVE_STRESS, VP_IN_DILATION, 0));
  l->h[1] = plus(0, 1, vp_uniform_slope(u, VP_OF_ACTIVE_STRESS, VP_IN_DILATION_RATE, 0));
  l->tether = vp_uniform_value(u, u->tissue->tether);
  l->drag = vp_uniform_value(u, u->tissue->drag);
  vp_law *law;
  VP_TRY(vp_tissue_frozen_law(u->tissue, l->state, &law, error));
  const vp_status status = read_law(law, u->tissue->nu, whole, l, error);
  vp_law_free(law);
  return status;
}

static vp_status check_determined(const vp_tissue *tissue, const vp_linearised *l,
                                  vp_error *error) {
  const vp_sudden s = vp_sudden_resistance(l);
  bool shears = l->dim == 1 || l->tether != 0 || l->drag != 0, by_law_alone = false;
  for (int m = 0; m <= l->law.order; m++) {
    shears |= l->law.b[m] != 0;
    by_law_alone |= l->law.b[m] != -l->law.c[m];
  }
  for (int i = 0; i < l->n; i++)
    by_law_alone &= l->g[0][i].value == 0 && l->g[1][i].value == 0;
  const bool compresses = s.force[0] != 0 || s.force[1] != 0 || s.force[2] != 0 || by_law_alone;
  if (!l->has_mechanics || (compresses && shears))
    return VP_OK;
  return vp_fail(error, VP_INVALID,
                 "nothing determines the displacement: %s, and the law does not resist %s",
                 tissue->is_paper ? "s is 0" : "there is no tether and no drag",
                 compresses ? "shear" : "compression");
}

static vp_status read_checked(vp_uniform *u, const double *state, vp_linearised *l,
                              vp_error *error) {
  if (state) {
    vp_uniform_move(u, state);
    VP_TRY(vp_uniform_check(u, "", error));
  } else {
    VP_TRY(vp_uniform_settle(u, NULL, l->state, error));
  }
  if (vp_uniform_has_force(u))
    return vp_fail(error, VP_FAILED,
                   "the tissue has a body force, which singles out a direction; linear stability "
                   "covers only tissues without one");
  l->has_corner = vp_uniform_has_corner(u);
  VP_TRY(read_terms(u, true, l, error));
  return check_determined(u->tissue, l, error);
}

static void begin(const vp_tissue *tissue, int dim, const double *state, vp_linearised *l) {
  memset(l, 0, offsetof(vp_linearised, A));
  l->dim = dim;
  l->n = tissue->field_count;
  l->has_mechanics = tissue->law;
  l->is_passive = true;
  if (state)
    memcpy(l->state, state, (size_t)l->n * sizeof *state);
}

vp_status vp_linearise(const vp_model *model, int dim, const double *state, vp_linearised *l,
                       vp_error *error) {
  if (dim != 1 && dim != 2)
    return vp_fail(error, VP_INVALID, "dim must be 1 or 2, got %d", dim);
  begin(vp_model_tissue(model), dim, state, l);
  vp_uniform uniform;
  vp_status status = vp_uniform_init(&uniform, model, error);
  if (status == VP_OK)
    status = read_checked(&uniform, state, l, error);
  vp_uniform_free(&uniform);
  return status;
}

static vp_entry compression(const vp_coefficients *law, int m) {
  return m > law->order ? (vp_entry){0}
                        : vp_entry_add(vp_entry_of(law->b[m]), 1, vp_entry_of(law->c[m]));
}

/* The coefficient of θ as ψ grows without bound, where δc = −w₁θ. */
vp_sudden vp_sudden_resistance(const vp_linearised *l) {
  const vp_coefficients *law = &l->law;
  int top = law->order;
  while (top > 0 && law->a[top] == 0)
    top--;
  bool is_rigid = !l->has_mechanics;
  for (int m = top + 2; m <= law->order; m++)
    is_rigid |= compression(law, m).value != 0;
  if (is_rigid)
    return (vp_sudden){{0, 1}, HUGE_VAL, true};
  const long double scale = 1.0L / law->a[top];
  const vp_entry viscosity = compression(law, top + 1), stiffness = compression(law, top);
  vp_entry by_q[2] = {vp_entry_add(vp_slope_entry(l->h[1]), scale, viscosity)};
  if (l->drag != 0 || by_q[0].value != 0)
    return (vp_sudden){{l->drag, by_q[0].value}, (double)(scale * viscosity.value), true};
  by_q[0] = vp_entry_add(vp_slope_entry(l->h[0]), scale, stiffness);
  for (int i = 0; i < l->n; i++)
    for (int power = 0; power < 2; power++)
      by_q[power] = vp_entry_add(by_q[power], -l->w[1][i].value, vp_slope_entry(l->g[power][i]));
  return (vp_sudden){
      {l->tether, by_q[0].value, by_q[1].value}, (double)(scale * stiffness.value), false};
}

int vp_poles(const vp_linearised *l, double q[2]) {
  const vp_sudden s = vp_sudden_resistance(l);
  vp_poly resistance = {.at = {s.force[0], s.force[1], s.force[2]}};
  vp_poly_trim_from(&resistance, 2);
  long double roots[2];
  const int count = vp_positive_roots(&resistance, roots);
  for (int i = 0; i < count; i++)
    q[i] = (double)roots[i];
  return count;
}

bool vp_model_has_pole(const vp_model *model, int dim, const double *fields, double *k) {
  vp_linearised l;
  begin(vp_model_tissue(model), dim, fields, &l);
  vp_uniform uniform;
  double q[2];
  bool found = vp_uniform_init(&uniform, model, NULL) == VP_OK;
  if (found) {
    vp_uniform_move(&uniform, fields);
    found = read_terms(&uniform, false, &l, NULL) == VP_OK && vp_poles(&l, q) > 0;
  }
  vp_uniform_free(&uniform);
  if (found && k)
    *k = sqrt(q[0]);
  return found;
}
