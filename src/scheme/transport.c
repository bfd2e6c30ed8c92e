/* The fields' equations, by finite volumes:
 *
 *   ∂ₜc + div J − source,   J = −D∇c + D₂∇Δc + c·drift,   drift = v + Σ (χ∇b − χ₂∇Δb).
 *
 * A signed field, or one with D₂, has plain central fluxes. A density has fluxes that vanish with
 * it, and so keep it positive. */
#include "scheme/equations.h"

/* A density's logarithm is taken no lower than this one's. */
static const double LEAST_DENSITY = 1e-100;

/* Wide stencils give way to the nearest two points as a density's logarithm comes to change by this
 * much from cell to cell. */
static const double STEEPEST = 2;

/* While no two neighbours differ by this ratio, they have given way by less than a thousandth. */
static const double SMOOTH_RATIO = 3.3;

typedef struct {
  vp_system *system;
  vp_formulas *f;
  vp_graph *g;
  int field, axis;
  int diffusion;    /* on the faces */
  int *smooth_flux; /* by axis, a density's wide flux alone */
} crossing;

static int positive(vp_graph *g, int a) {
  return vp_graph_apply(g, VP_OP_MAX, a, VP_ZERO);
}

static int drift_of(const crossing *c) {
  vp_system *system = c->system;
  const vp_species *species = &system->tissue->fields[c->field];
  const vp_place place = vp_faces(c->axis);
  int drift = species->carried ? system->mechanics.v[c->axis] : VP_ZERO;
  if (system->problem.settings->scheme == VP_UPWIND)
    drift = vp_near_faces(c->f, VP_MIDDLE, c->axis, drift);
  for (int b = 0; b < system->fields; b++) {
    const vp_field_parts *other = &system->field[b];
    /* Taxis towards the field itself is a diffusion. */
    int (*write)(vp_system *, int, vp_place) =
        b == c->field ? vp_write_damping_term : vp_write_term;
    const int far = vp_mul(c->g, write(system, species->long_range_taxis[b], place),
                           vp_to_faces(c->f, VP_SLOPE, c->axis, other->laplacian));
    const int near = vp_mul(c->g, write(system, species->taxis[b], place), other->slope[c->axis]);
    drift = vp_sub(c->g, vp_add(c->g, drift, near), far);
  }
  return drift;
}

/* Upwind advection, and diffusion with this conductance. */
static int upwind(vp_graph *g, vp_transport t, int conductance) {
  const int back = vp_graph_apply(g, VP_OP_MIN, t.drift, VP_ZERO);
  return vp_add(g, vp_mul(g, t.drift, t.below),
                vp_mul(g, vp_sub(g, back, conductance), vp_sub(g, t.above, t.below)));
}

/* Scharfetter and Gummel's flux is exact for steady advection and diffusion. It is the upwind flux
 * with the conductance D/h scaled by B(p) = p/(eᵖ − 1), where p is the face's Péclet number. */
static int fitted(vp_graph *g, vp_transport t, int conductance) {
  const int some = vp_graph_apply(g, VP_OP_MAX, conductance, vp_graph_number(g, 1e-150));
  const int peclet = vp_div(g, vp_call(g, VP_OP_ABS, t.drift), some);
  return upwind(g, t, vp_mul(g, conductance, vp_call(g, VP_OP_BERNOULLI, peclet)));
}

/* Advection of the harmonic mean, which vanishes with either side. */
static int harmonic(vp_graph *g, vp_transport t) {
  const int a = positive(g, t.below), b = positive(g, t.above);
  const int share = vp_div(g, b, vp_add(g, vp_add(g, a, b), vp_graph_number(g, 1e-150)));
  return vp_mul(g, vp_scale(g, 2, vp_mul(g, a, share)), t.drift);
}

static int central(vp_graph *g, vp_transport t, int conductance) {
  return vp_sub(g, vp_mul(g, vp_scale(g, 0.5, vp_add(g, t.below, t.above)), t.drift),
                vp_mul(g, conductance, vp_sub(g, t.above, t.below)));
}

