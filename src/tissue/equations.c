/* Turns a tissue's texts into one graph. They are parsed into a draft, where what each may read is
 * checked, and then copied with the densities guarded. */
#include "tissue/equations.h"

#include "base/error.h"
#include "law/network.h"
#include "term/derivative.h"
#include "term/parse.h"
#include "tissue/guard.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  ANYTHING = (VP_READS(VP_IN_STRESS) << 1) - 1,
  MECHANICS = VP_READS(VP_IN_DILATION) | VP_READS(VP_IN_DILATION_RATE) | VP_READS(VP_IN_STRESS),
  NO_STRESS = ANYTHING & ~VP_READS(VP_IN_STRESS),
  CONSTANT = VP_READS(VP_IN_PARAMETER),
  FIELDS = CONSTANT | VP_READS(VP_IN_FIELD),
  KNOWN = CONSTANT | VP_READS(VP_IN_X) | VP_READS(VP_IN_Y) | VP_READS(VP_IN_T),
  LONGEST_LABEL = 3 * VP_LONGEST_NAME
};

typedef struct {
  vp_equations *e;
  bool has_law;
  vp_graph draft;
  unsigned *reads; /* of the draft's first `known` nodes */
  int known, paper_terms, moduli;
  bool unknown_name;
  vp_named_term *terms;
  int **places;
} builder;

static int resolve(void *context, const char *name) {
  builder *b = context;
  for (int i = 0; i < b->paper_terms; i++)
    if (strcmp(name, vp_term_names[i]) == 0)
      return b->e->paper[i][0];
  vp_input kind;
  int index;
  if (vp_tissue_input(&b->e->tissue, name, &kind, &index))
    return vp_graph_input(&b->draft, (int)kind, index);
  b->unknown_name = strcmp(name, "pi") != 0;
  return -1;
}

static void find_reads(const vp_graph *graph, int first, unsigned *reads) {
  for (int i = first; i < graph->count; i++) {
    const vp_node *node = &graph->nodes[i];
    reads[i] = node->op == VP_OP_NUMBER  ? 0
               : node->op == VP_OP_INPUT ? VP_READS(node->a)
                                         : reads[node->a] | reads[node->b];
  }
}

static vp_status unknown(const vp_tissue *tissue, const char *label, const char *what,
                         vp_error *error) {
  char names[512] = "";
  size_t length = 0;
  for (int i = 0; i < tissue->field_count + tissue->parameter_count && length < sizeof names; i++) {
    const int j = i - tissue->field_count;
    length += (size_t)snprintf(names + length, sizeof names - length, "%s %s",
                               j == 0 ? "; the parameters are:" : "",
                               j < 0 ? tissue->fields[i].name : tissue->parameter_names[j]);
  }
  return vp_fail(error, VP_INVALID, "%s: %s; the fields are:%s", label, what, names);
}

/* Looks over the nodes that the last term added to the draft. */
static vp_status inspect(builder *b, const char *label, vp_error *error) {
  const vp_graph *draft = &b->draft;
  if (draft->count > VP_MAX_OPERATIONS)
    return vp_fail(error, VP_INVALID,
                   "%s: the terms are too large: together they may take %d operations and numbers",
                   label, VP_MAX_OPERATIONS);
  unsigned *reads = realloc(b->reads, (size_t)draft->count * sizeof *reads);
  if (!reads)
    return vp_no_memory(error);
  b->reads = reads;
  find_reads(draft, b->known, reads);
  for (; b->known < draft->count; b->known++)
    if (draft->nodes[b->known].op == VP_OP_AT_LEAST && reads[b->known] & ~(unsigned)KNOWN)
      return vp_fail(error, VP_INVALID,
                     "%s: a comparison may read only x, y, t and parameters; for a field, write "
                     "min, max, abs, or a smooth switch with tanh",
                     label);
  return VP_OK;
}

