/* The matrix: its strains, its stresses and their balance,
 *
 *   tether·u + drag·v − force − div(σ + σₐI).
 *
 * An isotropic law splits into scalar channels: the dilation, which gives the mean normal stress;
 * the difference of the two normal strains; and, on a plane, the shear on the cells' corners.
 *
 * A constant law commutes with the divergence, so its inner variables can be forces instead, with
 * one channel for each axis. No stress is then known. The paper's upwind scheme is written so, with
 * u on the centres, and so is the state in files of format 1. */
#include "base/error.h"
#include "law/network.h"
#include "scheme/equations.h"
#include "scheme/modes.h"

/* A symmetric tensor by channel: its mean or trace, normal[0] − normal[1], and the shear. */
enum { WHOLE, APART, SHEAR };

typedef struct {
  int part[VP_CHANNELS];
} tensor;

static bool is_upwind(const vp_system *system) {
  return system->problem.settings->scheme == VP_UPWIND;
}

static int central_slope(vp_formulas *f, int axis, int node) {
  return vp_near_centres(f, VP_MIDDLE, axis, vp_near_faces(f, VP_SLOPE, axis, node));
}

static int curvature(vp_formulas *f, int axis, int node) {
  return vp_near_centres(f, VP_SLOPE, axis, vp_near_faces(f, VP_SLOPE, axis, node));
}

/* A fixed edge holds the displacement along it. Any other bears no shear. */
static int shear_of(vp_system *system, const int u[2]) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  int twice = vp_add(g, vp_to_faces(f, VP_SLOPE, 1, u[0]), vp_to_faces(f, VP_SLOPE, 0, u[1]));
  for (vp_side side = VP_LEFT; side <= VP_TOP; side++) {
    const int axis = vp_side_axis(side);
    if (system->edges[side].matrix == VP_EDGE_FIXED)
      twice = vp_add(
          g, twice,
          vp_edge_slope(system, side, VP_ZERO, vp_near_faces(f, VP_MIDDLE, axis, u[1 - axis])));
  }
  for (vp_side side = VP_LEFT; side <= VP_TOP; side++)
    if (system->edges[side].matrix != VP_EDGE_FIXED &&
        system->grid.moves[vp_side_axis(side)][side % 2])
      twice = vp_where(system, system->edges[side].mask, VP_ZERO, twice);
  return vp_scale(g, 0.5, twice);
}

static tensor strain_of(vp_system *system, const int u[2]) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const double d = system->space;
  if (is_upwind(system)) {
    const int xx = central_slope(f, 0, u[0]), yy = central_slope(f, 1, u[1]);
    const int twice = vp_add(g, central_slope(f, 1, u[0]), central_slope(f, 0, u[1]));
    return (tensor){{vp_add(g, xx, yy), vp_sub(g, xx, yy), vp_scale(g, 0.5, twice)}};
  }
  const int dilation = vp_divergence(system, u, false), xx = vp_to_centres(f, VP_SLOPE, 0, u[0]);
  if (system->grid.dim == 2)
    return (tensor){
        {dilation, vp_sub(g, xx, vp_to_centres(f, VP_SLOPE, 1, u[1])), shear_of(system, u)}};
  if (d == 1)
    return (tensor){{dilation}};
  return (tensor){{dilation, vp_scale(g, 1 / (d - 1), vp_sub(g, vp_scale(g, d, xx), dilation))}};
}

/* A normal component, from the mean and the difference. */
static int normal_of(vp_system *system, int mean, int apart, int which) {
  vp_graph *g = &system->formulas.graph;
  const double d = system->space;
  return vp_add(g, mean, vp_scale(g, which == 0 ? (d - 1) / d : -1 / d, apart));
}

/* In a disc or sphere, the part of div σ from the difference s of the radial and hoop stresses is
 * (d − 1)/d · ∂(rᵈs)/∂r / rᵈ. With the mean of r that is used here, it is exactly a multiple of
 * ∇ div u in a uniform material, and so of second order up to the centre. */