static bool is_plain(const vp_species *species) {
  return species->is_signed || species->long_range_diffusion != VP_ZERO;
}

static int near_flux(const crossing *c, vp_transport t, double distance) {
  const vp_species *species = &c->system->tissue->fields[c->field];
  const int conductance = vp_scale(c->g, 1 / distance, c->diffusion);
  if (c->system->problem.settings->scheme == VP_UPWIND)
    return upwind(c->g, t, conductance);
  if (is_plain(species))
    return central(c->g, t, conductance);
  return species->diffusion == VP_ZERO ? harmonic(c->g, t) : fitted(c->g, t, conductance);
}

/* A density goes to the faces through its logarithm, J = c (drift − D∇ln c). That needs its ratios
 * to be bounded, so beside an empty cell a weight falls smoothly from 1 to 0, and leaves the flux
 * of second order. The weight differs from 1 by the sixteenth power of the spacing. */
static int wide_density_flux(const crossing *c, vp_transport t) {
  vp_graph *g = c->g;
  const int value = c->system->field[c->field].value, axis = c->axis;
  const int ln =
      vp_call(g, VP_OP_LOG, vp_graph_apply(g, VP_OP_MAX, value, vp_graph_number(g, LEAST_DENSITY)));
  const int speed =
      vp_sub(g, t.drift, vp_mul(g, c->diffusion, vp_to_faces(c->f, VP_SLOPE, axis, ln)));
  const int wide = vp_mul(g, vp_call(g, VP_OP_EXP, vp_to_faces(c->f, VP_MIDDLE, axis, ln)), speed);
  c->smooth_flux[axis] = wide;

  const int rise = vp_scale(g, c->system->grid.spacing[axis] / STEEPEST,
                            vp_near_faces(c->f, VP_SLOPE, axis, ln));
  const int steep = vp_to_faces(c->f, VP_WINDOW, axis,
                                vp_near_centres(c->f, VP_MIDDLE, axis, vp_mul(g, rise, rise)));
  const int room =
      positive(g, vp_sub(g, VP_ONE, vp_graph_apply(g, VP_OP_POW, steep, vp_graph_number(g, 8))));
  const int weight = vp_mul(g, room, room);

  const int flux = vp_add(g, t.flux, vp_mul(g, weight, vp_sub(g, wide, t.flux)));
  return vp_add(g, flux,
                vp_mul(g, weight, vp_sub(g, vp_to_faces(c->f, VP_SHARPEN, axis, flux), flux)));
}

static int wide_flux(const crossing *c, vp_transport t) {
  const vp_field_parts *field = &c->system->field[c->field];
  if (!is_plain(&c->system->tissue->fields[c->field]) && !c->system->problem.is_continuum)
    return wide_density_flux(c, t);
  return vp_sub(c->g, vp_mul(c->g, field->on_faces[c->axis], t.drift),
                vp_mul(c->g, c->diffusion, field->slope[c->axis]));
}

/* A held value lies half a cell away. Without one, the field only crosses with the matrix, at the
 * value that its two nearest cells point to. */
static int edge_flux(const crossing *c, vp_transport t, vp_side side) {
  vp_system *system = c->system;
  const vp_species *species = &system->tissue->fields[c->field];
  const double spacing = system->grid.spacing[c->axis];
  const int held = system->edges[side].values[c->field], beside = t.below;
  if (held >= 0) {
    *(side % 2 ? &t.above : &t.below) = held;
    const int conductance = vp_scale(c->g, 2 / spacing, c->diffusion);
    return is_plain(species) ? central(c->g, t, conductance) : fitted(c->g, t, conductance);
  }
  if (!species->carried || !system->grid.moves[c->axis][side % 2])
    return VP_ZERO;
  const int slope = vp_near_faces(c->f, VP_SLOPE, c->axis, system->field[c->field].value);
  const int half_slope =
      vp_near_faces(c->f, VP_MIDDLE, c->axis, vp_near_centres(c->f, VP_MIDDLE, c->axis, slope));
  const int value = vp_add(c->g, beside, vp_scale(c->g, vp_side_sign(side) * spacing, half_slope));
  return vp_mul(c->g, species->is_signed ? value : positive(c->g, value),
                system->mechanics.v[c->axis]);
}

