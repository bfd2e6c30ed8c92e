/* Terms from text, such as "a*n/(1 + n^2)". doc/c.md gives the syntax. */
#ifndef VP_TERM_PARSE_H
#define VP_TERM_PARSE_H

#include "term/graph.h"
#include "viscopat.h"

enum { VP_LONGEST_NAME = 63 };

/* Adds a formula to the graph. `name` gives the node for a name, which may hold dots as in
 * "mean.n", or -1 if there is no such name. */
vp_status vp_term_parse(vp_graph *graph, const char *text,
                        int (*name)(void *context, const char *name), void *context, int *node,
                        vp_error *error);

#endif
