/* A channel of a constant law, by the rows of chain.h.
 *
 * In stresses, the last row gives zₘ, and the row of the highest derivative of σ gives σ. If those
 * are the same row, σ is an unknown in zₘ's place, and so stays small where a fluid's strain grows
 * for ever. In forces, σ is the given load, every row is an equation, and the first is that of u.
 */
#include "scheme/equations.h"

enum { KNOB_B, KNOB_C, KNOB_PIVOT, KNOB_WEIGHTS };

typedef struct {
  vp_system *system;
  vp_graph *g;
  const vp_chain *chain;
  const vp_channel *channel;
  bool in_forces;
} rows;

static rows rows_of(vp_system *system, const vp_channel *channel) {
  return (rows){system, &system->formulas.graph, &system->chain, channel,
                system->problem.in_forces};
}

static int knob(vp_system *system, int which) {
  return vp_knob(&system->formulas, system->chain.knobs + which);
}

int vp_chain_modulus(vp_system *system, int which) {
  if (system->chain.order > 0)
    return knob(system, KNOB_B + which);
  const vp_blend row = system->chain.row[0];
  return vp_graph_number(&system->formulas.graph, (which ? row.c : row.b) / row.a);
}

void vp_chain_set_knobs(vp_system *system, double cj) {
  double *knobs = system->formulas.knobs + system->chain.knobs;
  vp_response response;
  vp_chain_respond(&system->chain, cj, &response);
  knobs[KNOB_B] = response.sum.b;
  knobs[KNOB_C] = response.sum.c;
  knobs[KNOB_PIVOT] = response.pivot;
  for (int k = 0; k <= system->chain.order; k++)
    knobs[KNOB_WEIGHTS + k] = response.weight[k];
}

static double modulus(const vp_channel *channel, vp_blend row) {
  return channel->b_share * row.b + channel->c_share * row.c;
}

/* Hₖ, or its rate or change. */
static int blend(const rows *r, int k, int stress, int strain, int second) {
  const vp_blend row = r->chain->row[k];
  const int answer =
      r->in_forces ? vp_add(r->g, vp_scale(r->g, row.b, strain), vp_scale(r->g, row.c, second))
                   : vp_scale(r->g, modulus(r->channel, row), strain);
  return vp_sub(r->g, vp_scale(r->g, row.a, stress), answer);
}

/* The position of row k's equation, or -1 if it is not one. */
static int equation_of(const rows *r, int k) {
  const vp_channel *channel = r->channel;
  if (r->in_forces)
    return k == 0 ? channel->row : channel->first + k - 1;
  const int solved = r->chain->stress_order;
  return k == solved || k == r->chain->order ? -1 : channel->first + k - (k > solved);
}

static bool stress_is_unknown(const rows *r) {
  return !r->in_forces && r->chain->order > 0 && r->chain->stress_order == r->chain->order;
}

static int inner(const rows *r, vp_source source, int k) {
  return k < 1 || k > r->channel->count ? VP_ZERO
                                        : vp_array(r->system, source, r->channel->first + k - 1);
}

/* lagₖ ∂ₜzₖ₊₁ − zₖ */
static int memory(const rows *r, int k) {
  const int m = r->chain->order;
  int rate = inner(r, VP_RATE, k + 1);
  if (!r->in_forces && k + 1 == m)
    rate = blend(r, m, rate, r->channel->rate, VP_ZERO);
  return vp_sub(r->g, vp_scale(r->g, r->chain->lag[k], rate), inner(r, VP_Y, k));
}

/* The modulus of the trial strain: the law's own where that is an elastic one. Any other would
 * balance as well, and give the same motion. */
static double trial_modulus(const rows *r) {
  vp_blend row = r->chain->row[r->chain->stress_order];
  row = (vp_blend){1, row.b / row.a, row.c / row.a};
  const bool is_stiff = row.b > 0 && row.b / r->system->space + row.c > 0;
  return modulus(r->channel, is_stiff ? row : (vp_blend){1, 1, 0});
}

/* The stress of a material at rest, which has relaxed under its strain. */
static int resting_stress(const rows *r) {
  const vp_blend low = r->chain->row[0];
  const double relaxed = low.a != 0 ? modulus(r->channel, low) / low.a : 0;
  return vp_add(r->g, vp_scale(r->g, relaxed, r->channel->strain),
                vp_scale(r->g, trial_modulus(r), r->channel->trial));
}

