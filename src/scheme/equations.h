/* What the files that write a system's formulas share. */
#ifndef VP_SCHEME_EQUATIONS_H
#define VP_SCHEME_EQUATIONS_H

#include "scheme/system.h"
#include "scheme/tangent.h"

/* ---- domain.c ---- */

/* Fills in the edges, and each field's value, slopes and Laplacian. */
void vp_write_domain(vp_system *system);

/* One of the tissue's terms at a place. */
int vp_write_term(vp_system *system, int term, vp_place place);

/* The same for a diffusion, a drag or a tether, to which a wide stencil must not give another sign
 * than it has in the cells. */
int vp_write_damping_term(vp_system *system, int term, vp_place place);

/* The same on the centres, for a term that must not be negative. No step will pass over a while in
 * which time makes it so. */
int vp_write_positive_term(vp_system *system, int term);

/* What a term reads as one of its inputs, on the centres. */
int vp_write_input(vp_system *system, int kind, int index);

/* The divergence of a vector on faces, at the full order or the second. */
int vp_divergence(vp_system *system, const int vector[2], bool near);

/* The mean over the body of a formula on centres. */
int vp_body_mean(vp_system *system, int node);

/* `inside` with `on_edge` in its place, wherever the mask is 1. */
int vp_where(vp_system *system, int mask, int on_edge, int inside);

/* The slope from a value beside an edge to one on it, along the edge's axis, on that edge alone. */
int vp_edge_slope(vp_system *system, vp_side side, int on_edge, int beside);

static inline int vp_side_axis(int side) {
  return side / 2;
}

static inline double vp_side_sign(int side) {
  return side % 2 ? 1 : -1;
}

/* The position of a new inner variable. */
int vp_add_unknown(vp_system *system, vp_place place);

/* Notes why the formulas cannot be written, unless there is a reason already. */
#define vp_refuse(system, ...)                                                                     \
  ((system)->refusal.status ? (void)0 : vp_error_set(&(system)->refusal, VP_INVALID, __VA_ARGS__))

/* ---- mechanics.c, transport.c ---- */

void vp_write_mechanics(vp_system *system);
void vp_write_transport(vp_system *system);

/* ---- material.c, network.c: the two forms that a law takes ---- */

/* Sets a channel's stress and stiffness, and adds its inner variables with their equations. In
 * forces, the stress is given, and the first equation is that of u. */
void vp_write_chain(vp_system *system, vp_channel *channel);
void vp_write_network(vp_system *system, vp_channel *channel);

/* Solves a channel's linearised equations for its inner variables, and tells `full` the results.
 * `held` is the change with those variables held. Without `with_right`, the right sides are zero.
 */
void vp_solve_chain(vp_system *system, const vp_channel *channel, bool with_right, vp_changes *held,
                    vp_changes *full);
void vp_solve_network(vp_system *system, const vp_channel *channel, bool with_right,
                      vp_changes *held, vp_changes *full);

/* The modulus that b (0) or c (1) of a constant law has within an implicit step. */
int vp_chain_modulus(vp_system *system, int which);

/* Turns the knobs that say how a constant law answers within an implicit step. */
void vp_chain_set_knobs(vp_system *system, double cj);

/* Whether a dashpot resists every sudden strain, and whether there is any dashpot at all. */
bool vp_network_is_rigid(const vp_law *law);
bool vp_network_flows(const vp_law *law);

/* Whether no spring resists a lasting strain. */
bool vp_network_is_fluid(const vp_law *law);

/* The normal stress of a sudden unit strain along one axis, for a law that is not rigid. */
int vp_network_sudden_modulus(vp_system *system);

static inline int vp_array(vp_system *system, vp_source source, int position) {
  return vp_graph_input(&system->formulas.graph, (int)source, position);
}

#endif
