/* The coefficients of the preconditioner's equations for the fields. */
#include "linear/preconditioner/setup.h"

#include "scheme/equations.h"
#include "term/derivative.h"

#include <math.h>

/* The profile's floor, as a part of the largest value. */
static const double PROFILE_FLOOR = 1e-4;

/* A negative diffusion is kept to this part of the one that would make its equation singular. */
static const double NEGATIVE_SHARE = 0.7;

/* Fields are solved for together once two of them react this much faster than cj. */
static const double FAST_REACTION = 4;

enum { KNOB_PER_SCALE, KNOB_SLOPE, KNOB_FLOOR, KNOB_ALONE, KNOB_DIFFUSION, FIELD_KNOBS };

/* The rate at which a field makes more of itself. */
static int growth_of(writer *w, int field) {
  const vp_field_parts *parts = &w->system->field[field];
  return vp_graph_derivative(w->g, parts->source, parts->value);
}

int vp_storage(writer *w, int field) {
  const int share =
      w->p->reactions[field] ? vp_knob(w->f, w->p->fields[field].knobs + KNOB_ALONE) : VP_ONE;
  const int net = vp_sub(w->g, vp_knob(w->f, VP_KNOB_CJ), vp_mul(w->g, share, growth_of(w, field)));
  return larger(w->g, net, vp_scale(w->g, -1, net));
}

int vp_least_storage(writer *w) {
  return vp_scale(w->g, VP_LEAST_MASS, vp_knob(w->f, VP_KNOB_CJ));
}

/* A field also spreads by taxis away from itself, and by a source that reads its Laplacian. */
static int hidden_diffusion(writer *w, int i) {
  const vp_field_parts *parts = &w->system->field[i];
  const int taxis = vp_write_term(w->system, w->system->tissue->fields[i].taxis[i], VP_CENTRES);
  return vp_sub(w->g, vp_graph_derivative(w->g, parts->source, parts->laplacian),
                vp_mul(w->g, taxis, parts->value));
}

static int diffusion_of(writer *w, int i) {
  return vp_add(w->g, vp_write_term(w->system, w->system->tissue->fields[i].diffusion, VP_CENTRES),
                hidden_diffusion(w, i));
}

static int far_diffusion_of(writer *w, int i) {
  const vp_species *species = &w->system->tissue->fields[i];
  const int taxis = vp_write_term(w->system, species->long_range_taxis[i], VP_CENTRES);
  return vp_sub(w->g, vp_write_term(w->system, species->long_range_diffusion, VP_CENTRES),
                vp_mul(w->g, taxis, w->system->field[i].value));
}

bool vp_spreads(writer *w, int field) {
  return diffusion_of(w, field) != VP_ZERO || far_diffusion_of(w, field) != VP_ZERO;
}

int vp_reactants_of(const vp_preconditioner *p, int field) {
  int count = 0;
  for (int i = 0; i < p->jacobian->system->fields; i++)
    count += p->first_reactant[i] == p->first_reactant[field];
  return count;
}

/* Only a field of the transport form can be part of a mixture. */
void vp_gather_reactants(writer *w) {
  vp_preconditioner *p = w->p;
  const vp_system *system = p->jacobian->system;
  for (int first = 0, turn = 0; first < system->fields; first++) {
    vp_reaction found = {.solvers = p->fields};
    for (int i = first; i < system->fields; i++)
      if (p->first_reactant[i] == first && i != p->partner && far_diffusion_of(w, i) == VP_ZERO)
        found.fields[found.mixture.count++] = i;
      else if (p->first_reactant[i] == first)
        p->order[turn++] = i;
    vp_reaction *reaction =
        found.mixture.count > 1 ? vp_arena_take(&p->arena, 1, sizeof found) : NULL;
    if (reaction)
      *reaction = found;
    for (int k = 0; k < found.mixture.count; k++)
      p->reactions[p->order[turn++] = found.fields[k]] = reaction;
  }
}

/* With δc = profile · x, a face's flux is forward · x below − backward · x above. The smaller of
 * the two spreads x and the rest carries it, while the row's sum is its mass. */
