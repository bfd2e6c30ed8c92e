/* A channel of a law whose moduli vary, by the law's own tree.
 *
 * Parts in parallel share a strain, and their stresses add. Of parts in series, each but one has
 * its strain as an inner variable. That last one takes the rest of the strain, and is one that
 * flows, so the variables stay bounded. The equations make their stresses equal to that of a part
 * that is not rigid, if there is one. Its stress has no rate in it, so every constraint stands as
 * an equation of its own, which the start relies on. */
#include "law/network.h"

#include "base/error.h"
#include "scheme/equations.h"
#include "term/derivative.h"

/* NOLINTBEGIN(misc-no-recursion): a law's depth is limited. */

/* Whether a path of dashpots crosses the law: with `all`, that no spring stops. */
static bool has_dashpots(const vp_law *law, vp_law_kind needs_all) {
  size_t found = 0;
  for (size_t i = 0; i < law->count; i++)
    found += has_dashpots(law->parts[i], needs_all);
  return law->kind == VP_LAW_DASHPOT || (law->kind == needs_all ? found == law->count : found > 0);
}

bool vp_network_is_rigid(const vp_law *law) {
  return has_dashpots(law, VP_LAW_SERIES);
}

bool vp_network_is_fluid(const vp_law *law) {
  return has_dashpots(law, VP_LAW_PARALLEL);
}

bool vp_network_flows(const vp_law *law) {
  size_t found = 0;
  for (size_t i = 0; i < law->count; i++)
    found += vp_network_flows(law->parts[i]);
  return law->kind == VP_LAW_DASHPOT || found > 0;
}

typedef struct {
  vp_system *system;
  vp_graph *g;
  vp_channel *channel;
} builder;

/* A modulus goes to the corners as a harmonic mean, which is right across a jump; at higher orders,
 * through its logarithm. */
static int modulus_of(const builder *b, const vp_law *element) {
  vp_system *system = b->system;
  vp_formulas *f = &system->formulas;
  vp_graph *g = b->g;
  const int term = vp_tissue_modulus(system->tissue, element);
  int value =
      term < 0 ? vp_graph_number(g, element->modulus) : vp_write_positive_term(system, term);
  int *least = &system->mechanics.least_modulus;
  if (term >= 0)
    *least = *least < 0 ? value : vp_graph_apply(g, VP_OP_MIN, *least, value);
  if (term >= 0 && b->channel->place == VP_CORNERS && f->half == 1)
    value = vp_div(g, VP_ONE, vp_move(f, vp_div(g, VP_ONE, value), VP_CORNERS));
  else if (term >= 0 && b->channel->place == VP_CORNERS)
    value = vp_graph_apply(g, VP_OP_EXP,
                           vp_move(f, vp_graph_apply(g, VP_OP_LOG, value, VP_ZERO), VP_CORNERS),
                           VP_ZERO);
  double b_factor, c_factor, c_constant;
  vp_law_element(element, system->space, system->tissue->nu, &b_factor, &c_factor, &c_constant);
  return vp_add(g,
                vp_scale(g, b->channel->b_share * b_factor + b->channel->c_share * c_factor, value),
                vp_graph_number(g, b->channel->c_share * c_constant));
}

/* The modulus with each dashpot's multiplied by `rate`; or, if that is -1, with the dashpots
 * locked, for a law that is not rigid. */
static int stiffness_of(const builder *b, const vp_law *law, int rate) {
  if (law->kind == VP_LAW_SPRING || law->kind == VP_LAW_DASHPOT)
    return vp_mul(b->g, law->kind == VP_LAW_SPRING ? VP_ONE : rate, modulus_of(b, law));
  const bool in_series = law->kind == VP_LAW_SERIES;
  int sum = VP_ZERO;
  for (size_t i = 0; i < law->count; i++)
    if (rate >= 0 || !vp_network_is_rigid(law->parts[i])) {
      const int part = stiffness_of(b, law->parts[i], rate);
      sum = vp_add(b->g, sum, in_series ? vp_div(b->g, VP_ONE, part) : part);
    }
  return in_series ? vp_div(b->g, VP_ONE, sum) : sum;
}

