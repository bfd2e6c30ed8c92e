/* Turning formulas into a program. Each node is made in the last stage that will do. */
#include "scheme/code.h"

#include <stdlib.h>

/* Points in a step. The few such rows that are alive at once fit in the nearest cache. */
enum { POINTS_AT_ONCE = 512 };

/* From this size of grid on, a run's arrays have left every cache by the time they are next read.
 */
enum { STREAMED_CELLS = 20000 };

typedef struct {
  int uses;
  int early;     /* how many stages before the last it is made */
  int late;      /* the same for its last reader */
  int reads;     /* that are still to come */
  int reg;       /* 0 until it has one */
  int result;    /* 1 + the result that it is made straight into, or 0 */
  bool is_ready; /* it is there before the program runs */
  bool is_fused; /* a product that is made within a sum */
} plan;

typedef struct {
  vp_formulas *f;
  vp_program *program;
  const vp_result *results;
  vp_keep *keep;
  bool is_fixed; /* the program makes a formula in coordinates alone */
  plan *plans;
  int count, one;
  int *spare, spare_count, scratch_count, pool_count;
  bool failed;
} compiler;

static bool is_array(const compiler *c, int node) {
  return vp_traits(c->f, node) & VP_ON_PLACE;
}

static int add_register(compiler *c, vp_register reg) {
  c->program->registers[++c->program->register_count] = reg;
  return c->program->register_count;
}

static int own_register(compiler *c, double *at, bool whole) {
  c->failed |= !at;
  return add_register(c, (vp_register){VP_BANK_OWN, 0, whole ? VP_WHOLE : VP_ONE_NUMBER, at});
}

static int number_register(compiler *c, double value) {
  double *number = &c->program->numbers[c->program->register_count + 1];
  *number = value;
  return own_register(c, number, false);
}

/* ---- What is there beforehand ---- */

static double *room_for(const compiler *c, vp_arena *arena, int node) {
  return vp_arena_take(arena, is_array(c, node) ? (size_t)c->f->grid->size : 1, sizeof(double));
}

static void fill_coordinate(const vp_grid *grid, int index, double *array) {
  const int axis = index % 2;
  const bool on_faces = index / 2;
  for (ptrdiff_t y = 0; y < grid->rows; y++)
    for (ptrdiff_t x = 0; x < grid->width; x++)
      array[vp_grid_index(grid, x, y)] =
          ((double)vp_grid_position(grid, axis, on_faces, axis ? y : x) + (on_faces ? 1 : 0.5)) *
          grid->spacing[axis];
}

static vp_program *compile(vp_formulas *f, int count, const vp_result *results, vp_keep *keep,
                           bool is_fixed);

/* NOLINTBEGIN(misc-no-recursion): a fixed formula is made by a program, from coordinates. */
static double *fixed_values(compiler *c, int node) {
  const vp_node n = c->f->graph.nodes[node];
  double *values = vp_formulas_note(c->f, node)->fixed;
  if (values || !(values = room_for(c, &c->f->arena, node)))
    return values;
  if (n.op == VP_OP_INPUT) {
    fill_coordinate(c->f->grid, n.b, values);
  } else {
    vp_program *program =
        compile(c->f, 1, &(vp_result){node, VP_TO_ARRAY, .array = values}, NULL, true);
    if (!program)
      return NULL;
    vp_program_run(program, &(vp_run){0});
    vp_program_free(program);
  }
  return vp_formulas_note(c->f, node)->fixed = values;
}

static double *kept_values(compiler *c, int node) {
  vp_keep *keep = c->keep;
  for (int i = 0; i < keep->count; i++)
    if (keep->results[i].node == node)
      return keep->results[i].array;
  vp_result *more = realloc(keep->results, ((size_t)keep->count + 1) * sizeof *more);
  keep->results = more ? more : keep->results;
  double *values = more ? room_for(c, &keep->arena, node) : NULL;
  if (values)
    more[keep->count++] = (vp_result){node, VP_TO_ARRAY, .array = values};
  return values;
}

/* The register of a node that needs no step, or 0. */
static int ready_register(compiler *c, int node) {
  const vp_node n = c->f->graph.nodes[node];
  const int traits = vp_traits(c->f, node);
  if (n.op == VP_OP_NUMBER)
    return number_register(c, n.number);
  if (!(traits & (VP_ON_STATE | VP_ON_DELTA)))
    return c->is_fixed && n.op != VP_OP_INPUT
               ? 0
               : own_register(c, fixed_values(c, node), is_array(c, node));
  if (c->keep && !(traits & VP_ON_DELTA))
    return own_register(c, kept_values(c, node), is_array(c, node));
  if (n.op == VP_OP_INPUT && n.a != VP_KNOB)
    return add_register(c, (vp_register){n.a, n.b * c->f->grid->size, VP_WHOLE, NULL});
  return 0;
}

