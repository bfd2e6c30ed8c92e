/* How a formula on the grid changes, to first order, when its inputs do. */
#ifndef VP_SCHEME_TANGENT_H
#define VP_SCHEME_TANGENT_H

#include "scheme/program.h"

/* Start with `formulas`, `of_input` and `context`, and the rest zero. */
typedef struct {
  vp_formulas *formulas;
  vp_binder *of_input; /* gives an input's change */
  void *context;
  int *known, room; /* 1 + the change of each node */
} vp_changes;

/* The chain rule, through stencils too. */
int vp_change(vp_changes *changes, int node);

/* Says what a node's change is, before anything has asked for it. */
void vp_changes_set(vp_changes *changes, int node, int change);

void vp_changes_free(vp_changes *changes);

/* Rewrites results that are linear in δ as short sums of coefficient × stencil, so that all the
 * work which depends on the state alone is in the coefficients. */
void vp_collect(vp_formulas *f, int count, vp_result *results);

#endif