static void write_transport(writer *w, int i, int profile) {
  vp_graph *g = w->g;
  const vp_grid *grid = &w->system->grid;
  const vp_field_solver *solver = &w->p->fields[i];
  const int per_scale = vp_knob(w->f, solver->knobs + KNOB_PER_SCALE);
  float *const *c = solver->equation.coefficients[0];
  int mass = vp_mul(g, vp_storage(w, i), profile);
  for (int axis = 0; axis < grid->dim; axis++) {
    const vp_transport *t = &w->system->field[i].transport[axis];
    const int hidden = vp_scale(g, 1 / grid->spacing[axis],
                                vp_near_faces(w->f, VP_MIDDLE, axis, hidden_diffusion(w, i)));
    const int forward = vp_mul(g, vp_add(g, hidden, vp_graph_derivative(g, t->flux, t->below)),
                               vp_near_faces(w->f, VP_BELOW, axis, profile));
    const int backward = vp_mul(g, vp_sub(g, hidden, vp_graph_derivative(g, t->flux, t->above)),
                                vp_near_faces(w->f, VP_ABOVE, axis, profile));
    const int factor = vp_scale(g, grid->cells[axis] > 1 ? 1 / grid->spacing[axis] : 0, per_scale);
    give(w, c[VP_SPREAD + axis],
         vp_mul(g, factor, larger(g, vp_graph_apply(g, VP_OP_MIN, forward, backward), VP_ZERO)));
    give(w, c[VP_DRIFT + axis], vp_mul(g, factor, vp_sub(g, forward, backward)));
    mass = vp_add(g, mass, vp_near_centres(w->f, VP_SLOPE, axis, vp_sub(g, forward, backward)));
  }
  give(w, c[VP_MASS],
       vp_mul(g, per_scale, larger(g, mass, vp_mul(g, vp_least_storage(w), profile))));
}

/* The second unknown is the first's Laplacian. The form's constant is the greatest diffusion,
 * and `pull` takes back what is too much. */
static void write_long_range(writer *w, int i, int far) {
  vp_graph *g = w->g;
  const vp_levels *levels = &w->p->levels;
  const int per_scale = vp_knob(w->f, w->p->fields[i].knobs + KNOB_PER_SCALE);
  float *const *c = w->p->fields[i].equation.coefficients[0];
  const int mass = larger(g, vp_storage(w, i), vp_least_storage(w));
  const int most = vp_scale(
      g, 2, vp_graph_apply(g, VP_OP_SQRT, vp_mul(g, mass, larger(g, far, VP_ZERO)), VP_ZERO));
  const int kept = larger(g, diffusion_of(w, i), vp_scale(g, -NEGATIVE_SHARE, most));
  const int top = vp_knob(w->f, w->p->fields[i].knobs + KNOB_DIFFUSION);
  give(w, c[VP_MASS], vp_mul(g, per_scale, mass));
  give(w, c[VP_PULL],
       vp_mul(g, vp_scale(g, pow(levels->unit, -2), per_scale), vp_sub(g, top, kept)));
  give(w, c[VP_REACH],
       vp_mul(g, vp_scale(g, pow(levels->unit, -4), per_scale), larger(g, far, VP_ZERO)));
  give(w, c[VP_STORE], VP_ONE);
  for (int axis = 0; axis < w->system->grid.dim; axis++)
    give(w, c[VP_CARRY + axis], vp_graph_number(g, levels->at[0].stiffness[axis]));
}

