/* Formulas as one graph, in which no node occurs twice and operands come before their users.
 *
 * A node is known by its position. Building never fails on the spot: when memory runs out, every
 * call returns VP_ZERO and `failed` is set, so check once, at the end. */
#ifndef VP_TERM_GRAPH_H
#define VP_TERM_GRAPH_H

#include <stdbool.h>

/* Grouped by the number of operands. */
typedef enum {
  VP_OP_NUMBER,
  VP_OP_INPUT, /* `a` and `b` say which, in the words of the graph's owner */

  VP_OP_LINEAR, /* the owner's linear operator number `b`, such as a difference, acting on `a` */
  VP_OP_NEG,
  VP_OP_EXP,
  VP_OP_LOG,
  VP_OP_SQRT,
  VP_OP_ABS,
  VP_OP_SIN,
  VP_OP_COS,
  VP_OP_TAN,
  VP_OP_ASIN,
  VP_OP_ACOS,
  VP_OP_ATAN,
  VP_OP_TANH,
  VP_OP_BERNOULLI,       /* a/(eᵃ − 1), for a ≥ 0 */
  VP_OP_BERNOULLI_SLOPE, /* its derivative, which has none itself */

  VP_OP_ADD,
  VP_OP_SUB,
  VP_OP_MUL,
  VP_OP_DIV,
  VP_OP_POW,
  VP_OP_MIN, /* min and max pass a NaN on, so that it is never hidden */
  VP_OP_MAX,
  VP_OP_ATAN2,
  VP_OP_GATE,    /* a·b, but 0 if either is 0, whatever the other is */
  VP_OP_ABOVE,   /* 1 if a > b, 0 if a < b, and ½ at the corner; only derivatives have it */
  VP_OP_AT_LEAST /* 1 if a ≥ b, else 0 */
} vp_op;

static inline int vp_op_operands(vp_op op) {
  return op < VP_OP_LINEAR ? 0 : op < VP_OP_ADD ? 1 : 2;
}

/* An operation on numbers. */
double vp_op_value(vp_op op, double a, double b);

typedef struct {
  vp_op op;
  int a, b;
  double number;
} vp_node;

/* Every graph begins with these numbers. */
enum { VP_ZERO, VP_ONE };

typedef struct {
  vp_node *nodes; /* moves as the graph grows */
  int count, capacity;
  int *table;
  bool failed;
} vp_graph;

/* Returns whether there was memory. Free the graph either way. */
bool vp_graph_init(vp_graph *graph);
void vp_graph_free(vp_graph *graph);

int vp_graph_number(vp_graph *graph, double value);
int vp_graph_input(vp_graph *graph, int kind, int index);

/* Works out what it can: operations on numbers, x·0, x·1, x + 0, and small whole powers. */
int vp_graph_apply(vp_graph *graph, vp_op op, int a, int b);

/* An operation on one value, such as exp. */
static inline int vp_call(vp_graph *graph, vp_op op, int a) {
  return vp_graph_apply(graph, op, a, VP_ZERO);
}

static inline int vp_add(vp_graph *graph, int a, int b) {
  return vp_graph_apply(graph, VP_OP_ADD, a, b);
}

static inline int vp_sub(vp_graph *graph, int a, int b) {
  return vp_graph_apply(graph, VP_OP_SUB, a, b);
}

static inline int vp_mul(vp_graph *graph, int a, int b) {
  return vp_graph_apply(graph, VP_OP_MUL, a, b);
}

static inline int vp_div(vp_graph *graph, int a, int b) {
  return vp_graph_apply(graph, VP_OP_DIV, a, b);
}

static inline int vp_scale(vp_graph *graph, double factor, int a) {
  return vp_mul(graph, vp_graph_number(graph, factor), a);
}

static inline bool vp_graph_is_number(const vp_graph *graph, int node) {
  return graph->nodes[node].op == VP_OP_NUMBER;
}

/* Sets `used[i]` for every node that a node already set in `used` is made from. `used` has `count`
 * entries. */
void vp_graph_mark(const vp_graph *graph, int count, bool *used);

/* The node of another graph that stands for an input. */
typedef int vp_binder(void *context, int kind, int index);

/* Copies a formula from another graph, or the same one, with other nodes in place of its inputs. */
int vp_graph_import(vp_graph *graph, const vp_graph *from, int node, vp_binder *bind,
                    void *context);

typedef double vp_reader(void *context, int kind, int index);

/* The first `count` nodes at one point. A linear operator has no value there, and gives NaN. */
void vp_graph_evaluate(const vp_graph *graph, int count, vp_reader *read, void *context,
                       double *values);

#endif
