/* Measures of the state shown, which both the watch and the diagnosis of a failure read. */
#ifndef VP_SOLVER_GAUGE_H
#define VP_SOLVER_GAUGE_H

#include "solver/parts.h"

/* A uniform velocity along a periodic axis changes mean(ρu) at the rate mean(ρ(1 + ∂u/∂x)), and
 * nothing else resists it. The formula is the least such rate over the mean of ρ. In a tissue, the
 * tether takes ρ's place. */
int vp_write_grip(vp_system *system);
const char *vp_no_grip(const vp_simulation *simulation);

/* A fluid with no tether forgets its displacement, so its strain may be anything. */
bool vp_remembers_shape(vp_system *system);

/* Words where a formula on the centres is least, as "x = …, y = …", and returns that value. */
double vp_gauge_locate(const vp_simulation *simulation, int node, char *text, size_t size);

bool vp_is_held_at_edge(const vp_system *system, int field);

/* The density that a loss has taken below zero, well beyond the tolerances; or -1. */
int vp_gauge_deficit(const vp_simulation *simulation, double *lowest);

#endif
