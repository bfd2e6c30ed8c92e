/* What the files that set up the preconditioner share. Lengths are in the levels' unit.
 *
 * Two programs are written once. At each setting up, the survey reports some facts, which decide
 * the scales in the knobs, and then the other gives the finest level's coefficients. */
#ifndef VP_LINEAR_PRECONDITIONER_SETUP_H
#define VP_LINEAR_PRECONDITIONER_SETUP_H

#include "linear/preconditioner.h"

/* What the survey finds: of the mechanics, and then of each field. */
enum {
  SHEAR,
  BULK,
  HOLD,
  LEAST_HOLD,
  SOFT_SHEAR,
  MODE_WEIGHT,
  MECHANICS_FACTS = MODE_WEIGHT + VP_MAX_MODES
};
enum { DIFFUSION, FAR_DIFFUSION, DRIFT, REACTION, FIELD_FACTS };

enum { MOST_RESULTS = 12 + (VP_MAX_COEFFICIENTS + 1) * VP_MAX_FIELDS };

typedef struct {
  vp_preconditioner *p;
  vp_system *system;
  vp_formulas *f;
  vp_graph *g;
  int count;
  vp_result results[MOST_RESULTS];
} writer;

static inline void give(writer *w, float *to, int node) {
  w->results[w->count++] =
      (vp_result){node, VP_TO_SINGLE, .single = to, .mesh = &w->p->levels.at[0].grid};
}

static inline void report(writer *w, int node) {
  w->results[w->count] = (vp_result){node, VP_TO_NUMBER, .index = w->count};
  w->count++;
}

static inline int larger(vp_graph *g, int a, int b) {
  return vp_graph_apply(g, VP_OP_MAX, a, b);
}

static inline int add_knobs(vp_formulas *f, int count) {
  const int first = f->knob_count;
  for (int i = 0; i < count; i++)
    (void)vp_formulas_add_knob(f);
  return f->graph.failed ? 0 : first;
}

static inline vp_sides held_sides(const vp_system *system, int field) {
  vp_sides held = 0;
  for (int side = 0; side < 4 && field >= 0; side++)
    if (side < 2 * system->grid.dim && system->edges[side].values[field] >= 0)
      held |= (vp_sides)1 << side;
  return held;
}

static inline vp_extent extent_of(const vp_preconditioner *p, int field) {
  const vp_system *system = p->jacobian->system;
  return vp_array_extent(&system->grid, VP_CENTRES, p->jacobian->at.y + vp_array_at(system, field));
}

/* cj less the rate at which a field makes more of itself, unless its reaction is seeing to that.
 * The second keeps it positive. */
int vp_storage(writer *w, int field);
int vp_least_storage(writer *w);

/* Whether a field diffuses, in any way. */
bool vp_spreads(writer *w, int field);

/* The number of fields in a field's group of reactants, itself included. */
int vp_reactants_of(const vp_preconditioner *p, int field);

int vp_choose_partner(writer *w);
void vp_mechanics_write_coefficients(writer *w);
void vp_mechanics_write_survey(writer *w);
void vp_mechanics_scale(vp_preconditioner *p, const double *facts);
void vp_mechanics_coarsen(vp_preconditioner *p, const double *facts);

void vp_gather_reactants(writer *w);
void vp_fields_write_coefficients(writer *w);
void vp_fields_write_survey(writer *w);
bool vp_fields_compile(vp_preconditioner *p, vp_jacobian *jacobian);
void vp_fields_free(vp_preconditioner *p);
void vp_fields_scale(vp_preconditioner *p, const double *facts);
void vp_fields_coarsen(vp_preconditioner *p, const double *facts);

#endif
