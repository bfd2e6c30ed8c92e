/* The inside of a program, shared by the file that compiles it and the one that runs it. */
#ifndef VP_SCHEME_CODE_H
#define VP_SCHEME_CODE_H

#include "scheme/pointwise.h"
#include "scheme/program.h"

/* Where a register lies: in one of the run's vectors, or one of these. */
enum { VP_BANK_OUT = VP_VECTORS, VP_BANK_POOL, VP_BANK_SCRATCH, VP_BANK_OWN, VP_BANKS };

typedef struct {
  int bank;
  ptrdiff_t offset;
  enum { VP_ONE_NUMBER, VP_WHOLE, VP_SOME_ROWS } extent;
  double *at; /* set for each run, unless the bank is VP_BANK_OWN */
} vp_register;

/* Steps beyond the pointwise ones. VP_OP_LINEAR is a stencil, and VP_OP_INPUT reads a knob. */
enum { VP_STEP_REDUCE = VP_OP_END, VP_STEP_CLEAR, VP_STEP_SINGLE, VP_STEP_NUMBER };

typedef struct {
  int op, to, from[4]; /* registers */
  int shape;           /* as in pointwise.h */
  int detail;          /* an operator's code, a place, or a position among knobs or numbers */
  vp_stencil *stencil;
  double *by_row; /* of a reduction */
  int sum;        /* its position among the program's sums */
  vp_result result;
} vp_instruction;

/* Its numbers are worked out first, then its arrays. */
typedef struct {
  int first, first_array, end;
  ptrdiff_t margin; /* how many rows away it depends on the first stage */
  int *streams;     /* the registers of whole arrays whose next rows it asks memory for */
  int stream_count;
} vp_stage;

struct vp_program {
  vp_formulas *formulas;
  vp_register *registers;
  double *numbers; /* by register, for those that hold one */
  vp_instruction *steps;
  vp_stage *stages;
  int register_count, step_count, stage_count, sum_count;
  ptrdiff_t rows_at_once, scratch_size; /* the second is for one thread */
  vp_arena arena;
};

#endif
