#include "term/expression_tape.h"

#include "base/error.h"
#include "base/simd.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* In doubles. A usual term needs about ten of the widest rows, which stay in the first cache. */
enum { WORKSPACE = 8192, WIDEST = 256, NARROWEST = 8, MOST_SLOTS = WORKSPACE / NARROWEST };

/* Stands in for a density at or below zero, where the term has no value. */
static const double TINY = 1e-30;

/* ---- Compiling ---- */

typedef struct {
  int last_use; /* the last node to read this one; 0 if none does */
  int slot;
} usage;

static void find_last_uses(const vp_expression_graph *graph, int outputs, usage *uses) {
  for (int k = 0; k < outputs; k++)
    uses[graph->results[k]].last_use = graph->count;
  for (int i = graph->count - 1; i >= 0; i--) {
    const vp_expression_node *node = &graph->nodes[i];
    int operands = uses[i].last_use ? vp_xop_operands(node->op) : 0;
    if (operands > 0 && !uses[node->a].last_use)
      uses[node->a].last_use = i;
    if (operands > 1 && !uses[node->b].last_use)
      uses[node->b].last_use = i;
  }
}

/* Gives each node that is needed the lowest slot that is free. Returns how many were taken, or 0
 * if there are too few. */
static int schedule(const vp_expression_graph *graph, usage *uses, vp_tape *tape) {
  int busy_until[MOST_SLOTS] = {0}, slots = 2;
  uses[VP_NODE_RHO].slot = 1;
  for (int i = VP_NODE_ZERO; i < graph->count; i++) {
    if (!uses[i].last_use)
      continue;
    int slot = 2;
    while (slot < slots && busy_until[slot] >= i)
      slot++;
    if (slot == MOST_SLOTS)
      return 0;
    slots += slot == slots;
    busy_until[slot] = uses[i].last_use;
    uses[i].slot = slot;
    const vp_expression_node *node = &graph->nodes[i];
    tape->steps[tape->count++] =
        (vp_step){node->op, slot, uses[node->a].slot, uses[node->b].slot, node->number};
  }
  for (int k = 0; k < tape->outputs; k++)
    tape->results[k] = uses[graph->results[k]].slot;
  return slots;
}

vp_status vp_tape_compile(const vp_expression_graph *graph, int outputs, vp_tape *tape,
                          vp_error *error) {
  *tape = (vp_tape){.steps = calloc((size_t)graph->count, sizeof(vp_step)), .outputs = outputs};
  usage *uses = calloc((size_t)graph->count, sizeof *uses);
  if (!tape->steps || !uses) {
    free(uses);
    return vp_no_memory(error);
  }
  find_last_uses(graph, outputs, uses);
  int slots = schedule(graph, uses, tape);
  free(uses);
  if (slots == 0)
    return vp_fail(error, VP_INVALID, "the expression is too large to differentiate");
  size_t width = (size_t)(MOST_SLOTS / slots) * NARROWEST;
  tape->width = width < WIDEST ? width : WIDEST;
  return VP_OK;
}

/* ---- Running ---- */

#define EACH(formula)                                                                              \
  VP_SIMD                                                                                          \
  for (size_t i = 0; i < count; i++)                                                               \
    to[i] = (formula);                                                                             \
  return

