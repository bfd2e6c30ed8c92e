/* A tissue's terms, and their slopes, where it is uniform, unstrained and at rest. */
#ifndef VP_STABILITY_UNIFORM_H
#define VP_STABILITY_UNIFORM_H

#include "base/arena.h"
#include "stability/matrix.h"
#include "tissue/tissue.h"

/* The terms that have slopes. The sources are numbered as their fields, and these follow. */
enum { VP_OF_ACTIVE_STRESS = VP_MAX_FIELDS, VP_OF_FORCE, VP_SLOPED_TERMS = VP_OF_FORCE + 2 };

typedef struct {
  const vp_tissue *tissue;
  vp_graph graph; /* with the parameters as numbers */
  int inputs[VP_IN_STRESS + 1][VP_MAX_FIELDS];
  int *place; /* in `graph`, of each term of the tissue's graph */
  int terms[VP_SLOPED_TERMS];
  int (*slopes)[VP_SLOPED_TERMS][VP_IN_STRESS + 1]; /* by the input's index */
  bool *is_sloped; /* for each node: whether it is a part of a term that has slopes */
  char *moves;     /* for each node: x, y or t if it depends on that, and otherwise 0 */
  int moduli;      /* the sum of those that vary */
  const double *state;
  double *values, *sizes;
  char moving[96]; /* says which term reads x, y or t; empty if none does */
  vp_arena arena;
} vp_uniform;

/* Free it whether or not this succeeds. */
vp_status vp_uniform_init(vp_uniform *uniform, const vp_model *model, vp_error *error);
void vp_uniform_free(vp_uniform *uniform);

/* Evaluates everything with the fields at these values. What depends on place or time is NaN. */
void vp_uniform_move(vp_uniform *uniform, const double *state);

/* Any of the tissue's terms, by its node. */
double vp_uniform_value(const vp_uniform *uniform, int term);

/* One of the numbered terms, and its slope by an input. The active stress counts as a part of a
 * term that reads `stress`, so the slope by `stress` is that by the law's part alone. */
vp_entry vp_uniform_term(const vp_uniform *uniform, int term);
vp_entry vp_uniform_slope(const vp_uniform *uniform, int term, vp_input kind, int index);

/* The slope of a source as a field changes everywhere, and so its mean too. */
vp_entry vp_uniform_kinetics(const vp_uniform *uniform, int source, int field);

/* Whether the body force, or a slope of it, is not zero. */
bool vp_uniform_has_force(const vp_uniform *uniform);

/* Whether an abs, min or max that some slope passes through is at its corner. */
bool vp_uniform_has_corner(const vp_uniform *uniform);

/* Fails, naming the term, if one of them or one of the slopes is not finite. `where` goes before
 * the fields' values in the message. */
vp_status vp_uniform_check(const vp_uniform *uniform, const char *where, vp_error *error);

/* For messages. */
typedef struct {
  char text[240];
} vp_words;

/* Such as "n = 1, rho = 2". */
vp_words vp_state_words(const vp_tissue *tissue, const double *state);

/* Such as "the source of c". */
vp_words vp_source_words(const vp_tissue *tissue, int field);

#endif
