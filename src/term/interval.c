#include "term/interval.h"

#include <math.h>

static const vp_interval ANY = {-INFINITY, INFINITY}, NONE = {NAN, NAN};

static vp_interval between(double a, double b) {
  return (vp_interval){fmin(a, b), fmax(a, b)};
}

static vp_interval hull(vp_interval a, vp_interval b) {
  return (vp_interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

vp_interval vp_interval_size(vp_interval a) {
  const vp_interval ends = between(fabs(a.low), fabs(a.high));
  return (vp_interval){a.low < 0 && a.high > 0 ? 0 : ends.low, ends.high};
}

/* Of an operation that only rises or only falls with each operand. */
static vp_interval at_corners(vp_op op, vp_interval a, vp_interval b) {
  return hull(between(vp_op_value(op, a.low, b.low), vp_op_value(op, a.low, b.high)),
              between(vp_op_value(op, a.high, b.low), vp_op_value(op, a.high, b.high)));
}

static vp_interval on_domain(vp_op op, vp_interval a, double low, double high) {
  if (a.high < low || a.low > high)
    return NONE;
  return between(vp_op_value(op, fmax(a.low, low), 0), vp_op_value(op, fmin(a.high, high), 0));
}

/* Whether the interval holds phase + k·period for some whole k. */
static bool meets(vp_interval a, double phase, double period) {
  return floor((a.high - phase) / period) >= (a.low - phase) / period;
}

static vp_interval wave(vp_op op, vp_interval a) {
  const double crest = op == VP_OP_SIN ? M_PI / 2 : 0;
  const vp_interval ends = on_domain(op, a, -INFINITY, INFINITY);
  return (vp_interval){meets(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                       meets(a, crest, 2 * M_PI) ? 1 : ends.high};
}

static vp_interval quotient(vp_interval a, vp_interval b) {
  if (b.low < 0 && b.high > 0)
    return a.low == 0 && a.high == 0 ? a : ANY;
  b = b.low < 0 ? (vp_interval){b.low, -fabs(b.high)} : (vp_interval){fabs(b.low), b.high};
  return at_corners(VP_OP_DIV, a, b);
}

static vp_interval power(vp_interval a, vp_interval b) {
  if (a.low >= 0 || b.low != b.high || b.low != floor(b.low))
    return a.high < 0 ? NONE : at_corners(VP_OP_POW, (vp_interval){fmax(a.low, 0), a.high}, b);
  if (fmod(b.low, 2) == 0)
    return at_corners(VP_OP_POW, vp_interval_size(a), b);
  return b.low < 0 && a.high >= 0 ? ANY : at_corners(VP_OP_POW, a, b);
}

/* Holds every value that the operation takes, up to rounding. On two points it is vp_op_value. */
static vp_interval bounds_of(vp_op op, vp_interval a, vp_interval b) {
  if (a.low == a.high && b.low == b.high)
    return (vp_interval){vp_op_value(op, a.low, b.low), vp_op_value(op, a.low, b.low)};
  if (op != VP_OP_GATE && op < VP_OP_ABOVE && (isnan(a.low) || isnan(b.low)))
    return NONE;
  switch (op) {
  case VP_OP_LOG:
  case VP_OP_SQRT:
    return on_domain(op, a, 0, INFINITY);
  case VP_OP_ASIN:
  case VP_OP_ACOS:
    return on_domain(op, a, -1, 1);
  case VP_OP_ABS:
    return vp_interval_size(a);
  case VP_OP_SIN:
  case VP_OP_COS:
    return wave(op, a);
  case VP_OP_TAN:
    return meets(a, M_PI / 2, M_PI) ? ANY : at_corners(op, a, b);
  case VP_OP_MUL:
    return at_corners(VP_OP_GATE, a, b);
  case VP_OP_DIV:
    return quotient(a, b);
  case VP_OP_POW:
    return power(a, b);
  case VP_OP_ATAN2:
    return a.low <= 0 && a.high >= 0 && b.low <= 0 ? (vp_interval){-M_PI, M_PI}
                                                   : at_corners(op, a, b);
  default:
    return at_corners(op, a, b);
  }
}

void vp_graph_bound(const vp_graph *graph, vp_bounder *read, void *context, vp_interval *bounds) {
  for (int i = 0; i < graph->count; i++) {
    const vp_node *node = &graph->nodes[i];
    if (node->op == VP_OP_NUMBER) {
      bounds[i] = (vp_interval){node->number, node->number};
    } else if (node->op == VP_OP_INPUT) {
      bounds[i] = read(context, node->a, node->b);
    } else if (node->op == VP_OP_LINEAR) {
      bounds[i] = bounds[node->a];
    } else {
      const bool is_square = node->op == VP_OP_MUL && node->a == node->b;
      const vp_interval a = is_square ? vp_interval_size(bounds[node->a]) : bounds[node->a];
      bounds[i] = bounds_of(node->op, a, is_square ? a : bounds[node->b]);
    }
  }
}