/* ---- Stages ---- */

static void note_use(compiler *c, int node, int stage, bool must_be_complete) {
  plan *p = &c->plans[node];
  if (p->uses++ == 0) {
    p->late = stage;
    p->reg = ready_register(c, node);
    p->is_ready = p->reg != 0;
  }
  p->reads++;
  p->late = stage < p->late ? stage : p->late;
  stage += must_be_complete && !p->is_ready;
  p->early = stage > p->early ? stage : p->early;
}

/* Returns the number of stages. A reduction is gathered in the stage before its value is known. */
static int plan_stages(compiler *c) {
  int earliest = 0;
  for (int i = c->count - 1; i >= 0; i--) {
    const vp_node n = c->f->graph.nodes[i];
    const plan *p = &c->plans[i];
    if (!p->uses || p->is_ready)
      continue;
    const vp_operator op = n.op == VP_OP_LINEAR ? vp_operator_of(n.b) : (vp_operator){0};
    const int stage = p->early + vp_operator_reduces(op);
    earliest = stage > earliest ? stage : earliest;
    for (int k = 0; k < vp_op_operands(n.op); k++)
      note_use(c, k ? n.b : n.a, stage, op.axis == 1);
  }
  return earliest + 1;
}

static void fuse_products(compiler *c) {
  const vp_node *nodes = c->f->graph.nodes;
  for (int i = 0; i < c->count; i++) {
    const bool is_sum = nodes[i].op == VP_OP_ADD || nodes[i].op == VP_OP_SUB;
    for (int k = 0; k < 2 && is_sum && c->plans[i].uses && !c->plans[i].is_ready; k++) {
      const int operand = k ? nodes[i].b : nodes[i].a;
      plan *p = &c->plans[operand];
      p->is_fused =
          nodes[operand].op == VP_OP_MUL && p->uses == 1 && !p->is_ready && is_array(c, operand);
    }
  }
}

/* ---- Steps ---- */

static vp_instruction *add_step(compiler *c, int op, int to, int from) {
  vp_instruction *step = &c->program->steps[c->program->step_count++];
  *step = (vp_instruction){.op = op, .to = to, .from = {from, c->one, c->one, c->one}};
  return step;
}

static int result_register(compiler *c, const vp_result *result) {
  if (result->kind == VP_TO_ARRAY)
    return own_register(c, result->array, is_array(c, result->node));
  return add_register(c,
                      (vp_register){VP_BANK_OUT, result->index * c->f->grid->size, VP_WHOLE, NULL});
}

static int new_register(compiler *c, int node) {
  const plan *p = &c->plans[node];
  const vp_grid *grid = c->f->grid;
  if (!is_array(c, node))
    return number_register(c, 0);
  if (p->result)
    return result_register(c, &c->results[p->result - 1]);
  if (p->late < p->early)
    return add_register(c,
                        (vp_register){VP_BANK_POOL, c->pool_count++ * grid->size, VP_WHOLE, NULL});
  if (c->spare_count > 0)
    return c->spare[--c->spare_count];
  const ptrdiff_t offset = c->scratch_count++ * c->program->rows_at_once * grid->width;
  return add_register(c, (vp_register){VP_BANK_SCRATCH, offset, VP_SOME_ROWS, NULL});
}

/* An operand's register, which is free for the next result if this was the last to read it. */
static int take(compiler *c, int node) {
  plan *p = &c->plans[node];
  if (--p->reads == 0 && c->program->registers[p->reg].bank == VP_BANK_SCRATCH)
    c->spare[c->spare_count++] = p->reg;
  return p->reg;
}

static void emit_stencil(compiler *c, int node, const vp_node *n) {
  const int to = c->plans[node].reg = new_register(c, node);
  vp_instruction *step = add_step(c, VP_OP_LINEAR, to, take(c, n->a));
  step->stencil = vp_arena_take(&c->program->arena, 1, sizeof *step->stencil);
  if (step->stencil)
    vp_stencil_init(step->stencil, c->f->grid, vp_operator_of(n->b));
}

static void emit_reduction(compiler *c, int node, const vp_node *n) {
  const int to = c->plans[node].reg = new_register(c, node);
  vp_instruction *step = add_step(c, VP_STEP_REDUCE, to, take(c, n->a));
  step->detail = n->b;
  step->sum = c->program->sum_count++;
  step->by_row = vp_arena_take(&c->program->arena, (size_t)c->f->grid->rows, sizeof(double));
}

