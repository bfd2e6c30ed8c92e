/* What is watched while a simulation runs: its strain, and the limits beyond which its equations
 * mean nothing. */
#ifndef VP_SOLVER_WATCH_H
#define VP_SOLVER_WATCH_H

#include "solver/parts.h"

/* Returns whether there was memory. It adds to what the clock looks ahead at, so it comes first. */
bool vp_watch_init(vp_simulation *simulation);

/* Fails, naming the place and time, if the state shown is past a limit. */
vp_status vp_watch_limits(vp_simulation *simulation, vp_error *error);

/* To be called after each step. If a limit was met within it, the run ends at that time. */
void vp_watch_step(vp_simulation *simulation);

/* The extremes of the normal strains, up to the state shown. */
vp_extent vp_watch_strain(const vp_simulation *simulation);

/* A uniform velocity along a periodic axis changes mean(ρu) at the rate mean(ρ(1 + ∂u/∂x)), and
 * nothing else resists it. This is the least such rate, against the mean of ρ. In a tissue, the
 * tether takes ρ's place. */
double vp_watch_grip(const vp_simulation *simulation);
const char *vp_no_grip(const vp_simulation *simulation);

/* A fluid with no tether forgets its displacement, so its strain may be anything. */
bool vp_remembers_shape(vp_system *system);

/* Words where a formula on the centres is least, as "x = …, y = …", and returns that value. */
double vp_watch_locate(const vp_simulation *simulation, int node, char *text, size_t size);

/* The density that a loss has taken below zero, well beyond the tolerances; or -1. */
int vp_watch_deficit(const vp_simulation *simulation, double *lowest);

#endif
