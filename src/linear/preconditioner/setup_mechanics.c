/* The coefficients of the preconditioner's equations for the mechanics. */
#include "linear/preconditioner/setup.h"

#include "scheme/equations.h"
#include "term/derivative.h"

#include <math.h>

/* An anchor is at most this part of the stiffness against the longest wave. */
static const double ANCHOR = 0.1;

enum {
  KNOB_UNIT,
  KNOB_SHEAR_ANCHOR,
  KNOB_DILATION_ANCHOR,
  KNOB_PER_SHEAR,
  KNOB_PER_DILATION,
  KNOB_PARTNER,
  KNOB_HOLD,
  MECHANICS_KNOBS
};

/* One whose Laplacian σₐ reads comes first. Any other is left to its reaction, if it has one. */
int vp_choose_partner(writer *w) {
  const vp_system *system = w->system;
  int partner = -1;
  for (int i = 0; i < system->fields && system->axes > 0; i++) {
    if (!system->tissue->fields[i].carried || vp_spreads(w, i))
      continue;
    if (vp_graph_derivative(w->g, system->mechanics.active, system->field[i].laplacian) != VP_ZERO)
      return i;
    if (partner < 0 && vp_reactants_of(w->p, i) == 1 &&
        vp_graph_derivative(w->g, system->mechanics.active, system->field[i].value) != VP_ZERO)
      partner = i;
  }
  return partner;
}

/* The partner's pull, reach and store, in that order. */
static void write_answer(writer *w, int per_pull, float *const *c) {
  vp_graph *g = w->g;
  const vp_preconditioner *p = w->p;
  const vp_field_parts *field = &w->system->field[p->partner];
  const int active = w->system->mechanics.active;
  give(w, c[0], vp_mul(g, per_pull, vp_graph_derivative(g, active, field->value)));
  give(w, c[1],
       vp_mul(g, vp_scale(g, 1 / (p->levels.unit * p->levels.unit), per_pull),
              larger(g, vp_graph_derivative(g, active, field->laplacian), VP_ZERO)));
  give(w, c[2],
       vp_mul(g, vp_div(g, VP_ONE, vp_knob(w->f, VP_KNOB_CJ)),
              larger(g, vp_storage(w, p->partner), vp_least_storage(w))));
}

static void write_partner(writer *w, int per_scale) {
  vp_graph *g = w->g;
  const vp_preconditioner *p = w->p;
  const vp_field_parts *field = &w->system->field[p->partner];
  const int size = vp_knob(w->f, p->knobs + KNOB_PARTNER);
  const double per_area = 1 / (p->levels.unit * p->levels.unit);
  float *const *c = p->dilation.coefficients[0];
  write_answer(w, vp_scale(g, per_area, vp_mul(g, per_scale, size)), c + VP_PULL);
  for (int axis = 0; axis < w->system->axes; axis++) {
    const vp_transport *t = &field->transport[axis];
    const int factor = vp_div(g, vp_graph_number(g, p->levels.at[0].stiffness[axis]), size);
    give(w, c[VP_CARRY + axis], vp_mul(g, factor, vp_graph_derivative(g, t->flux, t->drift)));
  }
}

/* Where the hold vanishes, a trace of it keeps the coarsest level regular. */
static int screening(writer *w, int hold, int anchor, int per_scale) {
  const int knobs = w->p->knobs;
  const int mass = vp_mul(w->g, vp_knob(w->f, knobs + per_scale),
                          vp_add(w->g, larger(w->g, hold, VP_ZERO), vp_knob(w->f, knobs + anchor)));
  return larger(w->g, mass, vp_graph_number(w->g, 1e-15));
}

static bool splits(writer *w) {
  const vp_system *system = w->system;
  const vp_mechanics *m = &system->mechanics;
  bool plain =
      !((vp_traits(w->f, m->shear_modulus) | vp_traits(w->f, m->bulk_modulus)) & VP_ON_PLACE);
  for (int side = 0; side < 2 * system->grid.dim; side++)
    plain = plain && system->edges[side].matrix != VP_EDGE_FIXED &&
            !system->grid.moves[side / 2][side % 2];
  return plain && !held_sides(system, w->p->partner);
}

/* On a line, where no shear is left to bear the rest, half the stiffness stays out of the pressure.
 */
static int modulus_of(writer *w, int modulus) {
  return w->system->space == 1 ? vp_scale(w->g, 0.5, w->system->mechanics.bulk_modulus) : modulus;
}

