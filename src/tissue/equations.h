/* What the models that differ only in their parameters share. */
#ifndef VP_TISSUE_EQUATIONS_H
#define VP_TISSUE_EQUATIONS_H

#include "base/arena.h"
#include "tissue/model.h"

#include <stdatomic.h>

typedef struct {
  atomic_size_t references;
  vp_arena arena;
  vp_graph graph;
  vp_tissue tissue; /* its fields' `uniform` and its `nu` are not set, and its law has every term */
  int uniform[VP_MAX_FIELDS], nu;
  int *moduli;        /* by an element's `slot` */
  int *const *places; /* where the node of each of tissue.terms is */

  /* In the paper's model alone: each term with its derivatives by n and ρ, and a script's text. */
  int paper[VP_TERM_COUNT][3];
  const char *paper_text[VP_TERM_COUNT];
} vp_equations;

struct vp_model {
  atomic_size_t references;
  vp_equations *equations;
  vp_tissue tissue;
  vp_parameters paper; /* zeros in any other tissue */
  vp_species fields[]; /* and after them, the parameters */
};

/* What the public options cannot say. Any member may be NULL. */
typedef struct {
  const char *anchor;
  const char *const *paper; /* three terms, which the others may read by vp_term_names */
  const char *const *paper_text;
} vp_tissue_extras;

vp_status vp_tissue_build(const vp_tissue_options *options, const vp_tissue_extras *extras,
                          vp_model **model, vp_error *error);

/* A copy of a text that lasts as long as the equations; "" if the arena has failed. */
const char *vp_equations_keep(vp_equations *equations, const char *text);

/* Checks the names of the fields and parameters, and enters them in `tissue`. */
vp_status vp_equations_declare(vp_equations *equations, const vp_tissue_options *options,
                               vp_error *error);

/* The input that a name stands for in a term. Returns whether there is one. */
bool vp_tissue_input(const vp_tissue *tissue, const char *name, vp_input *kind, int *index);

/* The model with these values of the parameters, which takes a reference to the equations. */
vp_status vp_equations_model(vp_equations *equations, const double *parameters, vp_model **model,
                             vp_error *error);

void vp_equations_free(vp_equations *equations);

#endif
