/* An expression and its two derivatives, as one graph in which no node occurs twice. */
#ifndef VP_TERM_EXPRESSION_GRAPH_H
#define VP_TERM_EXPRESSION_GRAPH_H

#include "term/expression.h"

/* Every graph begins with these nodes. */
enum { VP_NODE_N, VP_NODE_RHO, VP_NODE_ZERO, VP_NODE_ONE };

typedef struct {
  vp_expression_node *nodes;
  int count;
  int results[3]; /* the value, ∂/∂n and ∂/∂ρ */
} vp_expression_graph;

/* `nodes` must be valid. The caller frees graph->nodes. */
vp_status vp_graph_build(size_t count, const vp_expression_node *nodes, vp_expression_graph *graph,
                         vp_error *error);

#endif