static void emit_pointwise(compiler *c, int node, const vp_node *n) {
  vp_instruction *step = add_step(c, n->op, 0, c->one);
  step->detail = n->b;
  const bool fuses =
      vp_op_operands(n->op) == 2 && (c->plans[n->a].is_fused || c->plans[n->b].is_fused);
  if (fuses)
    step->op = n->op == VP_OP_ADD ? VP_OP_PRODUCTS : VP_OP_PRODUCTS_APART;
  for (int k = 0; k < vp_op_operands(n->op); k++) {
    const int operand = k ? n->b : n->a;
    int *from = &step->from[fuses ? 2 * k : k];
    if (c->plans[operand].is_fused) {
      from[0] = take(c, c->f->graph.nodes[operand].a);
      from[1] = take(c, c->f->graph.nodes[operand].b);
    } else {
      from[0] = take(c, operand);
    }
  }
  step->to = c->plans[node].reg = new_register(c, node);
}

/* Makes a node of this stage, after what it is made from. Going depth first keeps few rows alive.
 */
static void emit(compiler *c, int node, int stage) {
  const vp_node n = c->f->graph.nodes[node];
  const plan *p = &c->plans[node];
  const bool reduces = n.op == VP_OP_LINEAR && !is_array(c, node);
  if (p->reg || p->early + reduces != stage)
    return;
  for (int k = 0; k < vp_op_operands(n.op); k++)
    emit(c, k ? n.b : n.a, stage);
  if (reduces)
    emit_reduction(c, node, &n);
  else if (n.op == VP_OP_LINEAR)
    emit_stencil(c, node, &n);
  else if (!p->is_fused)
    emit_pointwise(c, node, &n);
}

static bool goes_by_rows(const compiler *c, const vp_result *result) {
  return result->kind == VP_TO_VECTOR || result->kind == VP_TO_SINGLE || is_array(c, result->node);
}

static void emit_result(compiler *c, const vp_result *result) {
  const vp_grid *grid = c->f->grid;
  const plan *p = &c->plans[result->node];
  emit(c, result->node, 0);
  int reg = take(c, result->node);
  if (result->kind == VP_TO_SINGLE || result->kind == VP_TO_NUMBER) {
    add_step(c, result->kind == VP_TO_SINGLE ? VP_STEP_SINGLE : VP_STEP_NUMBER, reg, reg)->result =
        *result;
    return;
  }
  if (!p->result || &c->results[p->result - 1] != result)
    reg = add_step(c, VP_OP_COPY, result_register(c, result), reg)->to;
  if (result->kind == VP_TO_VECTOR && (grid->size > vp_grid_count(grid)))
    add_step(c, VP_STEP_CLEAR, reg, reg)->detail = result->place;
}

static void emit_stage(compiler *c, int stage, int result_count, vp_stage *steps) {
  steps->first = c->program->step_count;
  for (int by_rows = 0; by_rows < 2; by_rows++) {
    steps->first_array = c->program->step_count;
    for (int i = 0; i < c->count; i++) {
      const plan *p = &c->plans[i];
      const bool is_linear = c->f->graph.nodes[i].op == VP_OP_LINEAR, array = is_array(c, i);
      if (p->uses && (by_rows ? (array ? p->late < p->early : is_linear) : !array && !is_linear))
        emit(c, i, stage);
    }
    for (int i = 0; i < result_count && stage == 0; i++)
      if (goes_by_rows(c, &c->results[i]) == by_rows)
        emit_result(c, &c->results[i]);
  }
  steps->end = c->program->step_count;
  for (int i = steps->first_array; i < steps->end && steps > c->program->stages; i++) {
    const vp_stencil *stencil = c->program->steps[i].stencil;
    const int reach = stencil && stencil->op.axis == 1 ? stencil->op.half : 0;
    if (steps->margin < steps[-1].margin + reach)
      steps->margin = steps[-1].margin + reach;
  }
}

static void find_shape(const vp_program *program, vp_instruction *step) {
  const bool is_pair = step->op == VP_OP_PRODUCTS || step->op == VP_OP_PRODUCTS_APART;
  for (int k = 0; k < 4; k++) {
    const int own = step->from[k];
    if (is_pair && k % 2 == 0 && program->registers[step->from[k + 1]].extent == VP_ONE_NUMBER) {
      step->from[k] = step->from[k + 1];
      step->from[k + 1] = own;
    }
    step->shape |= (program->registers[step->from[k]].extent != VP_ONE_NUMBER) << k;
  }
}

