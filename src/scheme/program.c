/* Running a program. */
#include "scheme/code.h"
#include "scheme/vector.h"

/* A multigrid's coefficients stay clear of single precision's slow subnormal numbers. */
static const double FAINTEST_SINGLE = 1e-20;

/* On a grid this large, what one stage makes has left the cache before the next would read it. */
enum { WOVEN_CELLS = 4096, WOVEN_STAGES = 16 };

typedef struct {
  const vp_program *program;
  const vp_stage *stage;
  double scale;
  bool is_woven;
} pass;

VP_INLINE void gather(const vp_instruction *step, const vp_grid *grid, ptrdiff_t row,
                      ptrdiff_t rows, const double *from) {
  const vp_operator op = vp_operator_of(step->detail);
  const ptrdiff_t count = vp_grid_slots(grid, op.place, 0);
  for (ptrdiff_t y = 0; y < rows; y++, from += grid->width)
    step->by_row[row + y] =
        op.kind == VP_SUM ? vp_run_sum(from, count) : vp_run_extent(from, count).low;
}

VP_INLINE float to_single(double value) {
  return (float)(fabs(value) < FAINTEST_SINGLE ? 0 : value);
}

VP_INLINE void store_single(const vp_result *result, const vp_grid *grid, ptrdiff_t row,
                            ptrdiff_t rows, const double *from, bool is_array, double scale) {
  const ptrdiff_t count = grid->cells[0];
  for (ptrdiff_t y = 0; y < rows && row + y < vp_grid_slots(grid, result->place, 1); y++) {
    const double *values = from + (is_array ? y * grid->width : 0);
    float *to =
        result->single + vp_grid_index(result->mesh, 0, vp_grid_position(grid, 1, true, row + y));
    if (vp_grid_slots(grid, result->place, 0) > count)
      to[-1] = to_single(scale * values[is_array ? count : 0]);
    if (is_array) {
      VP_SIMD
      for (ptrdiff_t i = 0; i < count; i++)
        to[i] = to_single(scale * values[i]);
    } else {
      for (ptrdiff_t i = 0; i < count; i++)
        to[i] = to_single(scale * *values);
    }
  }
}

/* A stage reads more arrays by turns than the processor can follow. So while it computes some rows,
 * it asks for those that come next, a few cache lines at each step. */
typedef struct {
  const int *stream, *end;
  ptrdiff_t first, count; /* the values wanted of each array */
  ptrdiff_t done, each_step;
} look_ahead;

VP_INLINE look_ahead plan_ahead(const vp_stage *stage, const vp_grid *grid, ptrdiff_t row,
                                ptrdiff_t rows) {
  const ptrdiff_t next = row + rows + 1, count = rows * grid->width; /* a stencil is a row ahead */
  if (stage->stream_count == 0 || next + rows > grid->rows)
    return (look_ahead){0};
  return (look_ahead){stage->streams,
                      stage->streams + stage->stream_count,
                      next * grid->width,
                      count,
                      0,
                      stage->stream_count * count / (stage->end - stage->first_array) + 1};
}

VP_INLINE void fetch_ahead(look_ahead *a, const vp_register *registers) {
  for (ptrdiff_t left = a->each_step; left > 0 && a->stream != a->end;) {
    const double *values = registers[*a->stream].at + a->first;
    for (; left > 0 && a->done < a->count; left -= VP_BLOCK, a->done += VP_BLOCK)
      __builtin_prefetch(values + a->done);
    if (a->done >= a->count) {
      a->done = 0;
      a->stream++;
    }
  }
}

