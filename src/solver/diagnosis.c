#include "solver/diagnosis.h"

#include "base/error.h"
#include "base/words.h"
#include "law/network.h"
#include "scheme/equations.h"
#include "solver/gauge.h"
#include "solver/roughness.h"
#include "tissue/model.h"

#include <math.h>
#include <stdio.h>

/* A field has blown up once it is this many times what it was at the start. */
static const double BLOW_UP = 100;

/* A grip within this of zero is lost, and a modulus below this part of the largest is. */
static const double LOST_GRIP = 0.02, LOST_MODULUS = 1e-3;

/* In a tissue, such a density ends the run instead. */
static bool describe_deficit(const vp_simulation *simulation, char *text, size_t size) {
  double lowest;
  const int i = simulation->system->tissue->is_paper ? vp_gauge_deficit(simulation, &lowest) : -1;
  const vp_term source = i == VP_FIELD_N ? VP_PROLIFERATION : VP_TURNOVER;
  if (i < 0 || !vp_model_term_text(simulation->model, source))
    return false;
  const char *name = simulation->system->tissue->fields[i].name;
  (void)snprintf(
      text, size,
      "%s has fallen below zero, to %.3g, where the model has no meaning; make each loss "
      "in `%s` vanish with %s",
      name, lowest, vp_term_names[source], name);
  return true;
}

void vp_report_deficit(vp_simulation *simulation) {
  char deficit[192];
  if (simulation->found_negative || !describe_deficit(simulation, deficit, sizeof deficit))
    return;
  simulation->found_negative = true;
  vp_notices_give(&simulation->notices, "at t = %.6g, %s", simulation->integrator.shown, deficit);
}

/* ---- Why a run failed ---- */

typedef struct {
  const vp_simulation *simulation;
  vp_outcome outcome;
  char text[640];
} inquest;

#define CONCLUDE(in, ...) (snprintf((in)->text, sizeof((in)->text), __VA_ARGS__) > 0)

static const char *term_broken_at(const vp_model *model, double n, double rho) {
  for (int term = 0; term < VP_TERM_COUNT; term++) {
    double value, by_n, by_rho;
    vp_model_term(model, (vp_term)term, 1, &n, &rho, &value, &by_n, &by_rho);
    if (!isfinite(value + by_n + by_rho))
      return vp_term_names[term];
  }
  return NULL;
}

