#include "solver/clock.h"

#include "scheme/equations.h"
#include "term/derivative.h"
#include "term/interval.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A search for a switch takes about two bounds for each bit of its time. */
enum { MOST_BOUNDS = 4000 };

/* There are at least this many steps between two switches. */
enum { LEAST_STEPS = 4 };

/* Beyond this, a divisor that only grows or only shrinks leaves nothing to see. */
static const double HUGE_DIVISOR = 1e6;

/* No run lasts this long, and t¹⁶ is still finite. */
static const double HORIZON = 1e18;

static double margin(double t) {
  return 64 * DBL_EPSILON * t + 1e-100;
}

enum { ON_X = 1, ON_Y = 2, ON_T = 4, ON_STATE = 8 };

/* An operation that can turn a slow change of its argument into a quick one. */
typedef struct {
  int node, argument, slope;
  enum { WAVE, RISE, DIVISOR, CORNER } kind;
  bool is_excused;
} bend;

/* Points half a cell apart, which take in both centres and faces, during a time. */
typedef struct {
  ptrdiff_t low[2], high[2];
  vp_interval t;
} box;

struct vp_lookout {
  vp_system *system;
  vp_graph graph; /* the system's timed terms, and after them what the bends need */
  int count;      /* of the first */
  unsigned char *reads;
  bool *is_live; /* some term depends on it, within the box */
  vp_interval *bounds;
  bend *bends;
  int bend_count;
  unsigned bends_read, switches_read;
  vp_program *sample; /* fills `states`, which has an array for each input that a bend reads */
  double **states;
  const box *within;
  bool knows_state;
  vp_arena arena;
};

/* ---- Bounds within a box ---- */

static vp_interval bound_input(void *context, int kind, int index) {
  vp_lookout *l = context;
  const vp_grid *grid = &l->system->grid;
  const box *b = l->within;
  const int axis = kind == VP_IN_Y;
  if (kind == VP_IN_T)
    return b->t;
  if (kind == VP_IN_X || kind == VP_IN_Y)
    return (vp_interval){0.5 * (double)b->low[axis] * grid->spacing[axis],
                         0.5 * (double)b->high[axis] * grid->spacing[axis]};
  const double *values = l->knows_state ? l->states[vp_graph_input(&l->graph, kind, index)] : NULL;
  if (!values)
    return (vp_interval){-INFINITY, INFINITY};
  vp_interval range = {INFINITY, -INFINITY};
  for (ptrdiff_t y = b->low[1] / 2; y <= b->high[1] / 2; y++)
    for (ptrdiff_t x = b->low[0] / 2; x <= b->high[0] / 2; x++) {
      const double value =
          values[vp_grid_index(grid, x - (x == grid->cells[0]), y - (y == grid->cells[1]))];
      range = (vp_interval){fmin(range.low, value), fmax(range.high, value)};
    }
  return range;
}

/* Whether one operand makes the other count for nothing, whatever the state. */
static bool hides(const vp_lookout *l, vp_op op, int one, int other) {
  const vp_interval a = l->bounds[one], b = l->bounds[other];
  if (l->reads[one] & ON_STATE)
    return false;
  if (op == VP_OP_MUL || op == VP_OP_GATE)
    return a.low == 0 && a.high == 0 && !(b.low == 0 && b.high == 0);
  return !(l->reads[other] & ON_STATE) &&
         (op == VP_OP_MAX ? a.low > b.high : op == VP_OP_MIN && a.high < b.low);
}

static void look(vp_lookout *l, const box *within, bool knows_state) {
  l->within = within;
  l->knows_state = knows_state;
  vp_graph_bound(&l->graph, bound_input, l, l->bounds);
  l->within = NULL;
  for (int i = 0; i < l->count; i++)
    l->is_live[i] = l->graph.nodes[i].op == VP_OP_LINEAR;
  for (int i = l->count - 1; i >= 0; i--) {
    const vp_node *node = &l->graph.nodes[i];
    if (l->is_live[i] && vp_op_operands(node->op) > 0) {
      l->is_live[node->a] |= !hides(l, node->op, node->b, node->a);
      l->is_live[node->b] |= !hides(l, node->op, node->a, node->b);
    }
  }
}

/* Along an axis that `reads` leaves out, one point serves. */
static box everywhere(const vp_lookout *l, unsigned reads, double from, double to) {
  const vp_grid *grid = &l->system->grid;
  box all = {.t = {from, to}};
  for (int axis = 0; axis < grid->dim; axis++)
    all.high[axis] = reads & (ON_STATE | (unsigned)ON_X << axis) ? 2 * grid->cells[axis] : 0;
  return all;
}