/* Leaves `place` as it is if there is no text. */
static vp_status add(builder *b, const char *label, const char *text, unsigned allowed, int *place,
                     vp_error *error) {
  if (!text)
    return VP_OK;
  vp_tissue *tissue = &b->e->tissue;
  vp_error cause;
  const vp_status status = vp_term_parse(&b->draft, text, resolve, b, place, &cause);
  if (status == VP_INVALID && b->unknown_name)
    return unknown(tissue, label, cause.message, error);
  if (status != VP_OK)
    return vp_fail(error, status, "%s: %s", label, cause.message);
  VP_TRY(inspect(b, label, error));
  const unsigned reads = b->reads[*place];
  if (reads & ~allowed)
    return vp_fail(error, VP_INVALID, "%s %s", label,
                   allowed == CONSTANT ? "may read only parameters"
                   : allowed == FIELDS ? "may read only n and rho"
                                       : "cannot read stress, which is computed from it");
  if (reads & MECHANICS && !b->has_law)
    return vp_fail(error, VP_INVALID, "%s reads %s, but a tissue without a law has no mechanics",
                   label,
                   reads & VP_READS(VP_IN_STRESS)     ? "stress"
                   : reads & VP_READS(VP_IN_DILATION) ? "dilation"
                                                      : "dilation_rate");
  b->terms[tissue->term_count] =
      (vp_named_term){vp_equations_keep(b->e, label), vp_equations_keep(b->e, text)};
  b->places[tissue->term_count++] = place;
  return VP_OK;
}

static vp_status add_to_field(builder *b, const vp_species *field, const char *key,
                              const char *text, unsigned allowed, int *place, vp_error *error) {
  char label[LONGEST_LABEL];
  (void)snprintf(label, sizeof label, "fields.%s.%s", field->name, key);
  return add(b, label, text, allowed, place, error);
}

static vp_status add_taxis(builder *b, const vp_species *field, const char *key, size_t count,
                           const vp_named_term *list, int *places, vp_error *error) {
  bool given[VP_MAX_FIELDS] = {false};
  for (size_t i = 0; i < count; i++) {
    if (!list || !list[i].name || !list[i].term)
      return vp_fail(error, VP_INVALID, "fields.%s.%s: the list, a name or a term is NULL",
                     field->name, key);
    char label[LONGEST_LABEL];
    (void)snprintf(label, sizeof label, "fields.%s.%s.%.64s", field->name, key, list[i].name);
    const int toward = vp_tissue_find(&b->e->tissue, list[i].name);
    if (toward < 0)
      return unknown(&b->e->tissue, label, "there is no such field", error);
    if (given[toward])
      return vp_fail(error, VP_INVALID, "%s is given twice", label);
    given[toward] = true;
    VP_TRY(add(b, label, list[i].term, ANYTHING, &places[toward], error));
  }
  return VP_OK;
}

static vp_status add_field(builder *b, const vp_tissue_field *given, vp_error *error) {
  const int i = vp_tissue_find(&b->e->tissue, given->name);
  vp_species *field = (vp_species *)&b->e->tissue.fields[i];
  b->e->uniform[i] = VP_ONE;
  VP_TRY(add_to_field(b, field, "uniform", given->uniform, CONSTANT, &b->e->uniform[i], error));
  VP_TRY(add_to_field(b, field, "diffusion", given->diffusion, ANYTHING, &field->diffusion, error));
  VP_TRY(add_to_field(b, field, "long_range_diffusion", given->long_range_diffusion, ANYTHING,
                      &field->long_range_diffusion, error));
  VP_TRY(add_to_field(b, field, "source", given->source, ANYTHING, &field->source, error));
  VP_TRY(add_taxis(b, field, "taxis", given->taxis_count, given->taxis, field->taxis, error));
  return add_taxis(b, field, "long_range_taxis", given->long_range_taxis_count,
                   given->long_range_taxis, field->long_range_taxis, error);
}

static vp_status add_modulus(void *context, const vp_law *element, vp_modulus *modulus,
                             vp_error *error) {
  builder *b = context;
  modulus->slot = b->moduli++;
  return add(b, element->kind == VP_LAW_SPRING ? "a spring's modulus" : "a dashpot's viscosity",
             element->term, NO_STRESS, &b->e->moduli[modulus->slot], error);
}

static vp_status add_mechanics(builder *b, const vp_tissue_options *options, const char *anchor,
                               vp_error *error) {
  vp_tissue *tissue = &b->e->tissue;
  const struct {
    const char *label, *text;
    unsigned allowed;
    int *place;
  } keys[] = {{"active_stress", options->active_stress, NO_STRESS, &tissue->active_stress},
              {"tether", options->tether, ANYTHING, &tissue->tether},
              {"drag", options->drag, ANYTHING, &tissue->drag},
              {"force along x", options->force[0], ANYTHING, &tissue->force[0]},
              {"force along y", options->force[1], ANYTHING, &tissue->force[1]},
              {"nu", options->nu || !b->has_law ? options->nu : "0.25", CONSTANT, &b->e->nu},
              {"anchor", anchor, NO_STRESS, &tissue->anchor}};
  tissue->anchor = VP_ONE;
  for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
    if (keys[i].text && !b->has_law)
      return vp_fail(error, VP_INVALID,
                     "%s needs a law, such as a spring or a dashpot: without one a tissue has no "
                     "mechanics",
                     keys[i].label);
    VP_TRY(add(b, keys[i].label, keys[i].text, keys[i].allowed, keys[i].place, error));
  }
  vp_law *law = NULL;
  if (b->has_law)
    VP_TRY(vp_law_rewrite(options->law, add_modulus, b, &law, error));
  tissue->law = law;
  return VP_OK;
}

