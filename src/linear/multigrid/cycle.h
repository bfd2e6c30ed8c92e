/* Multigrid V-cycles for a five-point equation in one or two unknowns. */
#ifndef VP_LINEAR_MULTIGRID_CYCLE_H
#define VP_LINEAR_MULTIGRID_CYCLE_H

#include "linear/multigrid/levels.h"

enum { VP_MAX_COEFFICIENTS = 6 };

typedef enum {
  VP_SWEEP_FIRST,  /* out = ω D⁻¹ b */
  VP_SWEEP_JACOBI, /* out = x + ω D⁻¹ (b − A x) */
  VP_SWEEP_DEFECT  /* out = b − A x */
} vp_sweep_kind;

typedef struct vp_equation vp_equation;

typedef struct {
  const vp_equation *equation;
  const vp_level *level;
  float *const *coefficients;
  vp_sweep_kind kind;
  float omega;
  float *const *x, *const *out;
} vp_sweep;

/* A kind of equation. */
typedef struct {
  int unknowns, coefficients;
  /* Of each coefficient: the axis on whose faces it lies, or VP_CENTRED; and by what power of the
   * spacing along that axis it is divided. */
  int normal[VP_MAX_COEFFICIENTS], power[VP_MAX_COEFFICIENTS];
  void (*sweep)(const vp_sweep *sweep, const vp_band *band);
} vp_form;

struct vp_equation {
  const vp_form *form;
  int normal;     /* where the unknowns lie */
  vp_sides held;  /* the edges where the first of them vanishes */
  float constant; /* a coefficient that is the same everywhere */
  int cycles;     /* in a solve; 1 at first */
  int depth;      /* the levels in use */
  float *coefficients[VP_MAX_LEVELS][VP_MAX_COEFFICIENTS];
};

void vp_equation_init(vp_equation *equation, const vp_form *form, int normal,
                      const vp_levels *levels, vp_arena *arena);

/* Averages the finest level's coefficients onto the others. Levels whose spacing exceeds `reach`,
 * the distance over which a source is felt, are not needed. */
void vp_equation_coarsen(vp_equation *equation, const vp_levels *levels, double reach);

/* Sets the finest level's x to an approximate solution for its b. */
void vp_equation_cycle(const vp_equation *equation, const vp_levels *levels);

#endif