static bool split(box whole, box halves[2]) {
  const int axis = whole.high[1] - whole.low[1] > whole.high[0] - whole.low[0];
  halves[0] = halves[1] = whole;
  halves[0].high[axis] = (whole.low[axis] + whole.high[axis]) / 2;
  halves[1].low[axis] = halves[0].high[axis] + 1;
  return whole.high[axis] > whole.low[axis];
}

/* ---- Switches ---- */

static bool is_switch(const vp_lookout *l, int i) {
  return l->graph.nodes[i].op == VP_OP_AT_LEAST && (l->reads[i] & (ON_T | ON_STATE)) == ON_T;
}

static bool may_switch(vp_lookout *l, box b) {
  look(l, &b, false);
  for (int i = 0; i < l->count; i++)
    if (is_switch(l, i) && l->is_live[i] && l->bounds[i].low < l->bounds[i].high)
      return true;
  return false;
}

typedef struct {
  double end; /* nothing switches before this */
  bool is_switch;
} sighting;

/* NOLINTBEGIN(misc-no-recursion): each call halves the box. */
static sighting first_switch(vp_lookout *l, box b, sighting best) {
  box halves[2];
  b.t.high = best.end;
  if (!may_switch(l, b))
    return best;
  if (split(b, halves))
    return first_switch(l, halves[1], first_switch(l, halves[0], best));
  double width = best.end - b.t.low;
  for (int i = 0; i < MOST_BOUNDS && b.t.low < best.end; i++) {
    const double next = nextafter(b.t.low + margin(0), INFINITY);
    b.t.high = fmin(fmax(b.t.low + width, next), best.end);
    const bool may = may_switch(l, b);
    if (may && b.t.high <= next)
      return (sighting){b.t.high, true};
    width *= may ? 0.5 : 2;
    b.t.low = may ? b.t.low : b.t.high;
  }
  return b.t.low < best.end ? (sighting){b.t.low, false} : best;
}

double vp_clock_search(vp_clock *clock, double t, double span) {
  vp_lookout *l = clock->lookout;
  if (!l || !l->switches_read || isfinite(clock->stop))
    return span;
  const double end = t + span + 2 * margin(t + span);
  const sighting found =
      first_switch(l, everywhere(l, l->switches_read, t, end), (sighting){end, false});
  if (found.is_switch) {
    clock->stop = found.end + margin(found.end);
    clock->last = fmax(found.end - margin(found.end), 0);
  }
  return found.is_switch || found.end == end ? span : found.end - t;
}

void vp_clock_pass(vp_clock *clock) {
  clock->first = clock->stop;
  clock->stop = clock->last = INFINITY;
}

void vp_clock_set(vp_clock *clock, double t) {
  clock->stop = clock->last = INFINITY;
  if (t > 0)
    (void)vp_clock_search(clock, fmax(t - 2 * margin(t), 0), 0);
  if (clock->stop < t)
    vp_clock_pass(clock);
  clock->first = t;
}

bool vp_clock_is_due(const vp_clock *clock, double t) {
  return t >= clock->last - 2 * margin(t);
}

/* ---- Pulses ---- */

/* A step may take a wave through a radian. It may bring the argument of an exponential or a tanh
 * half way to zero, but take it through there only slowly. It may change a divisor fourfold. And it
 * may cross one corner, once; `corners` counts them. */
static bool follows(const vp_lookout *l, const bend *bend, double h, int *corners) {
  const vp_interval a = l->bounds[bend->argument], slope = l->bounds[bend->slope];
  const vp_interval size = vp_interval_size(a);
  const double change = fmin(a.high - a.low, h * vp_interval_size(slope).high);
  const bool is_one_way = slope.low >= 0 || slope.high <= 0;
  if (!l->is_live[bend->node] || !(change > 0))
    return true;
  switch (bend->kind) {
  case WAVE:
    return change <= 2;
  case RISE:
    return change <= 2 + 2 * size.low;
  case DIVISOR:
    return change <= 3 * size.low || (is_one_way && size.low > HUGE_DIVISOR);
  default:
    return a.low >= 0 || a.high <= 0 || (is_one_way && ++*corners == 1);
  }
}

/* With `excuse`, the bends that the box does not follow are marked, and the others cleared. */
static bool follows_all(vp_lookout *l, box b, double h, bool excuse) {
  bool all = true;
  int corners = 0;
  b.t.high = b.t.low + h;
  look(l, &b, true);
  for (bend *bend = l->bends; bend < l->bends + l->bend_count; bend++) {
    if (excuse)
      bend->is_excused = !follows(l, bend, h, &corners);
    else if (!bend->is_excused)
      all = follows(l, bend, h, &corners) && all;
  }
  return all;
}