static void write_field(writer *w, int i) {
  vp_preconditioner *p = w->p;
  vp_field_solver *solver = &p->fields[i];
  const int far = far_diffusion_of(w, i);
  solver->knobs = add_knobs(w->f, FIELD_KNOBS);
  solver->profile = vp_level_field(p->levels.at, &p->arena);
  vp_equation_init(&solver->equation, far == VP_ZERO ? &vp_transport_form : &vp_coupled_form,
                   VP_CENTRED, &p->levels, &p->arena);
  /* The error that one cycle leaves in the Laplacian grows with the cells. A second removes it. */
  solver->equation.cycles = far == VP_ZERO ? 1 : 2;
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

void vp_fields_write_coefficients(writer *w) {
  for (int i = 0; i < w->system->fields; i++)
    if (i != w->p->partner)
      write_field(w, i);
}

void vp_fields_write_survey(writer *w) {
  vp_system *system = w->system;
  for (int i = 0; i < system->fields; i++) {
    int drift = VP_ZERO;
    for (int axis = 0; axis < system->grid.dim && i != w->p->partner; axis++)
      drift = larger(w->g, drift,
                     vp_greatest(w->f,
                                 vp_graph_apply(w->g, VP_OP_ABS,
                                                system->field[i].transport[axis].drift, VP_ZERO),
                                 vp_faces(axis)));
    report(w, vp_greatest(w->f, diffusion_of(w, i), VP_CENTRES));
    report(w, vp_greatest(w->f, far_diffusion_of(w, i), VP_CENTRES));
    report(w, drift);
    const int growth = vp_reactants_of(w->p, i) > 1 ? growth_of(w, i) : VP_ZERO;
    report(w, vp_greatest(w->f, vp_graph_apply(w->g, VP_OP_ABS, growth, VP_ZERO), VP_CENTRES));
  }
}

static bool leads_reaction(const vp_preconditioner *p, int field) {
  return p->reactions[field] && p->reactions[field]->fields[0] == field;
}

bool vp_fields_compile(vp_preconditioner *p, vp_jacobian *jacobian) {
  vp_system *system = jacobian->system;
  bool known[VP_MAX_FIELDS + 2] = {false};
  for (int i = 0; i < system->visible.fields; i++)
    known[i] = i >= system->fields || i == p->partner;
  for (int turn = 0; turn < system->fields; known[p->order[turn++]] = true) {
    const int i = p->order[turn];
    if (i == p->partner)
      continue;
    if (leads_reaction(p, i) &&
        !vp_reaction_init(p->reactions[i], jacobian, known, &p->levels, &p->arena))
      return false;
    vp_result row = {vp_remaining_row(jacobian, i, known), VP_TO_SINGLE,
                     .single = p->levels.at[0].b[0], .mesh = &p->levels.at[0].grid};
    p->fields[i].pose = vp_jacobian_compile(jacobian, 1, &row);
    if (!p->fields[i].pose)
      return false;
  }
  return true;
}

void vp_fields_free(vp_preconditioner *p) {
  for (int i = 0; i < VP_MAX_FIELDS; i++) {
    vp_program_free(p->fields[i].pose);
    if (leads_reaction(p, i))
      vp_reaction_free(p->reactions[i]);
  }
}

/* ---- At each setting up ---- */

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
  knobs[KNOB_DIFFUSION] = diffusion;
  knobs[KNOB_ALONE] = !(p->reactions[i] && p->reactions[i]->is_joined);
  knobs[KNOB_SLOPE] = c.high > 1e-100 ? 1 / c.high : 0;
  knobs[KNOB_FLOOR] = (c.high > 1e-100 ? PROFILE_FLOOR : 1) + fmax(0, -c.low * knobs[KNOB_SLOPE]);
}

/* Two fields react fast if the slower does. */
static void weigh_reactions(vp_preconditioner *p, const double *facts) {
  const int fields = p->jacobian->system->fields;
  p->underrating = 1;
  for (int i = 0; i < fields; i++)
    if (p->reactions[i])
      p->reactions[i]->is_joined = false;
  for (int i = 0; i < fields; i++)
    for (int j = 0; j < i; j++) {
      const double speed =
          fmin(facts[FIELD_FACTS * i + REACTION], facts[FIELD_FACTS * j + REACTION]) / p->cj;
      if (p->reactions[i] && p->reactions[i] == p->reactions[j])
        p->reactions[i]->is_joined |= speed > FAST_REACTION;
      else if (p->first_reactant[i] == p->first_reactant[j])
        p->underrating = fmax(p->underrating, speed / FAST_REACTION);
    }
}

void vp_fields_scale(vp_preconditioner *p, const double *facts) {
  weigh_reactions(p, facts);
  for (int i = 0; i < p->jacobian->system->fields; i++)
    if (i != p->partner)
      scale_field(p, i, facts + FIELD_FACTS * i);
}

/* How far a field's source is felt within a step. Smaller factors would cost iterations. */
static double reach_of(const vp_preconditioner *p, const double *facts) {
  return sqrt(fmax(facts[DIFFUSION], 0) / p->cj) +
         3 * pow(fmax(facts[FAR_DIFFUSION], 0) / p->cj, 0.25) + 2 * facts[DRIFT] / p->cj;
}

void vp_fields_coarsen(vp_preconditioner *p, const double *facts) {
  const int fields = p->jacobian->system->fields;
  for (int i = 0; i < fields; i++) {
    const vp_reaction *reaction = p->reactions[i];
    double reach = reach_of(p, facts + FIELD_FACTS * i);
    for (int k = 0; reaction && reaction->is_joined && k < reaction->mixture.count; k++)
      reach = fmax(reach, reach_of(p, facts + FIELD_FACTS * reaction->fields[k]));
    if (i != p->partner)
      vp_equation_coarsen(&p->fields[i].equation, &p->levels, reach);
  }
  for (int i = 0; i < fields; i++)
    if (leads_reaction(p, i) && p->reactions[i]->is_joined)
      vp_reaction_set_up(p->reactions[i], p->jacobian->at);
}
