/* Symbolic differentiation: the one place where a derivative is written down. */
#ifndef VP_TERM_DERIVATIVE_H
#define VP_TERM_DERIVATIVE_H

#include "term/graph.h"

/* The derivative of a pointwise operation by its first (0) or second (1) operand. At the corner of
 * abs, min or max it is the mean of the two slopes. */
int vp_graph_partial(vp_graph *graph, int node, int operand);

/* The derivative of a formula by any one of its nodes, usually an input. What lies inside a linear
 * operator is held still. */
int vp_graph_derivative(vp_graph *graph, int node, int variable);

#endif
