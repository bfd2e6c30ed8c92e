/* The coefficients of the preconditioner's equations. Lengths are in the levels' unit. */
#include "linear/preconditioner.h"

#include "scheme/equations.h"
#include "term/derivative.h"

#include <math.h>

/* An anchor is at most this part of the stiffness against the longest wave. */
static const double ANCHOR = 0.1;

/* The profile's floor, as a part of the largest value. */
static const double PROFILE_FLOOR = 1e-4;

/* Growth faster than cj would make a mass negative. It is kept to this part of cj. */
static const double LEAST_MASS = 0.25;

/* What the survey finds: of the mechanics, and then of each field. */
enum {
  SHEAR,
  BULK,
  HOLD,
  LEAST_HOLD,
  SOFT_SHEAR,
  MODE_WEIGHT,
  MECHANICS_FACTS = MODE_WEIGHT + VP_MAX_MODES
};
enum { DIFFUSION, FAR_DIFFUSION, DRIFT, FIELD_FACTS };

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
enum { KNOB_PER_SCALE, KNOB_SLOPE, KNOB_FLOOR, FIELD_KNOBS };

enum { MOST_RESULTS = 10 + (VP_MAX_COEFFICIENTS + 1) * VP_MAX_FIELDS };

typedef struct {
  vp_preconditioner *p;
  vp_system *system;
  vp_formulas *f;
  vp_graph *g;
  int count;
  vp_result results[MOST_RESULTS];
} writer;

static void give(writer *w, float *to, int node) {
  w->results[w->count++] =
      (vp_result){node, VP_TO_SINGLE, .single = to, .mesh = &w->p->levels.at[0].grid};
}

static void report(writer *w, int node) {
  w->results[w->count] = (vp_result){node, VP_TO_NUMBER, .index = w->count};
  w->count++;
}

static int larger(vp_graph *g, int a, int b) {
  return vp_graph_apply(g, VP_OP_MAX, a, b);
}

static int add_knobs(vp_formulas *f, int count) {
  const int first = f->knob_count;
  for (int i = 0; i < count; i++)
    (void)vp_formulas_add_knob(f);
  return f->graph.failed ? 0 : first;
}

/* cj less the rate at which a field makes more of itself. */
static int storage(writer *w, int field) {
  const vp_field_parts *parts = &w->system->field[field];
  return vp_sub(w->g, vp_knob(w->f, VP_KNOB_CJ),
                vp_graph_derivative(w->g, parts->source, parts->value));
}

static int least_storage(writer *w) {
  return vp_scale(w->g, LEAST_MASS, vp_knob(w->f, VP_KNOB_CJ));
}