static int round_divergence(vp_system *system, tensor stress) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  const double d = system->space, h = system->grid.spacing[0];
  const int r = vp_coordinate(f, 0, VP_CENTRES), face = vp_coordinate(f, 0, VP_X_FACES);
  const int square = vp_sub(g, vp_mul(g, r, r), vp_graph_number(g, h * h / 4));
  const int weight = d == 2 ? square : vp_div(g, vp_mul(g, square, square), r);
  const int spread = vp_mul(
      g, vp_scale(g, (d - 1) / d, vp_graph_apply(g, VP_OP_POW, face, vp_graph_number(g, -d))),
      vp_near_faces(f, VP_SLOPE, 0, vp_mul(g, weight, stress.part[APART])));
  const int at_rim = vp_scale(g, (d - 1) / vp_grid_length(&system->grid, 0),
                              vp_near_faces(f, VP_MIDDLE, 0, stress.part[APART]));
  return vp_add(g, vp_near_faces(f, VP_SLOPE, 0, stress.part[WHOLE]),
                vp_where(system, system->edges[VP_RIGHT].mask, at_rim, spread));
}

/* On an edge, this leaves out the change of the normal stress across the half cell there. */
static int divergence_of(vp_system *system, tensor stress, int axis) {
  vp_formulas *f = &system->formulas;
  if (system->space > system->grid.dim)
    return round_divergence(system, stress);
  return vp_add(&f->graph,
                vp_to_faces(f, VP_SLOPE, axis,
                            normal_of(system, stress.part[WHOLE], stress.part[APART], axis)),
                vp_to_centres(f, VP_SLOPE, 1 - axis, stress.part[SHEAR]));
}

static void write_kinematics(vp_system *system, tensor *strain, tensor *rate, tensor *trial) {
  vp_mechanics *m = &system->mechanics;
  vp_graph *g = &system->formulas.graph;
  const vp_purpose purpose = system->problem.purpose;
  int own[2] = {VP_ZERO, VP_ZERO};
  system->axes = system->grid.dim;
  for (int axis = 0; axis < system->axes; axis++) {
    const int position =
        vp_add_unknown(system, is_upwind(system) ? VP_CENTRES : vp_faces(axis) | VP_MOVING);
    own[axis] = vp_array(system, VP_Y, position);
    m->u[axis] = purpose == VP_PRESTRESS
                     ? vp_array(system, VP_GIVEN, system->tissue->field_count + axis)
                     : own[axis];
    m->v[axis] = purpose == VP_MOTION ? vp_array(system, VP_RATE, position) : VP_ZERO;
  }
  *strain = strain_of(system, m->u);
  *rate = strain_of(system, m->v);
  *trial = purpose == VP_PRESTRESS ? strain_of(system, own) : (tensor){{VP_ZERO}};
  m->dilation = strain->part[WHOLE];
  m->dilation_rate = rate->part[WHOLE];
  m->shear_strain = strain->part[SHEAR];
  for (int which = 0; which < 2; which++)
    m->strain[which] = normal_of(system, vp_scale(g, 1.0 / system->space, m->dilation),
                                 strain->part[APART], which);
}

static void read_law(vp_system *system) {
  const vp_tissue *tissue = system->tissue;
  vp_mechanics *m = &system->mechanics;
  vp_coefficients law;
  vp_error error;
  m->least_modulus = -1;
  system->is_network = vp_law_varies(tissue->law);
  if (system->is_network) {
    m->is_elastic = !vp_network_flows(tissue->law);
    m->needs_prestress = !m->is_elastic && !vp_network_is_rigid(tissue->law);
  } else if (vp_law_coefficients(tissue->law, system->space, tissue->nu, &law, &error) == VP_OK) {
    vp_chain_init(&system->chain, &law, system->space);
    system->chain.knobs = system->formulas.knob_count;
    system->formulas.knob_count += VP_CHAIN_KNOBS;
    m->is_elastic = system->chain.order == 0;
    m->needs_prestress = system->chain.stress_order > 0 && !system->problem.in_forces;
  } else if (system->refusal.status == VP_OK) {
    system->refusal = error;
  }
}