static bool is_fluid(const vp_law *law) {
  return has_dashpots(law, VP_LAW_PARALLEL);
}

static int relaxed(const builder *b, const vp_law *law) {
  return is_fluid(law) ? VP_ZERO : stiffness_of(b, law, VP_ZERO);
}

/* At the start, a part has relaxed under the strain `at_rest`. On top of that its springs bear
 * `extra`, which is zero for a part that is rigid. */
typedef struct {
  int strain, rate;
  int at_rest, extra;
} motion;

static int stress_of(const builder *b, const vp_law *law, motion whole);

typedef struct {
  const vp_law *parts[VP_MAX_INNER + 1];
  int count;
} series;

static void flatten(const builder *b, const vp_law *law, series *list) {
  if (law->kind == VP_LAW_SERIES)
    for (size_t i = 0; i < law->count; i++)
      flatten(b, law->parts[i], list);
  else if (list->count <= VP_MAX_INNER)
    list->parts[list->count++] = law;
  else
    vp_refuse(b->system, "a law with varying moduli may have %d parts in series", VP_MAX_INNER + 1);
}

/* Springs first, and what flows most freely last. */
static int rank_of(const vp_law *law) {
  return 4 * is_fluid(law) + 2 * vp_network_is_rigid(law) + vp_network_flows(law);
}

static void sort(series *list) {
  for (int i = 1; i < list->count; i++)
    for (int j = i; j > 0 && rank_of(list->parts[j]) < rank_of(list->parts[j - 1]); j--) {
      const vp_law *part = list->parts[j];
      list->parts[j] = list->parts[j - 1];
      list->parts[j - 1] = part;
    }
}

static int series_stress(const builder *b, const vp_law *law, motion rest) {
  vp_system *system = b->system;
  vp_graph *g = b->g;
  series list = {.count = 0};
  flatten(b, law, &list);
  sort(&list);
  const int settled = vp_mul(g, relaxed(b, law), rest.at_rest), extra = rest.extra;
  int positions[VP_MAX_INNER + 1], stresses[VP_MAX_INNER + 1] = {VP_ZERO};
  for (int i = 0; i < list.count; i++) {
    const vp_law *part = list.parts[i];
    const bool is_rigid = vp_network_is_rigid(part);
    motion own = rest;
    if (i + 1 < list.count) {
      positions[i] = vp_add_unknown(system, b->channel->place);
      own.strain = vp_array(system, VP_Y, positions[i]);
      own.rate = vp_array(system, VP_RATE, positions[i]);
      own.at_rest = system->unknowns[positions[i]].at_rest =
          vp_add(g, is_fluid(law) ? VP_ZERO : vp_div(g, settled, relaxed(b, part)),
                 is_rigid ? VP_ZERO : vp_div(g, extra, stiffness_of(b, part, -1)));
      rest.strain = vp_sub(g, rest.strain, own.strain);
      rest.rate = vp_sub(g, rest.rate, own.rate);
      rest.at_rest = vp_sub(g, rest.at_rest, own.at_rest);
    }
    own.extra = is_rigid || extra == VP_ZERO ? VP_ZERO
                                             : vp_sub(g, vp_add(g, settled, extra),
                                                      vp_mul(g, relaxed(b, part), own.at_rest));
    stresses[i] = stress_of(b, part, own);
  }
  int gauge = 0;
  for (int i = list.count - 1; i >= 0; i--)
    gauge = vp_network_is_rigid(list.parts[i]) ? gauge : i;
  for (int i = 0; i + 1 < list.count; i++)
    system->unknowns[positions[i]].equation =
        vp_sub(g, stresses[i], stresses[i == gauge ? list.count - 1 : gauge]);
  return stresses[gauge];
}

/* How much of its stiffness a part that is not rigid loses as it relaxes. */
static int passing(const builder *b, const vp_law *law) {
  return vp_sub(b->g, stiffness_of(b, law, -1), relaxed(b, law));
}