void vp_write_chain(vp_system *system, vp_channel *channel) {
  const rows r = rows_of(system, channel);
  const int m = r.chain->order, p = r.chain->stress_order;
  channel->first = system->count;
  channel->count = r.in_forces || p == m ? m : m - 1;
  const int resting = r.in_forces ? channel->stress : resting_stress(&r);
  for (int k = 1; k <= channel->count; k++)
    system->unknowns[vp_add_unknown(system, channel->place)].at_rest =
        k == m && stress_is_unknown(&r) ? resting
                                        : blend(&r, k, resting, channel->strain, channel->second);
  if (system->problem.purpose == VP_PRESTRESS) {
    channel->stress = resting;
    channel->stiffness = vp_graph_number(r.g, trial_modulus(&r));
    return;
  }
  channel->stiffness = vp_add(r.g, vp_scale(r.g, channel->b_share, vp_chain_modulus(system, 0)),
                              vp_scale(r.g, channel->c_share, vp_chain_modulus(system, 1)));
  if (stress_is_unknown(&r))
    channel->stress = inner(&r, VP_Y, m);
  else if (!r.in_forces)
    channel->stress =
        vp_scale(r.g, -1 / r.chain->row[p].a,
                 vp_add(r.g, memory(&r, p), blend(&r, p, VP_ZERO, channel->strain, VP_ZERO)));
  for (int k = 0; k <= m; k++)
    if (equation_of(&r, k) >= 0)
      system->unknowns[equation_of(&r, k)].equation = vp_add(
          r.g, memory(&r, k), blend(&r, k, channel->stress, channel->strain, channel->second));
}

/* Each z is taken from the rows on its side of the heaviest, so that rounding is not amplified. */
static void recover(const rows *r, const int *excess, vp_changes *full) {
  vp_graph *g = r->g;
  const int m = r->chain->order, cj = vp_knob(&r->system->formulas, VP_KNOB_CJ);
  int upward[VP_MAX_ORDER + 1] = {VP_ZERO}, is_low[VP_MAX_ORDER + 1], downward = VP_ZERO;
  for (int k = 1; k <= m; k++) {
    is_low[k] =
        vp_graph_apply(g, VP_OP_AT_LEAST, knob(r->system, KNOB_PIVOT), vp_graph_number(g, k));
    const int factor = vp_graph_apply(g, VP_OP_GATE, is_low[k],
                                      vp_div(g, VP_ONE, vp_scale(g, r->chain->lag[k - 1], cj)));
    upward[k] = vp_mul(g, factor, vp_sub(g, upward[k - 1], excess[k - 1]));
  }
  for (int k = m; k >= 1; k--) {
    downward = vp_mul(g, vp_sub(g, VP_ONE, is_low[k]),
                      vp_add(g, vp_mul(g, vp_scale(g, r->chain->lag[k], cj), downward), excess[k]));
    if (k < m || r->in_forces)
      vp_changes_set(full, inner(r, VP_Y, k), vp_add(g, upward[k], downward));
  }
}

void vp_solve_chain(vp_system *system, const vp_channel *channel, bool with_right, vp_changes *held,
                    vp_changes *full) {
  const rows r = rows_of(system, channel);
  const int m = r.chain->order;
  const int strain = vp_change(held, channel->strain), second = vp_change(held, channel->second);
  int right[VP_MAX_ORDER + 1] = {VP_ZERO}, excess[VP_MAX_ORDER + 1] = {VP_ZERO};
  int weighed = VP_ZERO;
  for (int k = 0; k <= m; k++) {
    const int position = with_right ? equation_of(&r, k) : -1;
    right[k] = position < 0 ? VP_ZERO : vp_array(system, VP_TARGET, position);
    weighed = vp_add(r.g, weighed, vp_mul(r.g, knob(system, KNOB_WEIGHTS + k), right[k]));
  }
  int stress = vp_add(r.g, vp_mul(r.g, channel->stiffness, strain), weighed);
  if (r.in_forces) {
    stress = vp_change(held, channel->stress);
    vp_changes_set(full, system->unknowns[channel->row].equation,
                   vp_add(r.g, vp_change(full, channel->twin), vp_sub(r.g, right[0], weighed)));
  } else if (channel->count > 0) {
    vp_changes_set(full, channel->stress, stress);
  }
  for (int k = 0; k <= m; k++)
    excess[k] = vp_sub(r.g, blend(&r, k, stress, strain, second), right[k]);
  recover(&r, excess, full);
}
