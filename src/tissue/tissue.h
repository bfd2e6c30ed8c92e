/* A tissue: fields c that live in a matrix with the displacement u and the velocity v = ∂ₜu.
 *
 *   ∂ₜc + div J = source,   J = −D∇c + D₂∇Δc + c Σ (χ∇b − χ₂∇Δb) + c v
 *   div(σ + σₐI) + force = tether·u + drag·v
 *
 * The public vp_model is one of these; the paper's model is the one with the fields n and rho. */
#ifndef VP_TISSUE_TISSUE_H
#define VP_TISSUE_TISSUE_H

#include "law/law.h"
#include "term/graph.h"

enum { VP_MAX_FIELDS = 32, VP_MAX_PARAMETERS = 1000, VP_MAX_OPERATIONS = 20000 };

/* The `kind` of an input of a term. Its `index` is that of the field or parameter, or else 0. */
typedef enum {
  VP_IN_FIELD,
  VP_IN_LAPLACIAN,
  VP_IN_MEAN,
  VP_IN_PARAMETER,
  VP_IN_X,
  VP_IN_Y,
  VP_IN_T,
  VP_IN_DILATION,
  VP_IN_DILATION_RATE,
  VP_IN_STRESS /* never in the active stress or a modulus */
} vp_input;

#define VP_READS(kind) (1U << (kind))

/* Here and below, a term is a node of the tissue's graph, and VP_ZERO where there is none. */
typedef struct {
  const char *name;
  double uniform;
  bool carried, is_signed;
  int diffusion, long_range_diffusion, source;
  int taxis[VP_MAX_FIELDS], long_range_taxis[VP_MAX_FIELDS]; /* by the field that attracts */
} vp_species;

/* The equations, for all to read. They never change, and last as long as their model. */
typedef struct {
  /* A density may sit at zero or, by the integrator's error, just below, where n^2.5 or n·log n has
   * no value. In this graph such operations see a density no smaller than VP_TRACE. */
  const vp_graph *graph;
  int field_count;
  const vp_species *fields; /* in alphabetical order */
  int parameter_count;
  const char *const *parameter_names;
  const double *parameters;

  /* NULL without mechanics. A modulus that reads only parameters is a number here. */
  const vp_law *law;
  double nu;
  int active_stress, tether, drag, force[2];

  /* Where nothing holds the matrix in place, the mean of anchor·u stays zero. It is ρ in the
   * paper's model, and otherwise 1. */
  int anchor;

  /* Whether vp.model made it. Then the fields are n and rho, and the parameters are those of
   * vp_parameter_table, in its order. */
  bool is_paper;

  const double *site; /* x, y and t, in a copy from vp_model_at_site; and else NULL */

  const unsigned *reads; /* for each node, VP_READS of every kind of input that it depends on */
  const int *moduli;     /* for vp_tissue_modulus */

  /* The texts that it was made from, under names such as "fields.n.source". */
  int term_count;
  const vp_named_term *terms;
} vp_tissue;

#define VP_TRACE 1e-30

const vp_tissue *vp_model_tissue(const vp_model *model);

/* The modulus of a spring or dashpot of tissue->law, as a term, or -1 if it is a number. */
int vp_tissue_modulus(const vp_tissue *tissue, const vp_law *element);

/* The position of the field with this name, or -1. */
int vp_tissue_find(const vp_tissue *tissue, const char *name);

/* The position of the parameter with this name, or -1. */
int vp_tissue_find_parameter(const vp_tissue *tissue, const char *name);

/* The law, for the caller to free, with each modulus at its value where the fields are uniform at
 * `state` and nothing is strained. Fails if one is negative there, or reads x, y or t. */
vp_status vp_tissue_frozen_law(const vp_tissue *tissue, const double *state, vp_law **law,
                               vp_error *error);

/* A copy with other values for all of the parameters. It shares the graph. A parameter may also
 * set `uniform`, `nu` or a modulus, which a derivative in the graph does not see. */
vp_status vp_model_with_values(const vp_model *model, const double *parameters, vp_model **copy,
                               vp_error *error);

/* A copy for the linear theory alone. Its terms are everywhere and always as they are at one x, y
 * and t, which it borrows, and it has no body force. */
vp_status vp_model_at_site(const vp_model *model, const double site[3], vp_model **copy);

/* Another reference to the model, for vp_model_free to release. Thread-safe. */
vp_model *vp_model_retain(const vp_model *model);

/* The field that a call takes when it is given none: n, or else the first. */
int vp_tissue_main_field(const vp_tissue *tissue);

#endif
