/* A graph's operations, on many points at once. */
#ifndef VP_SCHEME_POINTWISE_H
#define VP_SCHEME_POINTWISE_H

#include "base/simd.h"
#include "scheme/elementary.h"
#include "scheme/grid.h"
#include "term/graph.h"

/* Beside the graph's own: a·b + c·d, a·b − c·d, and a copy of a. */
enum { VP_OP_PRODUCTS = VP_OP_AT_LEAST + 1, VP_OP_PRODUCTS_APART, VP_OP_COPY, VP_OP_END };

/* An operand that is the same everywhere is one block long, and has a mask of 0; else of all ones.
 */
typedef struct {
  const double *at;
  ptrdiff_t mask;
} vp_operand;

/* B(p) = p/(eᵖ − 1) is below rounding from p = 60 on. */
VP_INLINE double vp_bernoulli(double p) {
  p = vp_min(60, vp_max(1e-30, p));
  return p / vp_expm1(p);
}

VP_INLINE double vp_bernoulli_slope(double p) {
  const double q = vp_min(60, vp_max(1e-3, p)), reciprocal = 1 / vp_expm1(q);
  const double exact = p > 60 ? 0 : (1 - q * reciprocal - q) * reciprocal;
  return p < 1e-3 ? p * (1.0 / 6) - 0.5 : exact;
}

#define VP_EACH(formula)                                                                           \
  for (ptrdiff_t i = 0; i < count; i += VP_BLOCK) {                                                \
    const double *pa = x[0].at + (i & x[0].mask), *pb = x[1].at + (i & x[1].mask);                 \
    const double *pc = x[2].at + (i & x[2].mask), *pd = x[3].at + (i & x[3].mask);                 \
    VP_SIMD                                                                                        \
    for (ptrdiff_t j = 0; j < VP_BLOCK; j++) {                                                     \
      const double a = pa[j], b = pb[j], c = pc[j], d = pd[j];                                     \
      (void)b, (void)c, (void)d;                                                                   \
      to[i + j] = (formula);                                                                       \
    }                                                                                              \
  }                                                                                                \
  return

/* `count` is whole blocks. All four operands can be read. `to` is one of them, or apart from all.
 */
VP_INLINE void vp_pointwise(int op, ptrdiff_t count, const vp_operand x[4], double *to) {
  /* NOLINTBEGIN(bugprone-branch-clone): the check does not look inside OpenMP's loops. */
  switch (op) {
  case VP_OP_PRODUCTS:
    VP_EACH(a * b + c * d);
  case VP_OP_PRODUCTS_APART:
    VP_EACH(a * b - c * d);
  case VP_OP_COPY:
    VP_EACH(a);
  case VP_OP_ADD:
    VP_EACH(a + b);
  case VP_OP_SUB:
    VP_EACH(a - b);
  case VP_OP_MUL:
    VP_EACH(a * b);
  case VP_OP_DIV:
    VP_EACH(a / b);
  case VP_OP_GATE:
    VP_EACH((a == 0 ? 0 : b) * (b == 0 ? 0 : a));
  case VP_OP_MIN:
    VP_EACH(isnan(a) ? a : vp_min(a, b));
  case VP_OP_MAX:
    VP_EACH(isnan(a) ? a : vp_max(a, b));
  case VP_OP_AT_LEAST:
    VP_EACH(a >= b ? 1 : 0);
  case VP_OP_ABS:
    VP_EACH(fabs(a));
  case VP_OP_SQRT:
    VP_EACH(sqrt(a));
  case VP_OP_EXP:
    VP_EACH(vp_exp(a));
  case VP_OP_LOG:
    VP_EACH(vp_log(a));
  case VP_OP_BERNOULLI:
    VP_EACH(vp_bernoulli(a));
  case VP_OP_BERNOULLI_SLOPE:
    VP_EACH(vp_bernoulli_slope(a));
  default:
    VP_EACH(vp_op_value((vp_op)op, a, b));
  }
  /* NOLINTEND(bugprone-branch-clone) */
}

#endif
