/* A script's function of n and ρ, compiled with its derivatives for evaluation over arrays. */
#ifndef VP_TERM_EXPRESSION_H
#define VP_TERM_EXPRESSION_H

#include "viscopat.h"

/* Grouped by the number of operands. */
typedef enum {
  VP_XOP_NUMBER,
  VP_XOP_N,
  VP_XOP_RHO,

  VP_XOP_NEG,
  VP_XOP_EXP,
  VP_XOP_LOG,
  VP_XOP_SQRT,
  VP_XOP_TANH,
  VP_XOP_ABS,

  VP_XOP_ADD,
  VP_XOP_SUB,
  VP_XOP_MUL,
  VP_XOP_DIV,
  VP_XOP_POW,
  VP_XOP_MIN,
  VP_XOP_MAX,

  /* These arise only in derivatives. */
  VP_XOP_CHAIN, /* a product of the chain rule, in which 0·∞ may be taken as 0 */
  VP_XOP_ABOVE  /* 1 if a > b, 0 if a < b, and ½ at the corner */
} vp_xop;

static inline int vp_xop_operands(vp_xop op) {
  return op < VP_XOP_NEG ? 0 : op < VP_XOP_ADD ? 1 : 2;
}

/* The operands `a` and `b` are the positions of earlier nodes. */
typedef struct {
  vp_xop op;
  int a, b;
  double number;
} vp_expression_node;

enum { VP_MAX_NODES = 500 };

typedef struct vp_expression vp_expression;

/* The last node is the result. `text` is copied. */
vp_status vp_expression_create(size_t count, const vp_expression_node *nodes, const char *text,
                               vp_expression **expression, vp_error *error);

/* As vp_model_term. A density may sit at zero or, by the integrator's error, just below, where
 * n^2.5 or n·log n has no value: there the result is the limit from above. */
void vp_expression_evaluate(const vp_expression *expression, size_t count, const double *n,
                            const double *rho, double *value, double *d_n, double *d_rho);

const char *vp_expression_text(const vp_expression *expression);

/* Another reference, for vp_expression_free to release. Thread-safe. */
vp_expression *vp_expression_retain(vp_expression *expression);
void vp_expression_free(vp_expression *expression);

#endif