static int stress_of(const builder *b, const vp_law *law, motion whole) {
  if (law->kind == VP_LAW_DASHPOT)
    return vp_mul(b->g, modulus_of(b, law), whole.rate);
  if (!vp_network_flows(law))
    return vp_mul(b->g, stiffness_of(b, law, VP_ZERO), whole.strain);
  if (law->kind == VP_LAW_SERIES)
    return series_stress(b, law, whole);
  int sum = VP_ZERO;
  for (size_t i = 0; i < law->count; i++) {
    motion own = whole;
    if (whole.extra != VP_ZERO)
      own.extra =
          vp_mul(b->g, whole.extra, vp_div(b->g, passing(b, law->parts[i]), passing(b, law)));
    sum = vp_add(b->g, sum, stress_of(b, law->parts[i], own));
  }
  return sum;
}
/* NOLINTEND(misc-no-recursion) */

void vp_write_network(vp_system *system, vp_channel *channel) {
  const builder b = {system, &system->formulas.graph, channel};
  const vp_law *law = system->tissue->law;
  if (!law->mechanical) {
    vp_refuse(system, "a law with varying moduli must be made of springs and dashpots alone");
    return;
  }
  channel->first = system->count;
  const bool is_trial = system->problem.purpose == VP_PRESTRESS;
  channel->stiffness =
      stiffness_of(&b, law, is_trial ? -1 : vp_knob(&system->formulas, VP_KNOB_CJ));
  const int extra = vp_mul(b.g, channel->stiffness, channel->trial);
  channel->stress =
      stress_of(&b, law, (motion){channel->strain, channel->rate, channel->strain, extra});
  if (is_trial)
    channel->stress = vp_add(b.g, vp_mul(b.g, relaxed(&b, law), channel->strain), extra);
  channel->count = system->count - channel->first;
  if (channel->count > VP_MAX_INNER)
    vp_refuse(system, "a law with varying moduli may have %d inner strains, and this has %d",
              VP_MAX_INNER, channel->count);
}

int vp_network_sudden_modulus(vp_system *system) {
  vp_mechanics *m = &system->mechanics;
  vp_graph *g = &system->formulas.graph;
  const int least = m->least_modulus;
  int sum = VP_ZERO;
  for (int k = 0; k < m->channel_count && k < 2; k++) {
    const int part = stiffness_of(&(builder){system, g, &m->channels[k]}, system->tissue->law, -1);
    sum = vp_add(g, sum, vp_scale(g, k == 0 ? 1 : 1 - 1.0 / system->space, part));
  }
  m->least_modulus = least;
  return sum;
}

/* Gaussian elimination, on formulas. The pivots are sums of stiffnesses. */
void vp_solve_network(vp_system *system, const vp_channel *channel, bool with_right,
                      vp_changes *held, vp_changes *full) {
  vp_graph *g = &system->formulas.graph;
  const int n = channel->count, first = channel->first, cj = vp_knob(&system->formulas, VP_KNOB_CJ);
  int a[VP_MAX_INNER][VP_MAX_INNER + 1];
  for (int i = 0; i < n; i++) {
    const int equation = system->unknowns[first + i].equation;
    for (int j = 0; j < n; j++)
      a[i][j] = vp_add(
          g, vp_graph_derivative(g, equation, vp_array(system, VP_Y, first + j)),
          vp_mul(g, cj, vp_graph_derivative(g, equation, vp_array(system, VP_RATE, first + j))));
    a[i][n] = vp_sub(g, with_right ? vp_array(system, VP_TARGET, first + i) : VP_ZERO,
                     vp_change(held, equation));
  }
  for (int k = 0; k < n; k++)
    for (int i = k + 1; i < n; i++)
      for (int j = n, factor = vp_div(g, a[i][k], a[k][k]); j > k; j--)
        a[i][j] = vp_sub(g, a[i][j], vp_mul(g, factor, a[k][j]));
  for (int i = n - 1; i >= 0; i--) {
    for (int j = i + 1; j < n; j++)
      a[i][n] = vp_sub(g, a[i][n], vp_mul(g, a[i][j], a[j][n]));
    a[i][n] = vp_mul(g, vp_div(g, VP_ONE, a[i][i]), a[i][n]);
    vp_changes_set(full, vp_array(system, VP_Y, first + i), a[i][n]);
  }
}