/* What no step is short enough for, as t^-0.5 at 0, is left to the error estimate. */
static double longest_span(vp_lookout *l, box b, double h) {
  box halves[2];
  if (follows_all(l, b, h, false))
    return h;
  if (split(b, halves))
    return longest_span(l, halves[1], longest_span(l, halves[0], h));
  const double shortest = fmax(4 * margin(b.t.low), 1e-14 * h);
  (void)follows_all(l, b, shortest, true);
  while (h > 2 * shortest && !follows_all(l, b, h, false))
    h /= 2;
  for (int i = 0; i < l->bend_count; i++)
    l->bends[i].is_excused = false;
  return h;
}

/* Half of a span is taken, so that a step from a pulse's one foot cannot end on its other. */
double vp_clock_limit(vp_clock *clock, vp_state state, double t, double wanted) {
  vp_lookout *l = clock->lookout;
  double h = vp_clock_search(clock, t, wanted);
  if (l && l->sample) {
    const vp_run run = vp_run_at(state);
    vp_program_run(l->sample, &run);
  }
  h = fmin(h, fmax((clock->stop - clock->first) / LEAST_STEPS, 4 * margin(t)));
  h = fmin(h, clock->stop - t);
  if (l && l->bend_count > 0)
    h = longest_span(l, everywhere(l, l->bends_read, t, t), 2 * h) / 2;
  return h;
}

/* ---- The rest of time ---- */

/* It judges the largest parts of the terms that read time and no state. One that is dying away may
 * vanish altogether, once it is small. */
static bool stays(vp_lookout *l, box b, double tolerance, double small, vp_interval *now) {
  box halves[2], present = b;
  const bool is_point = !split(b, halves);
  present.t.high = b.t.low;
  look(l, &present, false);
  for (int i = 0; i < l->count; i++)
    now[i] = vp_interval_size(l->bounds[i]);
  look(l, &b, false);
  bool all = true;
  for (int i = 0; i < l->count && all; i++) {
    const vp_node *user = &l->graph.nodes[i];
    if (!l->is_live[i] || (user->op != VP_OP_LINEAR && !(l->reads[i] & ON_STATE)))
      continue;
    for (int k = 0; k < vp_op_operands(user->op); k++) {
      const int part = k ? user->b : user->a;
      const vp_interval range = l->bounds[part];
      if (l->is_live[part] && (l->reads[part] & (ON_T | ON_STATE)) == ON_T)
        all = all && (range.high - range.low <= tolerance * now[part].low ||
                      vp_interval_size(range).high <= fmin(small, 4 * now[part].low));
    }
  }
  return all || (!is_point && stays(l, halves[0], tolerance, small, now) &&
                 stays(l, halves[1], tolerance, small, now));
}
/* NOLINTEND(misc-no-recursion) */

bool vp_clock_is_still(const vp_clock *clock, double t, double tolerance, double unit) {
  vp_lookout *l = clock->lookout;
  unsigned reads = 0;
  for (int i = 0; l && i < l->count; i++)
    reads |= l->reads[i] & (ON_X | ON_Y);
  t = fmin(t, clock->last);
  return !l || stays(l, everywhere(l, reads, t, fmax(t, HORIZON)), tolerance, tolerance * unit,
                     l->bounds + l->graph.count);
}

/* ---- Setting up ---- */

static void add_bend(vp_lookout *l, int node, int kind, int argument) {
  const int t = vp_graph_input(&l->graph, VP_IN_T, 0);
  l->bends[l->bend_count++] =
      (bend){node, argument, vp_graph_derivative(&l->graph, argument, t), kind, false};
  l->bends_read |= l->reads[node];
}

