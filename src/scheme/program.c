/* Running a program. */
#include "scheme/code.h"
#include "scheme/vector.h"

/* A multigrid's coefficients stay clear of single precision's slow subnormal numbers. */
static const double FAINTEST_SINGLE = 1e-20;

typedef struct {
  const vp_program *program;
  const vp_stage *stage;
  double scale;
} pass;

VP_INLINE void gather(const vp_instruction *step, const vp_grid *grid, ptrdiff_t row,
                      ptrdiff_t rows, const double *from) {
  const vp_operator op = vp_operator_of(step->detail);
  const ptrdiff_t count = vp_grid_slots(grid, op.place, 0);
  for (ptrdiff_t y = 0; y < rows; y++, from += grid->width)
    step->by_row[row + y] =
        op.kind == VP_SUM ? vp_run_sum(from, count) : vp_run_extent(from, count).low;
}

VP_INLINE void store_single(const vp_result *result, const vp_grid *grid, ptrdiff_t row,
                            ptrdiff_t rows, const double *from, bool is_array, double scale) {
  const ptrdiff_t count = grid->cells[0];
  for (ptrdiff_t y = 0; y < rows && row + y < grid->cells[1]; y++) {
    const double *values = from + (is_array ? y * grid->width : 0);
    float *to = result->single + vp_grid_index(result->mesh, 0, row + y);
    if (is_array) {
      VP_SIMD
      for (ptrdiff_t i = 0; i < count; i++)
        to[i] = (float)(fabs(scale * values[i]) < FAINTEST_SINGLE ? 0 : scale * values[i]);
    } else {
      for (ptrdiff_t i = 0; i < count; i++)
        to[i] = (float)(fabs(scale * *values) < FAINTEST_SINGLE ? 0 : scale * *values);
    }
  }
}

VP_KERNEL static void run_rows(const pass *job, ptrdiff_t thread, ptrdiff_t row, ptrdiff_t rows) {
  const vp_program *program = job->program;
  const vp_grid *grid = program->formulas->grid;
  const vp_register *registers = program->registers;
  const ptrdiff_t shift[] = {[VP_ONE_BLOCK] = 0,
                             [VP_WHOLE] = row * grid->width,
                             [VP_SOME_ROWS] = thread * program->scratch_size};
  const ptrdiff_t count = rows * grid->width;
  const vp_instruction *end = program->steps + job->stage->end;
  for (const vp_instruction *step = program->steps + job->stage->first_array; step < end; step++) {
    const double *x[4];
    _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) {
      const vp_register *r = &registers[step->from[k]];
      x[k] = r->at + shift[r->extent];
    }
    double *to = registers[step->to].at + shift[registers[step->to].extent];
    if (step->op == VP_OP_LINEAR)
      vp_stencil_apply(step->stencil, grid, row, rows, x[0], to);
    else if (step->op < VP_OP_END)
      vp_pointwise(step->op, step->shape, count, x, to);
    else if (step->op == VP_STEP_REDUCE)
      gather(step, grid, row, rows, x[0]);
    else if (step->op == VP_STEP_CLEAR)
      vp_grid_clear(grid, step->detail, row, rows, to);
    else
      store_single(&step->result, grid, row, rows, x[0], step->shape & 1, job->scale);
  }
}

static void run_share(void *context, size_t item) {
  const pass *job = context;
  const vp_grid *grid = job->program->formulas->grid;
  const ptrdiff_t thread = (ptrdiff_t)item, at_once = job->program->rows_at_once;
  const ptrdiff_t end = grid->rows * (thread + 1) / grid->threads;
  for (ptrdiff_t row = grid->rows * thread / grid->threads; row < end; row += at_once)
    run_rows(job, thread, row, end - row < at_once ? end - row : at_once);
}

static void set_block(const vp_program *program, int reg, double value) {
  double *block = program->registers[reg].at;
  for (int i = 0; i < VP_BLOCK; i++)
    block[i] = value;
}

static void run_number(const vp_program *program, const vp_instruction *step, const vp_run *run) {
  const double a = *program->registers[step->from[0]].at, b = *program->registers[step->from[1]].at;
  if (step->op == VP_STEP_NUMBER)
    run->numbers[step->result.index] = a;
  else
    set_block(program, step->to,
              step->op == VP_OP_INPUT  ? program->formulas->knobs[step->detail]
              : step->op == VP_OP_COPY ? a
                                       : vp_op_value((vp_op)step->op, a, b));
}

static void finish_reduction(const vp_program *program, const vp_instruction *step,
                             const vp_run *run) {
  const vp_grid *grid = program->formulas->grid;
  const vp_operator op = vp_operator_of(step->detail);
  const ptrdiff_t rows = vp_grid_slots(grid, op.place, 1);
  const double value = op.kind == VP_SUM
                           ? vp_run_sum(step->by_row, rows) / (double)vp_grid_count(grid)
                           : vp_run_extent(step->by_row, rows).low;
  if (run->found)
    run->found[step->sum] = value;
  set_block(program, step->to, run->imposed ? run->imposed[step->sum] : value);
}

void vp_program_run(vp_program *program, const vp_run *run) {
  const vp_formulas *f = program->formulas;
  double *banks[VP_BANKS] = {
      [VP_BANK_OUT] = run->vector, [VP_BANK_POOL] = f->pool, [VP_BANK_SCRATCH] = f->scratch};
  for (int bank = 0; bank < VP_VECTORS; bank++)
    banks[bank] = (double *)run->from[bank];
  for (vp_register *r = program->registers + 1; r <= program->registers + program->register_count;
       r++)
    if (r->bank != VP_BANK_OWN)
      r->at = banks[r->bank] + r->offset;
  for (const vp_stage *stage = program->stages; stage < program->stages + program->stage_count;
       stage++) {
    for (int i = stage->first; i < stage->first_array; i++)
      run_number(program, &program->steps[i], run);
    if (stage->first_array < stage->end)
      vp_team_run(f->grid->team, (size_t)f->grid->threads, run_share,
                  &(pass){program, stage, run->scale});
    for (int i = stage->first_array; i < stage->end && program->sum_count > 0; i++)
      if (program->steps[i].op == VP_STEP_REDUCE)
        finish_reduction(program, &program->steps[i], run);
  }
}

int vp_program_sums(const vp_program *program) {
  return program->sum_count;
}

bool vp_program_once(vp_formulas *f, int count, const vp_result *results, const vp_run *run) {
  vp_program *program = vp_program_compile(f, count, results, NULL);
  if (program)
    vp_program_run(program, run);
  const bool made = program;
  vp_program_free(program);
  return made;
}