/* The last good state lies just inside a term's domain, so its surroundings are tried too. */
static bool blames_paper_term(inquest *in) {
  const vp_simulation *simulation = in->simulation;
  const vp_grid *grid = &simulation->system->grid;
  const double least = simulation->settings.atol;
  const double nudges[][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  for (size_t nudge = 0; nudge < sizeof nudges / sizeof *nudges; nudge++)
    for (ptrdiff_t cell = 0; cell < vp_grid_count(grid); cell++) {
      const ptrdiff_t i = vp_grid_index(grid, cell % grid->cells[0], cell / grid->cells[0]);
      const double n = vp_field_values(simulation, VP_FIELD_N)[i],
                   rho = vp_field_values(simulation, VP_FIELD_RHO)[i];
      const char *term =
          term_broken_at(simulation->model, n + nudges[nudge][0] * (1e-3 * n + least),
                         rho + nudges[nudge][1] * (1e-3 * rho + least));
      if (term)
        return CONCLUDE(
            in,
            "The term `%s`, or its derivative, is not finite near n = %g, rho = %g; keep its "
            "divisors, roots and logarithms away from zero",
            term, n, rho);
    }
  return false;
}

/* The sine of a term is NaN just where the term is not finite. */
static bool blames_node(inquest *in, int node, const char *key, const char *field) {
  vp_graph *g = &in->simulation->system->formulas.graph;
  char where[64];
  const int probe = vp_call(g, VP_OP_SIN, node);
  return isnan(vp_gauge_locate(in->simulation, probe, where, sizeof where)) &&
         CONCLUDE(in,
                  "The %s%s%s is not finite at %s; keep its divisors, roots and logarithms away "
                  "from zero",
                  key, field ? " of " : "", field ? field : "", where);
}

static bool blames_term(inquest *in) {
  vp_system *system = in->simulation->system;
  const vp_tissue *tissue = system->tissue;
  const char *keys[] = {"active_stress", "tether", "drag", "force", "force"};
  const int terms[] = {tissue->active_stress, tissue->tether, tissue->drag, tissue->force[0],
                       tissue->force[1]};
  for (size_t i = 0; i < sizeof terms / sizeof *terms; i++)
    if (blames_node(in, vp_write_term(system, terms[i], VP_CENTRES), keys[i], NULL))
      return true;
  for (int i = 0; i < system->fields; i++) {
    const vp_species *species = &tissue->fields[i];
    if (blames_node(in, system->field[i].source, "source", species->name) ||
        blames_node(in, vp_write_term(system, species->diffusion, VP_CENTRES), "diffusion",
                    species->name))
      return true;
    for (int b = 0; b < system->fields; b++)
      if (blames_node(in, vp_write_term(system, species->taxis[b], VP_CENTRES), "taxis",
                      species->name))
        return true;
  }
  return false;
}

static bool blames_edge(inquest *in) {
  vp_system *system = in->simulation->system;
  vp_formulas *f = &system->formulas;
  const vp_state state = vp_integrator_state(&in->simulation->integrator);
  /* The run has stopped just short of the trouble. */
  f->knobs[VP_KNOB_TIME] *= 1 + 1e-6;
  f->knobs[VP_KNOB_ONSET] = 1;
  for (int side = 0; side < 4; side++) {
    const vp_edge_parts *edge = &system->edges[side];
    for (int i = -2; i < system->fields; i++) {
      const int node = i == -2 ? edge->load : i == -1 ? edge->displacement : edge->values[i];
      const int on_edge =
          vp_graph_apply(&f->graph, VP_OP_GATE, edge->mask, node < 0 ? VP_ZERO : node);
      if (!isfinite(vp_system_number(system, state, vp_sum(f, on_edge, vp_faces(side / 2)))))
        return CONCLUDE(in,
                        "The %s edge's %s%s is not finite then; keep its divisors, roots and "
                        "logarithms away from zero",
                        vp_side_words[side],
                        i == -2   ? "load"
                        : i == -1 ? "displacement"
                                  : "value of ",
                        i < 0 ? "" : system->tissue->fields[i].name);
    }
  }
  return false;
}

static bool vanishes(const inquest *in, int term) {
  vp_system *system = in->simulation->system;
  const int node = vp_scale(&system->formulas.graph, -1, vp_write_term(system, term, VP_CENTRES));
  return vp_gauge_locate(in->simulation, node, NULL, 0) == 0;
}

/* Shear is borne on the cells' corners, but not on a free edge. */
static bool blames_grid(inquest *in) {
  const vp_system *system = in->simulation->system;
  bool is_thin = false;
  for (int side = 0; side < 4 && system->axes == 2; side++)
    is_thin |= system->edges[side].matrix == VP_EDGE_FREE && system->grid.cells[side / 2] == 1;
  return is_thin && CONCLUDE(in, "A plate that is one cell thick may not resist shear at a free "
                                 "edge, so u is undetermined; use at least two cells each way");
}

static bool blames_hold(inquest *in) {
  const vp_system *system = in->simulation->system;
  const vp_tissue *tissue = system->tissue;
  return !tissue->is_paper && system->mechanics.is_held && system->mechanics.mode_count > 0 &&
         vanishes(in, tissue->tether) && vanishes(in, tissue->drag) &&
         CONCLUDE(in, "The tether and the drag are zero everywhere, and the edges let the matrix "
                      "slide, so u is undetermined; keep one of them above zero, or fix an edge");
}

/* NOLINTNEXTLINE(misc-no-recursion): a law's depth is limited. */
static unsigned law_reads(const vp_tissue *tissue, const vp_law *law) {
  const int term = vp_tissue_modulus(tissue, law);
  unsigned reads = term < 0 ? 0 : tissue->reads[term];
  for (size_t i = 0; i < law->count; i++)
    reads |= law_reads(tissue, law->parts[i]);
  return reads;
}

static bool blames_softening(inquest *in) {
  const vp_tissue *tissue = in->simulation->system->tissue;
  const bool strains = tissue->law && law_reads(tissue, tissue->law) & VP_READS(VP_IN_DILATION);
  return strains &&
         CONCLUDE(in, "A modulus depends on the dilation, and has probably softened until "
                      "no strain bears the stress; try a smaller load or active stress");
}

static bool blames_modulus(inquest *in) {
  vp_system *system = in->simulation->system;
  const int modulus = system->mechanics.least_modulus;
  char where[64];
  if (!system->is_network)
    return false;
  const double least = vp_gauge_locate(in->simulation, modulus, where, sizeof where);
  return !(least > LOST_MODULUS * in->simulation->initial_modulus) &&
         CONCLUDE(in,
                  "A modulus of the law has come to %.3g, at %s; a spring or a dashpot must stay "
                  "above zero",
                  least, where);
}

static bool has_own_terms(const vp_simulation *simulation) {
  bool has = !simulation->system->tissue->is_paper;
  for (int term = 0; term < VP_TERM_COUNT && !has; term++)
    has = vp_model_term_text(simulation->model, (vp_term)term) != NULL;
  return has;
}

static const char *remedy(const inquest *in) {
  return in->simulation->system->tissue->is_paper
             ? "try a smaller tau, or a larger s, beta or stiffness"
             : "try a weaker active stress, or a stiffer matrix";
}

static bool blames_growth(inquest *in) {
  const vp_simulation *simulation = in->simulation;
  const vp_tissue *tissue = simulation->system->tissue;
  for (int i = 0; i < tissue->field_count; i++) {
    const vp_extent now = vp_field_extent(simulation, i);
    const double size = now.high > -now.low ? now.high : now.low;
    const double was = tissue->is_paper
                           ? fmax(simulation->initial.scale[0], simulation->initial.scale[1])
                           : simulation->initial.scale[i];
    if (!(fabs(size) > BLOW_UP * was))
      continue;
    if (!tissue->is_paper)
      return CONCLUDE(
          in, "The field %s is blowing up, to %.3g; check that the tissue's terms bound its growth",
          tissue->fields[i].name, size);
    return CONCLUDE(in, "The %s density is blowing up, to %.3g; %s%s",
                    i == VP_FIELD_N ? "cell" : "matrix", size,
                    has_own_terms(simulation) ? "check that the model's own terms bound its growth"
                                              : "traction is collapsing the matrix: ",
                    has_own_terms(simulation) ? "" : remedy(in));
  }
  return false;
}

/* Each field in turn at its highest, with the others at their means. */
static bool blames_pole(inquest *in) {
  const vp_simulation *simulation = in->simulation;
  const vp_system *system = simulation->system;
  double state[VP_MAX_FIELDS];
  for (int i = 0; i < system->fields; i++)
    state[i] = vp_array_mean(&system->grid, vp_field_values(simulation, i));
  for (int i = system->fields - 1; i >= 0 && system->axes > 0; i--) {
    const double mean = state[i];
    state[i] = vp_field_extent(simulation, i).high;
    if (vp_model_has_pole(simulation->model, system->grid.dim, state, NULL))
      return CONCLUDE(in,
                      "Where %s is %.3g, the matrix cannot resist the cells' traction even for an "
                      "instant: the dispersion relation is singular there; %s",
                      system->tissue->fields[i].name, state[i], remedy(in));
    state[i] = mean;
  }
  return false;
}

static void describe_ranges(const vp_simulation *simulation, char *text, size_t size) {
  const int count = simulation->system->fields;
  for (size_t used = 0, i = 0; i < (size_t)count && used < size; i++) {
    const vp_extent c = vp_field_extent(simulation, (int)i);
    used += (size_t)snprintf(text + used, size - used, "%s%s from %g to %g",
                             i == 0               ? ""
                             : (int)i + 1 < count ? ", "
                                                  : " and ",
                             simulation->system->tissue->fields[i].name, c.low, c.high);
  }
}

static bool find_cause(inquest *in) {
  const vp_simulation *simulation = in->simulation;
  const bool is_paper = simulation->system->tissue->is_paper;
  char deficit[192], ranges[320] = "";
  describe_ranges(simulation, ranges, sizeof ranges);
  if ((is_paper ? blames_paper_term(in) : blames_term(in)) || blames_edge(in) ||
      blames_modulus(in) || blames_hold(in))
    return true;
  if (describe_deficit(simulation, deficit, sizeof deficit))
    return CONCLUDE(in, "The density %s", deficit);
  if (blames_growth(in))
    return true;
  if (in->outcome == VP_NOT_FINITE && has_own_terms(simulation))
    return CONCLUDE(in,
                    "One of the model's own terms is probably leaving its domain, with %s; guard "
                    "its divisors, roots and logarithms",
                    ranges);
  const double grip =
      vp_system_number(simulation->system, vp_integrator_state(&simulation->integrator),
                       vp_write_grip(simulation->system));
  if (fabs(grip) < LOST_GRIP)
    return CONCLUDE(in, "The strain is so large that %s; %s", vp_no_grip(simulation), remedy(in));
  if (blames_pole(in) || blames_grid(in))
    return true;
  if (in->outcome == VP_STALLED)
    return CONCLUDE(
        in,
        "The Krylov iteration does not converge, and KLU does not fit in memory; use fewer cells");
  if (in->outcome == VP_UNSOLVABLE)
    return CONCLUDE(in,
                    "Some motion meets no resistance, so u is undetermined; give the law a shear "
                    "stiffness or viscosity, or make %s positive",
                    is_paper ? "s and rho" : "the tether or the drag");
  if (blames_softening(in))
    return true;
  if (vp_start_is_sharp(simulation))
    return CONCLUDE(in,
                    "The initial rho is too sharp: its long-range traction, from beta times its "
                    "Laplacian, is %.3g times the local one, and grows with the cells. Smooth rho "
                    "over a length of about sqrt(beta) = %.2g, with a tanh in place of a step, or "
                    "vp.noise{ modes = 8 } in place of plain noise",
                    simulation->initial_sharpness,
                    sqrt(vp_model_parameters(simulation->model)->beta));
  if (vp_rough_field(simulation))
    return CONCLUDE(in,
                    "The field %s varies sharply from one cell to the next; use more cells, a "
                    "larger %s, or a smoother start",
                    vp_rough_field(simulation), is_paper ? "D" : "diffusion");
  if (simulation->system->axes == 0)
    return CONCLUDE(in, "A term probably has a pole or a jump nearby, with %s", ranges);
  return CONCLUDE(in,
                  "Traction is probably overwhelming the matrix somewhere, with %s; use more "
                  "cells, which mends this if a narrow gap is the cause, or %s",
                  ranges, remedy(in));
}

vp_status vp_simulation_explain(const vp_simulation *simulation, vp_outcome outcome,
                                const char *symptom, vp_error *error) {
  const double t = vp_integrator_reached(&simulation->integrator);
  if (outcome == VP_OUT_OF_MEMORY)
    return vp_fail(error, VP_NO_MEMORY, "out of memory at t = %.6g; use fewer cells", t);
  inquest in = {simulation, outcome, ""};
  (void)find_cause(&in);
  return vp_fail(error, VP_FAILED, "the simulation failed at t = %.6g: %s. %s", t, symptom,
                 in.text);
}