VP_KERNEL static void run_rows(const pass *job, ptrdiff_t thread, ptrdiff_t row, ptrdiff_t rows) {
  const vp_program *program = job->program;
  const vp_grid *grid = program->formulas->grid;
  const vp_register *registers = program->registers;
  const ptrdiff_t shift[] = {[VP_ONE_NUMBER] = 0,
                             [VP_WHOLE] = row * grid->width,
                             [VP_SOME_ROWS] = thread * program->scratch_size};
  const ptrdiff_t count = rows * grid->width;
  const vp_instruction *end = program->steps + job->stage->end;
  look_ahead ahead = plan_ahead(job->stage, grid, row, rows);
  for (const vp_instruction *step = program->steps + job->stage->first_array; step < end; step++) {
    fetch_ahead(&ahead, registers);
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

/* Returns where it stopped: short of `end` by less than one step's rows, unless `to_the_end`. */
static ptrdiff_t run_range(const pass *job, ptrdiff_t thread, ptrdiff_t row, ptrdiff_t end,
                           bool to_the_end) {
  const ptrdiff_t at_once = job->program->rows_at_once;
  for (; row + at_once <= end; row += at_once)
    run_rows(job, thread, row, at_once);
  if (!to_the_end || row >= end)
    return row;
  run_rows(job, thread, row, end - row);
  return end;
}

static ptrdiff_t share_begins(const vp_program *program, size_t thread) {
  const vp_grid *grid = program->formulas->grid;
  return grid->rows * (ptrdiff_t)thread / grid->threads;
}

/* All stages go through a thread's rows together, each a little behind the one before. They leave
 * out their margins at the ends, which need the rows of another thread or of the far side. */
static void weave(void *context, size_t thread) {
  pass job = *(const pass *)context;
  const vp_program *program = job.program;
  const ptrdiff_t begin = share_begins(program, thread), end = share_begins(program, thread + 1);
  ptrdiff_t done[WOVEN_STAGES];
  for (int s = 0; s < program->stage_count; s++)
    done[s] = begin + program->stages[s].margin;
  for (ptrdiff_t front = begin; front < end;) {
    front = front + program->rows_at_once < end ? front + program->rows_at_once : end;
    ptrdiff_t ready = front;
    for (int s = 0; s < program->stage_count; s++) {
      job.stage = &program->stages[s];
      done[s] =
          run_range(&job, (ptrdiff_t)thread, done[s], ready - job.stage->margin, front == end);
      ready = done[s] + job.stage->margin;
    }
  }
}

/* One stage, on a thread's rows or on those that weaving left out. */
static void run_share(void *context, size_t thread) {
  const pass *job = context;
  const ptrdiff_t begin = share_begins(job->program, thread),
                  end = share_begins(job->program, thread + 1);
  const ptrdiff_t margin = job->stage->margin;
  if (job->is_woven)
    (void)run_range(job, (ptrdiff_t)thread, begin, begin + margin, true);
  (void)run_range(job, (ptrdiff_t)thread, job->is_woven ? end - margin : begin, end, true);
}

static bool can_weave(const vp_program *program) {
  const vp_grid *grid = program->formulas->grid;
  return program->sum_count == 0 && program->stage_count > 1 &&
         program->stage_count <= WOVEN_STAGES && grid->size >= WOVEN_CELLS &&
         grid->rows / grid->threads > 4 * program->stages[program->stage_count - 1].margin;
}

static void run_numbers(const vp_program *program, const vp_stage *stage, const vp_run *run) {
  for (const vp_instruction *step = program->steps + stage->first;
       step < program->steps + stage->first_array; step++) {
    const double a = *program->registers[step->from[0]].at,
                 b = *program->registers[step->from[1]].at;
    if (step->op == VP_STEP_NUMBER)
      run->numbers[step->result.index] = a;
    else
      *program->registers[step->to].at =
          step->op == VP_OP_INPUT  ? program->formulas->knobs[step->detail]
          : step->op == VP_OP_COPY ? a
                                   : vp_op_value((vp_op)step->op, a, b);
  }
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
  *program->registers[step->to].at = run->imposed ? run->imposed[step->sum] : value;
}

void vp_program_run(vp_program *program, const vp_run *run) {
  const vp_formulas *f = program->formulas;
  double *banks[VP_BANKS] = {[VP_BANK_OUT] = run->vector,
                             [VP_BANK_POOL] = f->pool.values,
                             [VP_BANK_SCRATCH] = f->scratch.values};
  for (int bank = 0; bank < VP_VECTORS; bank++)
    banks[bank] = (double *)run->from[bank];
  for (vp_register *r = program->registers + 1; r <= program->registers + program->register_count;
       r++)
    if (r->bank != VP_BANK_OWN)
      r->at = banks[r->bank] + r->offset;
  const vp_stage *const end = program->stages + program->stage_count;
  pass job = {program, NULL, run->scale, can_weave(program)};
  if (job.is_woven) {
    for (const vp_stage *stage = program->stages; stage < end; stage++)
      run_numbers(program, stage, run);
    vp_team_run(f->grid->team, (size_t)f->grid->threads, weave, &job);
  }
  for (const vp_stage *stage = program->stages + job.is_woven; stage < end; stage++) {
    job.stage = stage;
    if (!job.is_woven)
      run_numbers(program, stage, run);
    if (stage->first_array < stage->end)
      vp_team_run(f->grid->team, (size_t)f->grid->threads, run_share, &job);
    for (int i = stage->first_array; i < stage->end && program->sum_count > 0; i++)
      if (program->steps[i].op == VP_STEP_REDUCE)
        finish_reduction(program, &program->steps[i], run);
  }
}

int vp_program_sums(const vp_program *program) {
  return program->sum_count;
}