/* The pressure's row is divided by the stiffness, so that its defects are strains, whose averages
 * mean something across a jump. */
static void write_body(writer *w) {
  vp_graph *g = w->g;
  vp_preconditioner *p = w->p;
  const vp_system *system = w->system;
  const vp_mechanics *m = &system->mechanics;
  p->body.unknowns = p->partner < 0 ? VP_BODY_PARTNER : VP_BODY_UNKNOWNS;
  p->body.held = held_sides(system, p->partner);
  for (int side = 0; side < 4; side++)
    p->body.edges[side] = system->edges[side].matrix;
  vp_body_init(&p->body, &p->levels, &p->arena);
  if (p->arena.failed)
    return;
  float *const *c = p->body.at->given;
  const double area = p->levels.unit * p->levels.unit;
  const int per_scale = vp_scale(g, 1 / area, vp_knob(w->f, p->knobs + KNOB_PER_SHEAR));
  const int shear = modulus_of(w, m->shear_modulus), bulk = modulus_of(w, m->bulk_modulus);
  const int hold = vp_scale(g, area, vp_knob(w->f, p->knobs + KNOB_HOLD));
  const int per_stiffness = vp_div(
      g, VP_ONE, vp_add(g, vp_add(g, shear, hold), vp_graph_apply(g, VP_OP_ABS, bulk, VP_ZERO)));
  give(w, c[VP_BODY_HOLD], screening(w, m->hold, KNOB_SHEAR_ANCHOR, KNOB_PER_SHEAR));
  for (int axis = 0; axis < system->axes; axis++) {
    give(w, p->body.at->hold[axis],
         screening(w, m->hold_on[axis], KNOB_SHEAR_ANCHOR, KNOB_PER_SHEAR));
    w->results[w->count - 1].place = vp_faces(axis);
  }
  give(w, c[VP_BODY_SHEAR], vp_mul(g, per_scale, shear));
  give(w, c[VP_BODY_COMPLIANCE], vp_div(g, per_stiffness, per_scale));
  give(w, c[VP_BODY_BULK], vp_mul(g, per_stiffness, bulk));
  if (p->partner < 0)
    return;
  const vp_field_parts *field = &system->field[p->partner];
  const int size = vp_knob(w->f, p->knobs + KNOB_PARTNER), value = vp_div(g, field->value, size);
  p->body.is_signed = system->tissue->fields[p->partner].is_signed;
  write_answer(w, vp_mul(g, per_stiffness, size), c + VP_BODY_PULL);
  give(w, c[VP_BODY_DENSITY], p->body.is_signed ? value : larger(g, value, VP_ZERO));
}

static void write_split(writer *w) {
  vp_preconditioner *p = w->p;
  const vp_mechanics *m = &w->system->mechanics;
  p->hold = vp_level_field(p->levels.at, &p->arena);
  give(w, p->hold, screening(w, m->hold, KNOB_SHEAR_ANCHOR, KNOB_PER_SHEAR));
  for (int axis = 0; axis < w->system->axes; axis++) {
    vp_equation_init(&p->shear[axis], &vp_screened_form, axis, &p->levels, &p->arena);
    p->y[axis] = vp_level_field(p->levels.at, &p->arena);
    give(w, p->shear[axis].coefficients[0][VP_MASS],
         screening(w, m->hold_on[axis], KNOB_SHEAR_ANCHOR, KNOB_PER_SHEAR));
  }
  vp_equation_init(&p->dilation, p->partner < 0 ? &vp_screened_form : &vp_coupled_form, VP_CENTRED,
                   &p->levels, &p->arena);
  give(w, p->dilation.coefficients[0][VP_MASS],
       screening(w, m->hold, KNOB_DILATION_ANCHOR, KNOB_PER_DILATION));
  if (p->partner >= 0)
    write_partner(w, vp_knob(w->f, p->knobs + KNOB_PER_DILATION));
}

void vp_mechanics_write_coefficients(writer *w) {
  vp_preconditioner *p = w->p;
  p->knobs = add_knobs(w->f, MECHANICS_KNOBS);
  p->unit_knob = p->knobs + KNOB_UNIT;
  p->splits = splits(w);
  (p->splits ? write_split : write_body)(w);
}