static tensor write_stress(vp_system *system, tensor strain, tensor rate, tensor trial) {
  vp_mechanics *m = &system->mechanics;
  vp_graph *g = &system->formulas.graph;
  tensor stress = {{VP_ZERO}};
  m->channel_count = system->grid.dim == 2 ? 3 : system->space > 1 ? 2 : 1;
  for (int k = 0; k < m->channel_count; k++) {
    vp_channel *channel = &m->channels[k];
    *channel = (vp_channel){.place = k == SHEAR ? VP_CORNERS : VP_CENTRES,
                            .b_share = k == WHOLE ? 1.0 / system->space : 1,
                            .c_share = k == WHOLE,
                            .strain = strain.part[k],
                            .rate = rate.part[k],
                            .trial = trial.part[k]};
    (system->is_network ? vp_write_network : vp_write_chain)(system, channel);
    stress.part[k] = channel->stress;
  }
  stress.part[WHOLE] = vp_add(g, stress.part[WHOLE], m->active);
  m->bulk_modulus = m->channels[WHOLE].stiffness;
  m->shear_modulus =
      m->channel_count > 1 ? vp_scale(g, 0.5, m->channels[APART].stiffness) : VP_ZERO;
  return stress;
}

/* What an elastic solid with the moduli of an implicit step would bear. */
static tensor elastic_twin(vp_system *system, tensor strain) {
  vp_mechanics *m = &system->mechanics;
  vp_graph *g = &system->formulas.graph;
  const int b = vp_chain_modulus(system, 0);
  m->bulk_modulus = vp_add(g, vp_scale(g, 1.0 / system->space, b), vp_chain_modulus(system, 1));
  m->shear_modulus = system->space > 1 ? vp_scale(g, 0.5, b) : VP_ZERO;
  return (tensor){{vp_add(g, vp_mul(g, m->bulk_modulus, strain.part[WHOLE]), m->active),
                   vp_mul(g, b, strain.part[APART]), vp_mul(g, b, strain.part[SHEAR])}};
}

static void balance_in_forces(vp_system *system, tensor strain, tensor twin, int axis, int load) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  vp_mechanics *m = &system->mechanics;
  vp_channel *channel = &m->channels[m->channel_count++];
  *channel = (vp_channel){.row = system->fields + axis};
  channel->place = system->unknowns[channel->row].place;
  if (is_upwind(system)) {
    const int along = curvature(f, axis, m->u[axis]);
    const int mixed = central_slope(f, 0, central_slope(f, 1, m->u[1 - axis]));
    channel->strain =
        vp_add(g, along, vp_scale(g, 0.5, vp_add(g, curvature(f, 1 - axis, m->u[axis]), mixed)));
    channel->second = vp_add(g, along, mixed);
    channel->stress = vp_sub(g, load, central_slope(f, axis, m->active));
    channel->twin = vp_sub(g, channel->stress,
                           vp_add(g, vp_mul(g, vp_chain_modulus(system, 0), channel->strain),
                                  vp_mul(g, vp_chain_modulus(system, 1), channel->second)));
  } else {
    channel->second = vp_to_faces(f, VP_SLOPE, axis, m->dilation);
    strain.part[WHOLE] = vp_scale(g, 1.0 / system->space, m->dilation);
    channel->strain = divergence_of(system, strain, axis);
    channel->stress = vp_sub(g, load, vp_to_faces(f, VP_SLOPE, axis, m->active));
    channel->twin = vp_sub(g, load, divergence_of(system, twin, axis));
  }
  vp_write_chain(system, channel);
}

