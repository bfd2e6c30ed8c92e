/* A graph's operations, on many points at once. */
#ifndef VP_SCHEME_POINTWISE_H
#define VP_SCHEME_POINTWISE_H

#include "base/simd.h"
#include "scheme/elementary.h"
#include "scheme/grid.h"
#include "term/graph.h"

/* Beside the graph's own: a·b + c·d, a·b − c·d, and a copy of a. */
enum { VP_OP_PRODUCTS = VP_OP_AT_LEAST + 1, VP_OP_PRODUCTS_APART, VP_OP_COPY, VP_OP_END };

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

/* Bit k of a shape says that operand k is an array, and not one number. */
#define VP_LOOP(shape, formula)                                                                    \
  {                                                                                                \
    const double *pa = x[0], *pb = x[1], *pc = x[2], *pd = x[3];                                   \
    const double sa = *pa, sb = *pb, sc = *pc, sd = *pd;                                           \
    for (ptrdiff_t i = 0; i < count; i += VP_BLOCK) {                                              \
      VP_SIMD                                                                                      \
      for (ptrdiff_t j = 0; j < VP_BLOCK; j++) {                                                   \
        const double a = (shape)&1 ? pa[i + j] : sa, b = (shape)&2 ? pb[i + j] : sb;               \
        const double c = (shape)&4 ? pc[i + j] : sc, d = (shape)&8 ? pd[i + j] : sd;               \
        (void)b, (void)c, (void)d;                                                                 \
        to[i + j] = (formula);                                                                     \
      }                                                                                            \
    }                                                                                              \
    return;                                                                                        \
  }

#define VP_CASE(op, shape, formula)                                                                \
  case (op)*16 + (shape):                                                                          \
    VP_LOOP(shape, formula)
#define VP_BINARY(op, formula)                                                                     \
  VP_CASE(op, 1, formula) VP_CASE(op, 2, formula) VP_CASE(op, 3, formula)

/* In a product of a number and an array, the number comes first. */
#define VP_BESIDE(op, second, formula)                                                             \
  VP_CASE(op, second, formula) VP_CASE(op, (second) + 2, formula) VP_CASE(op, (second) + 3, formula)
#define VP_PAIRS(op, formula)                                                                      \
  VP_BESIDE(op, 0, formula) VP_BESIDE(op, 8, formula) VP_BESIDE(op, 12, formula)

/* `count` is whole blocks. All four operands can be read. `to` is one of them, or apart from all.
 */
VP_INLINE void vp_pointwise(int op, int shape, ptrdiff_t count, const double *const x[4],
                            double *to) {
  switch (op * 16 + shape) {
    VP_PAIRS(VP_OP_PRODUCTS, a * b + c * d)
    VP_PAIRS(VP_OP_PRODUCTS_APART, a * b - c * d)
    VP_BINARY(VP_OP_ADD, a + b)
    VP_BINARY(VP_OP_SUB, a - b)
    VP_BINARY(VP_OP_MUL, a * b)
    VP_BINARY(VP_OP_DIV, a / b)
    VP_BINARY(VP_OP_GATE, (a == 0 ? 0 : b) * (b == 0 ? 0 : a))
    VP_BINARY(VP_OP_MIN, isnan(a) ? a : vp_min(a, b))
    VP_BINARY(VP_OP_MAX, isnan(a) ? a : vp_max(a, b))
    VP_BINARY(VP_OP_AT_LEAST, a >= b ? 1 : 0)
    VP_BINARY(VP_OP_ABOVE, (a > b ? 0.5 : 0) + (a >= b ? 0.5 : 0))
    VP_CASE(VP_OP_COPY, 0, a)
    VP_CASE(VP_OP_COPY, 1, a)
    VP_CASE(VP_OP_ABS, 1, fabs(a))
    VP_CASE(VP_OP_SQRT, 1, sqrt(a))
    VP_CASE(VP_OP_EXP, 1, vp_exp(a))
    VP_CASE(VP_OP_LOG, 1, vp_log(a))
    VP_CASE(VP_OP_BERNOULLI, 1, vp_bernoulli(a))
    VP_CASE(VP_OP_BERNOULLI_SLOPE, 1, vp_bernoulli_slope(a))
  default:
    for (ptrdiff_t i = 0; i < count; i++)
      to[i] = vp_op_value((vp_op)op, x[0][shape & 1 ? i : 0], x[1][shape & 2 ? i : 0]);
  }
}

#endif
