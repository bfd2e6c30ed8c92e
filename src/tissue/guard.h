/* Keeps terms defined where a density is zero or, by the integrator's error, just below. */
#ifndef VP_TISSUE_GUARD_H
#define VP_TISSUE_GUARD_H

#include "tissue/tissue.h"

/* Copies the formulas `*terms[i]` from one graph to another, and puts their new nodes there. Inside
 * a logarithm, a root, a power that is not whole and a denominator, a density c becomes
 * VP_TRACE + (c if c ≥ 0, else 0). Unlike max(c, VP_TRACE), that keeps its slope at c = 0. The
 * other factors of such an operation see c cut off at 0, or else a slightly negative n would make
 * n/(n + ρ) huge, and would grow under −n·log n. */
void vp_guard_densities(vp_graph *graph, const vp_graph *from, const vp_species *fields,
                        size_t count, int *const *terms);

#endif