/* An edge's face has half a cell, with the load or the reaction on its outer side. */
static void balance_in_stresses(vp_system *system, tensor stress, int axis, int load,
                                int body_load) {
  vp_formulas *f = &system->formulas;
  vp_graph *g = &f->graph;
  vp_mechanics *m = &system->mechanics;
  const int position = system->fields + axis, inner = divergence_of(system, stress, axis);
  const int beside = vp_to_faces(f, VP_MIDDLE, axis, m->normal[axis]);
  int equation = vp_sub(g, load, inner);
  m->traction[axis] = beside;
  for (vp_side side = 2 * axis; side < 2U * axis + 2; side++) {
    const vp_edge_parts *edge = &system->edges[side];
    const double outward = vp_side_sign(side);
    const int across =
        vp_scale(g, outward * system->grid.spacing[axis] / 2, vp_sub(g, body_load, inner));
    m->traction[axis] =
        vp_add(g, m->traction[axis], vp_graph_apply(g, VP_OP_GATE, edge->mask, across));
    const int moved = system->problem.purpose == VP_PRESTRESS ? VP_ZERO : edge->displacement;
    if (edge->matrix == VP_EDGE_FREE)
      equation = vp_sub(g, equation, vp_edge_slope(system, side, VP_ZERO, beside));
    else if (system->grid.moves[axis][side % 2])
      equation = vp_where(system, edge->mask,
                          vp_sub(g, vp_array(system, VP_Y, position), vp_scale(g, outward, moved)),
                          equation);
  }
  system->unknowns[position].equation = equation;
}

/* Sets the load along an axis, without and with that on the edges. */
static void write_loads(vp_system *system, int axis, int *body_load, int *load) {
  vp_graph *g = &system->formulas.graph;
  vp_mechanics *m = &system->mechanics;
  const vp_tissue *tissue = system->tissue;
  const vp_place place = system->unknowns[system->fields + axis].place;
  const int tether = vp_write_damping_term(system, tissue->tether, place),
            drag = vp_write_damping_term(system, tissue->drag, place);
  *load = *body_load =
      vp_sub(g, vp_add(g, vp_mul(g, tether, m->u[axis]), vp_mul(g, drag, m->v[axis])),
             vp_write_term(system, tissue->force[axis], place));
  for (vp_side side = 2 * axis; side < 2U * axis + 2; side++)
    *load = vp_sub(g, *load, vp_edge_slope(system, side, system->edges[side].load, VP_ZERO));
  m->has_drag = drag != VP_ZERO;
  m->is_held = (m->has_drag || tether != VP_ZERO) && system->problem.purpose != VP_PRESTRESS;
}

static int hold_at(vp_system *system, vp_place place) {
  vp_graph *g = &system->formulas.graph;
  const int drag = vp_mul(g, vp_knob(&system->formulas, VP_KNOB_CJ),
                          vp_write_damping_term(system, system->tissue->drag, place));
  return system->mechanics.is_held
             ? vp_add(g, vp_write_damping_term(system, system->tissue->tether, place), drag)
             : VP_ZERO;
}

void vp_write_mechanics(vp_system *system) {
  vp_mechanics *m = &system->mechanics;
  const bool in_forces = system->problem.in_forces;
  tensor strain, rate, trial;
  read_law(system);
  if (in_forces && (system->is_network || system->tissue->drag != VP_ZERO))
    vp_refuse(system,
              "the upwind scheme has neither drag nor varying moduli; use scheme = \"fitted\"");
  if (system->refusal.status != VP_OK)
    return;
  write_kinematics(system, &strain, &rate, &trial);
  m->active = vp_write_term(system, system->tissue->active_stress, VP_CENTRES);
  const tensor stress =
      in_forces ? elastic_twin(system, strain) : write_stress(system, strain, rate, trial);
  m->has_stress = !in_forces;
  m->stress = stress.part[WHOLE];
  m->shear = stress.part[SHEAR];
  for (int which = 0; which < 2; which++)
    m->normal[which] = normal_of(system, m->stress, stress.part[APART], which);

  int body_load[2] = {VP_ZERO, VP_ZERO}, load[2] = {VP_ZERO, VP_ZERO};
  const int axes = system->axes == 2 ? 2 : 1;
  for (int axis = 0; axis < axes; axis++) {
    write_loads(system, axis, &body_load[axis], &load[axis]);
    m->hold_on[axis] = hold_at(system, system->unknowns[system->fields + axis].place);
  }
  m->hold = hold_at(system, VP_CENTRES);
  m->is_elastic = m->is_elastic && !m->has_drag;
  m->needs_prestress = m->needs_prestress && !m->has_drag;
  vp_write_modes(system, load);
  for (int axis = 0; axis < axes; axis++)
    if (in_forces)
      balance_in_forces(system, strain, stress, axis, load[axis]);
    else
      balance_in_stresses(system, stress, axis, load[axis], body_load[axis]);
}