/* A small positive power is as mild as a polynomial. Any other is an exponential in disguise. */
static void find_bend(vp_lookout *l, int i) {
  vp_graph *g = &l->graph;
  const vp_node n = g->nodes[i];
  const double exponent = g->nodes[n.b].number;
  if (n.op == VP_OP_SIN || n.op == VP_OP_COS || n.op == VP_OP_TAN)
    add_bend(l, i, WAVE, n.a);
  else if (n.op == VP_OP_EXP || n.op == VP_OP_TANH || n.op == VP_OP_ATAN)
    add_bend(l, i, RISE, n.a);
  else if (n.op == VP_OP_ATAN2)
    add_bend(l, i, RISE, vp_div(g, n.a, n.b));
  else if (n.op == VP_OP_ABS || n.op == VP_OP_MIN || n.op == VP_OP_MAX)
    add_bend(l, i, CORNER, vp_sub(g, n.a, n.b));
  else if (n.op == VP_OP_DIV && (l->reads[n.b] & ON_T))
    add_bend(l, i, DIVISOR, n.b);
  else if (n.op == VP_OP_POW && exponent < 0 && exponent >= -4)
    add_bend(l, i, DIVISOR, n.a);
  else if (n.op == VP_OP_POW && !(exponent > 0 && exponent <= 4))
    add_bend(
        l, i, RISE,
        vp_mul(g, n.b,
               vp_graph_apply(g, VP_OP_LOG, vp_graph_apply(g, VP_OP_ABS, n.a, VP_ZERO), VP_ZERO)));
}

static bool compile_sample(vp_lookout *l) {
  vp_system *system = l->system;
  vp_result results[3 * VP_MAX_FIELDS + 3];
  int count = 0;
  for (int i = 0; i < l->bend_count; i++)
    l->is_live[l->bends[i].node] = true;
  vp_graph_mark(&l->graph, l->count, l->is_live);
  for (int i = 0; i < l->count; i++) {
    const vp_node n = l->graph.nodes[i];
    if (n.op != VP_OP_INPUT || !l->is_live[i] || l->reads[i] != ON_STATE)
      continue;
    /* Adding min(x, 0) spreads a mean over the cells. */
    const int x = vp_coordinate(&system->formulas, 0, VP_CENTRES);
    vp_graph *g = &system->formulas.graph;
    const int value =
        vp_add(g, vp_write_input(system, n.a, n.b), vp_graph_apply(g, VP_OP_MIN, x, VP_ZERO));
    l->states[i] = vp_arena_take(&l->arena, (size_t)system->grid.size, sizeof(double));
    results[count++] = (vp_result){value, VP_TO_ARRAY, .array = l->states[i]};
  }
  if (count > 0 && !l->arena.failed)
    l->sample = vp_program_compile(&system->formulas, count, results, NULL);
  return count == 0 || l->sample;
}

static int plain_input(void *context, int kind, int index) {
  vp_lookout *l = context;
  return kind == VP_IN_PARAMETER ? vp_graph_number(&l->graph, l->system->tissue->parameters[index])
                                 : vp_graph_input(&l->graph, kind, index);
}

bool vp_clock_init(vp_clock *clock, vp_system *system) {
  *clock = (vp_clock){0, INFINITY, INFINITY, NULL};
  if (!system->is_timed)
    return true;
  vp_lookout *l = clock->lookout = calloc(1, sizeof *l);
  if (!l || !vp_graph_init(&l->graph))
    return false;
  l->system = system;
  for (int i = 0; i < system->timed.count; i++)
    if (system->timed.nodes[i].op == VP_OP_LINEAR)
      (void)vp_graph_import(&l->graph, &system->timed, i, plain_input, l);
  const size_t count = (size_t)(l->count = l->graph.count);
  l->reads = vp_arena_take(&l->arena, count, sizeof *l->reads);
  l->is_live = vp_arena_take(&l->arena, count, sizeof *l->is_live);
  l->bends = vp_arena_take(&l->arena, count, sizeof *l->bends);
  l->states = vp_arena_take(&l->arena, count, sizeof(double *));
  for (int i = 0; i < l->count && !l->arena.failed; i++) {
    const vp_node n = l->graph.nodes[i];
    if (n.op == VP_OP_INPUT)
      l->reads[i] = n.a == VP_IN_T   ? ON_T
                    : n.a == VP_IN_X ? ON_X
                    : n.a == VP_IN_Y ? ON_Y
                                     : ON_STATE;
    else
      l->reads[i] = l->reads[n.a] | l->reads[n.b];
    if (is_switch(l, i))
      l->switches_read |= l->reads[i];
    else if (n.op > VP_OP_LINEAR && (l->reads[i] & ON_T))
      find_bend(l, i);
  }
  l->bounds = vp_arena_take(&l->arena, (size_t)l->graph.count + count, sizeof *l->bounds);
  return !l->arena.failed && !l->graph.failed && compile_sample(l);
}

void vp_clock_free(vp_clock *clock) {
  vp_lookout *l = clock->lookout;
  if (!l)
    return;
  vp_program_free(l->sample);
  vp_graph_free(&l->graph);
  vp_arena_free(&l->arena);
  free(l);
}
