/* Bounds on a formula whose inputs are known to lie in intervals. */
#ifndef VP_TERM_INTERVAL_H
#define VP_TERM_INTERVAL_H

#include "term/graph.h"

/* Either end may be infinite. Both are NaN where an operation has no value at all. */
typedef struct {
  double low, high;
} vp_interval;

typedef vp_interval vp_bounder(void *context, int kind, int index);

/* Of every node. A linear operator counts as leaving its operand as it is. */
void vp_graph_bound(const vp_graph *graph, vp_bounder *read, void *context, vp_interval *bounds);

/* The least and the greatest magnitude. */
vp_interval vp_interval_size(vp_interval a);

#endif