/* One whose Laplacian σₐ reads comes first. */
static int choose_partner(writer *w) {
  const vp_system *system = w->system;
  int partner = -1;
  for (int i = 0; i < system->fields && system->axes > 0; i++) {
    const vp_species *species = &system->tissue->fields[i];
    if (!species->carried || species->diffusion != VP_ZERO ||
        species->long_range_diffusion != VP_ZERO)
      continue;
    if (vp_graph_derivative(w->g, system->mechanics.active, system->field[i].laplacian) != VP_ZERO)
      return i;
    if (partner < 0 &&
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
              larger(g, storage(w, p->partner), least_storage(w))));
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

static vp_sides held_sides(const vp_system *system, int field) {
  vp_sides held = 0;
  for (int side = 0; side < 2 * system->grid.dim && field >= 0; side++)
    held |= (vp_sides)(system->edges[side].values[field] >= 0) << side;
  return held;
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

static void write_mechanics(writer *w) {
  vp_preconditioner *p = w->p;
  p->knobs = add_knobs(w->f, MECHANICS_KNOBS);
  p->unit_knob = p->knobs + KNOB_UNIT;
  p->splits = splits(w);
  (p->splits ? write_split : write_body)(w);
}

/* With δc = profile · x, a face's flux is forward · x below − backward · x above. The smaller of
 * the two spreads x and the rest carries it, while the row's sum is its mass. */
static void write_transport(writer *w, int i, int profile) {
  vp_graph *g = w->g;
  const vp_grid *grid = &w->system->grid;
  const vp_field_solver *solver = &w->p->fields[i];
  const int per_scale = vp_knob(w->f, solver->knobs + KNOB_PER_SCALE);
  float *const *c = solver->equation.coefficients[0];
  int mass = vp_mul(g, storage(w, i), profile);
  for (int axis = 0; axis < grid->dim; axis++) {
    const vp_transport *t = &w->system->field[i].transport[axis];
    const int forward = vp_mul(g, vp_graph_derivative(g, t->flux, t->below),
                               vp_near_faces(w->f, VP_BELOW, axis, profile));
    const int backward = vp_mul(g, vp_scale(g, -1, vp_graph_derivative(g, t->flux, t->above)),
                                vp_near_faces(w->f, VP_ABOVE, axis, profile));
    const int factor = vp_scale(g, grid->cells[axis] > 1 ? 1 / grid->spacing[axis] : 0, per_scale);
    give(w, c[VP_SPREAD + axis],
         vp_mul(g, factor, larger(g, vp_graph_apply(g, VP_OP_MIN, forward, backward), VP_ZERO)));
    give(w, c[VP_DRIFT + axis], vp_mul(g, factor, vp_sub(g, forward, backward)));
    mass = vp_add(g, mass, vp_near_centres(w->f, VP_SLOPE, axis, vp_sub(g, forward, backward)));
  }
  give(w, c[VP_MASS], vp_mul(g, per_scale, larger(g, mass, vp_mul(g, least_storage(w), profile))));
}

/* The second unknown is the first's Laplacian. A negative diffusion is left out. */
static void write_long_range(writer *w, int i, int far) {
  vp_graph *g = w->g;
  const vp_levels *levels = &w->p->levels;
  const int per_scale = vp_knob(w->f, w->p->fields[i].knobs + KNOB_PER_SCALE);
  float *const *c = w->p->fields[i].equation.coefficients[0];
  give(w, c[VP_MASS], vp_mul(g, per_scale, larger(g, storage(w, i), least_storage(w))));
  give(w, c[VP_REACH],
       vp_mul(g, vp_scale(g, pow(levels->unit, -4), per_scale), larger(g, far, VP_ZERO)));
  give(w, c[VP_STORE], VP_ONE);
  for (int axis = 0; axis < w->system->grid.dim; axis++)
    give(w, c[VP_CARRY + axis], vp_graph_number(g, levels->at[0].stiffness[axis]));
}

static void write_field(writer *w, int i) {
  vp_preconditioner *p = w->p;
  vp_field_solver *solver = &p->fields[i];
  const int far =
      vp_write_term(w->system, w->system->tissue->fields[i].long_range_diffusion, VP_CENTRES);
  solver->knobs = add_knobs(w->f, FIELD_KNOBS);
  solver->profile = vp_level_field(p->levels.at, &p->arena);
  vp_equation_init(&solver->equation, far == VP_ZERO ? &vp_transport_form : &vp_coupled_form,
                   VP_CENTRED, &p->levels, &p->arena);
  solver->equation.held = held_sides(w->system, i);
  const int profile = vp_add(
      w->g, vp_mul(w->g, vp_knob(w->f, solver->knobs + KNOB_SLOPE), w->system->field[i].value),
      vp_knob(w->f, solver->knobs + KNOB_FLOOR));
  give(w, solver->profile, profile);
  if (far == VP_ZERO)
    write_transport(w, i, profile);
  else
    write_long_range(w, i, far);
}

static void write_survey(writer *w) {
  vp_system *system = w->system;
  const vp_mechanics *m = &system->mechanics;
  report(w, vp_sum(w->f, modulus_of(w, m->shear_modulus), VP_CENTRES));
  report(w, vp_sum(w->f, modulus_of(w, m->bulk_modulus), VP_CENTRES));
  report(w, vp_sum(w->f, m->hold, VP_CENTRES));
  report(w, vp_least(w->f, m->hold, VP_CENTRES));
  report(w, vp_least(w->f, modulus_of(w, m->shear_modulus), VP_CENTRES));
  for (int mode = 0; mode < VP_MAX_MODES; mode++)
    report(w, m->modes[mode].weight);
  for (int i = 0; i < system->fields; i++) {
    const vp_species *species = &system->tissue->fields[i];
    int drift = VP_ZERO;
    for (int axis = 0; axis < system->grid.dim && i != w->p->partner; axis++)
      drift = larger(w->g, drift,
                     vp_greatest(w->f,
                                 vp_graph_apply(w->g, VP_OP_ABS,
                                                system->field[i].transport[axis].drift, VP_ZERO),
                                 vp_faces(axis)));
    report(w, vp_greatest(w->f, vp_write_term(system, species->diffusion, VP_CENTRES), VP_CENTRES));
    report(w, vp_greatest(w->f, vp_write_term(system, species->long_range_diffusion, VP_CENTRES),
                          VP_CENTRES));
    report(w, drift);
  }
}

/* A field's row of r − J x, where x is what has been found before it. */
static bool compile_poses(vp_preconditioner *p, vp_jacobian *jacobian) {
  vp_system *system = jacobian->system;
  bool known[VP_MAX_FIELDS + 2] = {false};
  for (int i = 0; i < system->visible.fields; i++)
    known[i] = i >= system->fields || i == p->partner;
  for (int i = 0; i < system->fields; known[i++] = true) {
    if (i == p->partner)
      continue;
    vp_result row = {system->unknowns[i].equation, VP_TO_SINGLE, .single = p->levels.at[0].b[0],
                     .mesh = &p->levels.at[0].grid};
    vp_jacobian_vary(system, (vp_variation){.varies = known}, 1, &row);
    row.node = vp_sub(&system->formulas.graph, vp_array(system, VP_TARGET, i), row.node);
    p->fields[i].pose = vp_jacobian_compile(jacobian, 1, &row);
    if (!p->fields[i].pose)
      return false;
  }
  return true;
}

bool vp_preconditioner_init(vp_preconditioner *p, vp_jacobian *jacobian) {
  vp_system *system = jacobian->system;
  writer w = {p, system, &system->formulas, &system->formulas.graph, .count = 0};
  p->jacobian = jacobian;
  p->partner = choose_partner(&w);
  vp_levels_init(&p->levels, &system->grid, &p->arena);
  if (system->axes > 0)
    write_mechanics(&w);
  for (int i = 0; i < system->fields; i++)
    if (i != p->partner)
      write_field(&w, i);
  if (p->arena.failed)
    return false;
  p->coefficients = vp_program_compile(w.f, w.count, w.results, NULL);
  w.count = 0;
  write_survey(&w);
  p->survey = vp_program_compile(w.f, w.count, w.results, NULL);
  return p->coefficients && p->survey && compile_poses(p, jacobian);
}

void vp_preconditioner_free(vp_preconditioner *p) {
  vp_program_free(p->survey);
  vp_program_free(p->coefficients);
  for (int i = 0; i < VP_MAX_FIELDS; i++)
    vp_program_free(p->fields[i].pose);
  vp_arena_free(&p->arena);
}

/* ---- At each setting up ---- */

static vp_extent extent_of(const vp_preconditioner *p, int field) {
  const vp_system *system = p->jacobian->system;
  return vp_array_extent(&system->grid, VP_CENTRES, p->jacobian->at.y + vp_array_at(system, field));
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

static void scale_mechanics(vp_preconditioner *p, const double *facts) {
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

static void scale_field(vp_preconditioner *p, int i, const double *facts) {
  vp_system *system = p->jacobian->system;
  const vp_species *species = &system->tissue->fields[i];
  vp_field_solver *solver = &p->fields[i];
  const double area = p->levels.unit * p->levels.unit, diffusion = fmax(facts[DIFFUSION], 0);
  solver->scale = p->cj + (diffusion + fmax(facts[FAR_DIFFUSION], 0) / area) / area;
  solver->equation.constant = (float)(diffusion / area / solver->scale);
  const bool is_relative = !species->is_signed && species->diffusion != VP_ZERO &&
                           solver->equation.form == &vp_transport_form;
  const vp_extent c = is_relative ? extent_of(p, i) : (vp_extent){0, 0};
  double *knobs = system->formulas.knobs + solver->knobs;
  knobs[KNOB_PER_SCALE] = 1 / solver->scale;
  knobs[KNOB_SLOPE] = c.high > 1e-100 ? 1 / c.high : 0;
  knobs[KNOB_FLOOR] = (c.high > 1e-100 ? PROFILE_FLOOR : 1) + fmax(0, -c.low * knobs[KNOB_SLOPE]);
}

/* How far a field's source is felt within a step. */
static double reach_of(const vp_preconditioner *p, const double *facts) {
  const double time = 1 / (LEAST_MASS * p->cj);
  return sqrt(fmax(facts[DIFFUSION], 0) * time) + pow(fmax(facts[FAR_DIFFUSION], 0) * time, 0.25) +
         facts[DRIFT] * time;
}

void vp_preconditioner_set_up(vp_preconditioner *p) {
  const vp_system *system = p->jacobian->system;
  double facts[MECHANICS_FACTS + FIELD_FACTS * VP_MAX_FIELDS];
  vp_run run = vp_run_at(p->jacobian->at);
  run.numbers = facts;
  run.scale = 1;
  p->cj = p->jacobian->cj;
  vp_program_run(p->survey, &run);
  if (system->axes > 0)
    scale_mechanics(p, facts);
  for (int i = 0; i < system->fields; i++)
    if (i != p->partner)
      scale_field(p, i, facts + MECHANICS_FACTS + FIELD_FACTS * i);
  vp_program_run(p->coefficients, &run);

  const double least_hold = fmax(facts[LEAST_HOLD], 0) + p->shear_anchor;
  if (system->axes > 0 && !p->splits)
    vp_body_prepare(&p->body);
  for (int axis = 0; axis < system->axes && p->splits; axis++)
    vp_equation_coarsen(&p->shear[axis], &p->levels, sqrt(p->shear_modulus / least_hold));
  if (p->splits)
    vp_equation_coarsen(&p->dilation, &p->levels,
                        p->partner >= 0 ? INFINITY
                                        : sqrt((p->shear_modulus + p->bulk_modulus) / least_hold));
  for (int i = 0; i < system->fields; i++)
    if (i != p->partner)
      vp_equation_coarsen(&p->fields[i].equation, &p->levels,
                          reach_of(p, facts + MECHANICS_FACTS + FIELD_FACTS * i));
}