void vp_mechanics_write_survey(writer *w) {
  vp_system *system = w->system;
  const vp_mechanics *m = &system->mechanics;
  report(w, vp_sum(w->f, modulus_of(w, m->shear_modulus), VP_CENTRES));
  report(w, vp_sum(w->f, modulus_of(w, m->bulk_modulus), VP_CENTRES));
  report(w, vp_sum(w->f, m->hold, VP_CENTRES));
  int least = vp_least(w->f, m->hold_on[0], VP_X_FACES);
  if (system->axes > 1)
    least = vp_graph_apply(w->g, VP_OP_MIN, least, vp_least(w->f, m->hold_on[1], VP_Y_FACES));
  report(w, least);
  report(w, vp_least(w->f, modulus_of(w, m->shear_modulus), VP_CENTRES));
  for (int mode = 0; mode < VP_MAX_MODES; mode++)
    report(w, m->modes[mode].weight);
}

/* Only a rigid mode needs one. A body may bend, which is the easier the more slender it is. */
static double body_anchor(const vp_system *system, const double *facts) {
  const vp_grid *grid = &system->grid;
  const double longest = vp_grid_longest_side(grid), wave = M_PI / longest;
  const double slender =
      fmin(vp_grid_length(grid, 0), vp_grid_length(grid, grid->dim - 1)) / longest;
  const double stiffness = facts[SOFT_SHEAR] * wave * wave * fmax(slender * slender, 0.01);
  return system->mechanics.mode_count > 0 ? fmax(0, ANCHOR * stiffness - facts[HOLD]) : 0;
}

void vp_mechanics_scale(vp_preconditioner *p, const double *facts) {
  vp_system *system = p->jacobian->system;
  const double area = p->levels.unit * p->levels.unit, shear = facts[SHEAR], hold = facts[HOLD];
  const double longest_wave = 2 * M_PI / vp_grid_longest_side(&system->grid);
  p->shear_modulus = shear;
  p->bulk_modulus = facts[BULK];
  p->shear_anchor = fmax(0, ANCHOR * shear * longest_wave * longest_wave - hold);
  p->dilation_anchor = fmax(
      p->shear_anchor, ANCHOR * (shear + p->bulk_modulus) * longest_wave * longest_wave - hold);
  if (!p->splits)
    p->shear_anchor = p->dilation_anchor = body_anchor(system, facts);
  const double middle_wave = sqrt(longest_wave / p->levels.unit);
  p->pressure_unit = 2 * ((hold + p->shear_anchor) / middle_wave + shear * middle_wave);
  p->shear_scale = hold + p->shear_anchor + shear / area;
  p->dilation_scale = hold + p->dilation_anchor + fabs(shear + p->bulk_modulus) / area;
  p->contrast =
      (fabs(hold) + shear / area) / (fmax(facts[LEAST_HOLD], 0) + facts[SOFT_SHEAR] / area);
  for (int m = 0; m < VP_MAX_MODES; m++)
    p->mode_weight[m] = facts[MODE_WEIGHT + m];
  const vp_extent partner = p->partner < 0 ? (vp_extent){0, 0} : extent_of(p, p->partner);
  p->partner_size = fmax(partner.high, -partner.low) > 0 ? fmax(partner.high, -partner.low) : 1;
  for (int axis = 0; axis < system->axes; axis++)
    p->shear[axis].constant = (float)(shear / area / p->shear_scale);
  p->dilation.constant = (float)((shear + p->bulk_modulus) / area / p->dilation_scale);

  double *knobs = system->formulas.knobs + p->knobs;
  knobs[KNOB_UNIT] = p->pressure_unit;
  knobs[KNOB_SHEAR_ANCHOR] = p->shear_anchor;
  knobs[KNOB_DILATION_ANCHOR] = p->dilation_anchor;
  knobs[KNOB_PER_SHEAR] = 1 / p->shear_scale;
  knobs[KNOB_PER_DILATION] = 1 / p->dilation_scale;
  knobs[KNOB_PARTNER] = p->partner_size;
  knobs[KNOB_HOLD] = fabs(hold);
}

void vp_mechanics_coarsen(vp_preconditioner *p, const double *facts) {
  if (!p->splits) {
    vp_body_prepare(&p->body);
    return;
  }
  const double least_hold = fmax(facts[LEAST_HOLD], 0) + p->shear_anchor;
  for (int axis = 0; axis < p->jacobian->system->axes; axis++)
    vp_equation_coarsen(&p->shear[axis], &p->levels, sqrt(p->shear_modulus / least_hold));
  vp_equation_coarsen(&p->dilation, &p->levels,
                      p->partner >= 0 ? INFINITY
                                      : sqrt((p->shear_modulus + p->bulk_modulus) / least_hold));
}