static vp_status add_all(builder *b, const vp_tissue_options *options,
                         const vp_tissue_extras *extras, vp_error *error) {
  vp_equations *e = b->e;
  const size_t fields = options->field_count, elements = b->has_law ? options->law->elements : 0;
  const size_t most = fields * (4 + 2 * fields) + elements + 7 + VP_TERM_COUNT;
  e->tissue.terms = b->terms = vp_arena_take(&e->arena, most, sizeof *b->terms);
  e->places = b->places = vp_arena_take(&e->arena, most, sizeof *b->places);
  e->moduli = vp_arena_take(&e->arena, elements + 1, sizeof *e->moduli);
  if (!vp_graph_init(&b->draft) || !vp_graph_init(&e->graph) || e->arena.failed)
    return vp_no_memory(error);
  e->tissue.is_paper = extras->paper != NULL;
  for (int i = 0; extras->paper && i < VP_TERM_COUNT; i++) {
    VP_TRY(add(b, vp_term_names[i], extras->paper[i], FIELDS, &e->paper[i][0], error));
    if (extras->paper_text && extras->paper_text[i])
      e->paper_text[i] = vp_equations_keep(e, extras->paper_text[i]);
    b->paper_terms++;
  }
  for (size_t i = 0; i < fields; i++)
    VP_TRY(add_field(b, &options->fields[i], error));
  return add_mechanics(b, options, extras->anchor, error);
}

static vp_status finish(builder *b, vp_error *error) {
  vp_equations *e = b->e;
  vp_graph *graph = &e->graph;
  vp_guard_densities(graph, &b->draft, e->tissue.fields, (size_t)e->tissue.term_count, b->places);
  for (int i = 0; i < b->paper_terms && !graph->failed; i++)
    for (int field = 0; field < 2; field++)
      e->paper[i][1 + field] =
          vp_graph_derivative(graph, e->paper[i][0], vp_graph_input(graph, VP_IN_FIELD, field));
  unsigned *reads = vp_arena_take(&e->arena, (size_t)graph->count, sizeof *reads);
  if (graph->failed || e->arena.failed)
    return vp_no_memory(error);
  if (e->tissue.is_paper && graph->count > VP_MAX_PAPER_NODES)
    return vp_fail(error, VP_INVALID, "the terms are too large to differentiate");
  find_reads(graph, 0, reads);
  e->tissue.reads = reads;
  e->tissue.graph = graph;
  return VP_OK;
}

vp_status vp_tissue_build(const vp_tissue_options *options, const vp_tissue_extras *extras,
                          vp_model **model, vp_error *error) {
  *model = NULL;
  builder b = {.e = calloc(1, sizeof *b.e), .has_law = options->law != NULL};
  if (!b.e)
    return vp_no_memory(error);
  atomic_init(&b.e->references, 1);
  vp_status status = vp_equations_declare(b.e, options, error);
  if (status == VP_OK)
    status = add_all(&b, options, extras, error);
  if (status == VP_OK)
    status = finish(&b, error);
  if (status == VP_OK)
    status = vp_equations_model(b.e, b.e->tissue.parameters, model, error);
  vp_graph_free(&b.draft);
  free(b.reads);
  vp_equations_free(b.e);
  return status;
}

vp_status vp_tissue_create(const vp_tissue_options *options, vp_model **model, vp_error *error) {
  if (!model)
    return vp_fail(error, VP_INVALID, "the place for the model is NULL");
  *model = NULL;
  if (!options)
    return vp_fail(error, VP_INVALID, "the tissue's options are NULL");
  if (options->size != sizeof *options)
    return vp_fail(error, VP_INVALID,
                   "options.size must be sizeof(vp_tissue_options), %zu, got %zu", sizeof *options,
                   options->size);
  return vp_tissue_build(options, &(vp_tissue_extras){0}, model, error);
}