/* min and max pass a NaN on, so that it is never hidden. */
VP_INLINE void apply(const vp_step *step, size_t count, const double *a, const double *b,
                     double *to) {
  double number = step->number;
  /* NOLINTBEGIN(bugprone-branch-clone): the check does not look inside OpenMP's loops. */
  switch (step->op) {
  case VP_XOP_NEG:
    EACH(-a[i]);
  case VP_XOP_EXP:
    EACH(exp(a[i]));
  case VP_XOP_LOG:
    EACH(log(a[i]));
  case VP_XOP_SQRT:
    EACH(sqrt(a[i]));
  case VP_XOP_TANH:
    EACH(tanh(a[i]));
  case VP_XOP_ABS:
    EACH(fabs(a[i]));
  case VP_XOP_ADD:
    EACH(a[i] + b[i]);
  case VP_XOP_SUB:
    EACH(a[i] - b[i]);
  case VP_XOP_MUL:
  case VP_XOP_CHAIN:
    EACH(a[i] * b[i]);
  case VP_XOP_DIV:
    EACH(a[i] / b[i]);
  case VP_XOP_POW:
    EACH(pow(a[i], b[i]));
  case VP_XOP_MIN:
    EACH(a[i] < b[i] || isnan(a[i]) ? a[i] : b[i]);
  case VP_XOP_MAX:
    EACH(a[i] > b[i] || isnan(a[i]) ? a[i] : b[i]);
  case VP_XOP_ABOVE:
    EACH((a[i] > b[i] ? 0.5 : 0) + (a[i] >= b[i] ? 0.5 : 0));
  default: /* VP_XOP_NUMBER */
    EACH(number);
  }
  /* NOLINTEND(bugprone-branch-clone) */
}

/* At most one row of points. */
typedef struct {
  size_t count;
  const double *inputs[2];
  double *workspace;
} batch;

VP_INLINE const double *row(const vp_tape *tape, const batch *points, int slot) {
  return slot < 2 ? points->inputs[slot] : points->workspace + (size_t)slot * tape->width;
}

/* With `forgiving`, a zero factor of the chain rule outweighs an infinite one, as it must in
 * 1/(1 + exp(1000)) or sqrt(max(x, 0)). */
VP_KERNEL static void run_steps(const vp_tape *tape, const batch *points, bool forgiving) {
  for (const vp_step *step = tape->steps; step < tape->steps + tape->count; step++) {
    const double *a = row(tape, points, step->a), *b = row(tape, points, step->b);
    double *to = points->workspace + (size_t)step->to * tape->width;
    apply(step, points->count, a, b, to);
    if (forgiving && step->op == VP_XOP_CHAIN)
      for (size_t i = 0; i < points->count; i++)
        to[i] = a[i] == 0 || b[i] == 0 ? 0 : to[i];
  }
}

/* Returns whether every value is finite. */
VP_KERNEL static bool copy_out(size_t count, const double *from, double *to) {
  long faults = 0;
  _Pragma("omp simd reduction(| : faults)") for (size_t i = 0; i < count; i++) {
    to[i] = from[i];
    faults |= from[i] * 0 != 0;
  }
  return !faults;
}

/* Replaces what is not finite by its limit from positive densities. Below zero such a term is
 * then constant, and its derivative says so. */
static void mend(const vp_tape *tape, const batch *points, double *const outputs[3], size_t start) {
  batch raised = *points;
  for (size_t k = 0; k < 2; k++) {
    double *density = points->workspace + k * tape->width;
    for (size_t i = 0; i < points->count; i++)
      density[i] = points->inputs[k][i] < TINY ? TINY : points->inputs[k][i];
    raised.inputs[k] = density;
  }
  run_steps(tape, &raised, true);
  for (size_t i = 0; i < points->count; i++) {
    bool undefined = !isfinite(outputs[0][start + i]);
    for (int k = 0; k < tape->outputs; k++) {
      bool flat = undefined && k > 0 && points->inputs[k - 1][i] < 0;
      if (undefined || !isfinite(outputs[k][start + i]))
        outputs[k][start + i] = flat ? 0 : row(tape, &raised, tape->results[k])[i];
    }
  }
}

void vp_tape_run(const vp_tape *tape, size_t count, const double *n, const double *rho,
                 double *const outputs[3]) {
  _Alignas(64) double workspace[WORKSPACE];
  for (size_t start = 0; start < count; start += tape->width) {
    size_t rest = count - start;
    batch points = {rest < tape->width ? rest : tape->width, {n + start, rho + start}, workspace};
    run_steps(tape, &points, false);
    bool finite = true;
    for (int k = 0; k < tape->outputs; k++)
      finite &= copy_out(points.count, row(tape, &points, tape->results[k]), outputs[k] + start);
    if (!finite)
      mend(tape, &points, outputs, start);
  }
}