/* Each whole array goes to the first stage that reads or writes it. */
static void find_streams(vp_program *program) {
  const size_t count = (size_t)program->register_count + 1;
  int *next = vp_arena_take(&program->arena, count, sizeof *next);
  bool *is_taken = vp_arena_take(&program->arena, count, sizeof *is_taken);
  for (int s = 0; s < program->stage_count && next && is_taken; s++) {
    vp_stage *stage = &program->stages[s];
    stage->streams = next;
    for (int i = stage->first_array; i < stage->end; i++)
      for (int k = 0; k < 5; k++) {
        const int r = k < 4 ? program->steps[i].from[k] : program->steps[i].to;
        if (program->registers[r].extent == VP_WHOLE && !is_taken[r])
          next[stage->stream_count++] = r;
        is_taken[r] = true;
      }
    next += stage->stream_count;
  }
}

static bool reserve(vp_workspace *space, ptrdiff_t wanted) {
  if (wanted <= space->size)
    return true;
  vp_arena_free(&space->arena);
  space->values = vp_arena_take(&space->arena, (size_t)wanted, sizeof(double));
  space->size = space->values ? wanted : 0;
  return space->values;
}

static bool translate(compiler *c, int count) {
  vp_program *program = c->program;
  vp_formulas *f = c->f;
  c->one = number_register(c, 1);
  for (int i = 0; i < count; i++)
    note_use(c, c->results[i].node, 0, false);
  program->stage_count = plan_stages(c);
  program->stages = vp_arena_take(&program->arena, (size_t)program->stage_count, sizeof(vp_stage));
  if (!program->stages)
    return false;
  fuse_products(c);
  for (int i = 0; i < count; i++) {
    const vp_result *result = &c->results[i];
    plan *p = &c->plans[result->node];
    if (!p->is_ready && is_array(c, result->node) &&
        (result->kind == VP_TO_ARRAY || (result->kind == VP_TO_VECTOR && p->uses == 1)))
      p->result = i + 1;
  }
  for (int stage = 0; stage < program->stage_count; stage++)
    emit_stage(c, program->stage_count - 1 - stage, count, &program->stages[stage]);
  for (int i = 0; i < program->step_count; i++)
    find_shape(program, &program->steps[i]);
  if (f->grid->dim > 1 && f->grid->size >= STREAMED_CELLS)
    find_streams(program);
  program->scratch_size = c->scratch_count * program->rows_at_once * f->grid->width;
  return !c->failed && !program->arena.failed && !f->graph.failed &&
         reserve(&f->pool, c->pool_count * f->grid->size) &&
         reserve(&f->scratch, program->scratch_size * f->grid->threads);
}

static vp_program *compile(vp_formulas *f, int count, const vp_result *results, vp_keep *keep,
                           bool is_fixed) {
  compiler c = {.f = f, .results = results, .keep = keep, .is_fixed = is_fixed, .count = 1};
  for (int i = 0; i < count; i++)
    c.count = results[i].node >= c.count ? results[i].node + 1 : c.count;
  const size_t most = (size_t)c.count + 2 * (size_t)count + 2;
  vp_program *program = c.program = f->graph.failed ? NULL : calloc(1, sizeof *program);
  if (!program)
    return NULL;
  program->formulas = f;
  program->rows_at_once = f->grid->width < POINTS_AT_ONCE ? POINTS_AT_ONCE / f->grid->width : 1;
  if (program->rows_at_once > f->grid->rows)
    program->rows_at_once = f->grid->rows;
  program->registers = malloc(most * sizeof *program->registers);
  program->numbers = malloc(most * sizeof *program->numbers);
  program->steps = malloc(most * sizeof *program->steps);
  c.plans = calloc((size_t)c.count, sizeof *c.plans);
  c.spare = calloc((size_t)c.count, sizeof *c.spare);
  const bool made = program->registers && program->numbers && program->steps && c.plans &&
                    c.spare && translate(&c, count);
  free(c.plans);
  free(c.spare);
  if (made)
    return program;
  vp_program_free(program);
  return NULL;
}
/* NOLINTEND(misc-no-recursion) */

vp_program *vp_program_compile(vp_formulas *f, int count, const vp_result *results, vp_keep *keep) {
  return compile(f, count, results, keep, false);
}

void vp_program_free(vp_program *program) {
  if (!program)
    return;
  vp_arena_free(&program->arena);
  free(program->registers);
  free(program->numbers);
  free(program->steps);
  free(program);
}

void vp_keep_free(vp_keep *keep) {
  vp_arena_free(&keep->arena);
  free(keep->results);
}

bool vp_program_once(vp_formulas *f, int count, const vp_result *results, const vp_run *run) {
  vp_program *program = vp_program_compile(f, count, results, NULL);
  if (program)
    vp_program_run(program, run);
  const bool made = program;
  vp_program_free(program);
  return made;
}