/* On an edge that stands still and holds no value, the mirror leaves no flux. */
static bool is_closed(const vp_system *system, vp_side side) {
  bool closed = !system->grid.moves[vp_side_axis(side)][side % 2];
  for (int i = 0; i < system->fields; i++)
    closed = closed && system->edges[side].values[i] < 0;
  return closed;
}

static int flux_along(vp_system *system, int i, int axis, int *smooth_flux) {
  vp_formulas *f = &system->formulas;
  const vp_species *species = &system->tissue->fields[i];
  vp_field_parts *field = &system->field[i];
  const vp_place place = vp_faces(axis);
  const int far = vp_write_damping_term(system, species->long_range_diffusion, place);
  const int diffusion = vp_write_damping_term(system, species->diffusion, place);
  const crossing c = {system, f, &f->graph, i, axis, diffusion, smooth_flux};
  vp_transport *t = &field->transport[axis];
  field->diffuses = c.diffusion != VP_ZERO;
  t->below = vp_near_faces(f, VP_BELOW, axis, field->value);
  t->above = vp_near_faces(f, VP_ABOVE, axis, field->value);
  t->drift = drift_of(&c);
  t->flux = near_flux(&c, *t, system->grid.spacing[axis]);
  int flux = f->half > 1 && t->flux != VP_ZERO ? wide_flux(&c, *t) : t->flux;
  flux = vp_add(c.g, flux, vp_mul(c.g, far, vp_to_faces(f, VP_SLOPE, axis, field->laplacian)));
  for (vp_side side = 2 * axis; side < 2U * axis + 2; side++)
    if (!is_closed(system, side)) {
      const int through = edge_flux(&c, *t, side);
      flux = vp_where(system, system->edges[side].mask, through, flux);
      field->is_conserved = field->is_conserved && through == VP_ZERO;
    }
  return flux;
}

/* Positive if every density with a smooth equation keeps within SMOOTH_RATIO of its neighbours. */
static int smoothness(vp_system *system) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  int least = VP_ZERO;
  for (const vp_field_parts *field = system->field; field < system->field + system->fields; field++)
    for (int axis = 0; axis < system->grid.dim && field->smooth_equation != VP_ZERO; axis++) {
      const int next = field->transport[axis].above;
      const int lower = vp_graph_apply(g, VP_OP_MIN, field->value, next);
      const int higher = vp_graph_apply(g, VP_OP_MAX, field->value, next);
      const int room = vp_sub(g, vp_scale(g, SMOOTH_RATIO, lower), higher);
      least = least == VP_ZERO ? room : vp_graph_apply(g, VP_OP_MIN, least, room);
    }
  return vp_least(f, least, VP_CENTRES);
}

void vp_write_transport(vp_system *system) {
  vp_graph *g = &system->formulas.graph;
  for (int i = 0; i < system->fields; i++) {
    const vp_species *species = &system->tissue->fields[i];
    vp_field_parts *field = &system->field[i];
    field->source = vp_write_term(system, species->source, VP_CENTRES);
    field->is_conserved = field->source == VP_ZERO;
    int flux[2] = {VP_ZERO, VP_ZERO}, smooth_flux[2] = {VP_ZERO, VP_ZERO};
    for (int axis = 0; axis < system->grid.dim; axis++)
      flux[axis] = flux_along(system, i, axis, smooth_flux);
    const int local = vp_sub(g, vp_array(system, VP_RATE, i), field->source);
    system->unknowns[i].equation =
        vp_add(g, local, vp_divergence(system, flux, !is_plain(species)));
    if (smooth_flux[0] != VP_ZERO || smooth_flux[1] != VP_ZERO)
      field->smooth_equation = vp_add(g, local, vp_divergence(system, smooth_flux, false));
  }
  system->smoothness = smoothness(system);
}
