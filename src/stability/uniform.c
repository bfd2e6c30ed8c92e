#include "stability/uniform.h"

#include "base/error.h"
#include "law/network.h"
#include "term/derivative.h"

#include <stdio.h>
#include <string.h>

vp_words vp_state_words(const vp_tissue *tissue, const double *state) {
  enum { MOST = 100 };
  vp_words words = {""};
  size_t used = 0;
  for (int i = 0; i < tissue->field_count && used < MOST; i++) {
    (void)snprintf(words.text + used, sizeof words.text - used, "%s%.40s = %.4g", i ? ", " : "",
                   tissue->fields[i].name, state[i]);
    used = strlen(words.text);
    if (used >= MOST && i + 1 < tissue->field_count)
      (void)snprintf(words.text + used, sizeof words.text - used, ", ...");
  }
  return words;
}

/* A term of the tissue, under its key and the name of its field, if it has one. */
typedef struct {
  const char *key, *field;
  int node;
  int number; /* among the terms that have slopes, or -1 */
} listed;

static vp_words term_words(const vp_tissue *tissue, listed term) {
  vp_words words;
  if (tissue->is_paper && term.number >= 0)
    (void)snprintf(words.text, sizeof words.text, "%s",
                   term.number == 0   ? "proliferation"
                   : term.number == 1 ? "turnover"
                                      : "traction");
  else
    (void)snprintf(words.text, sizeof words.text, "the %s%s%.40s", term.key,
                   term.field ? " of " : "", term.field ? term.field : "");
  return words;
}

vp_words vp_source_words(const vp_tissue *tissue, int field) {
  return term_words(tissue, (listed){"source", tissue->fields[field].name, 0, field});
}

/* The terms one by one, with the active stress first, and then a node of -1. */
static listed list_term(const vp_tissue *tissue, int i) {
  const listed own[] = {{"active_stress", NULL, tissue->active_stress, VP_OF_ACTIVE_STRESS},
                        {"force", NULL, tissue->force[0], VP_OF_FORCE},
                        {"force", NULL, tissue->force[1], VP_OF_FORCE + 1},
                        {"tether", NULL, tissue->tether, -1},
                        {"drag", NULL, tissue->drag, -1}};
  const int before = sizeof own / sizeof *own, each = 3 + 2 * tissue->field_count;
  if (i < before)
    return own[i];
  const int field = (i - before) / each, part = (i - before) % each;
  if (field >= tissue->field_count)
    return (listed){.node = -1};
  const vp_species *c = &tissue->fields[field];
  const listed plain[] = {{"source", c->name, c->source, field},
                          {"diffusion", c->name, c->diffusion, -1},
                          {"long_range_diffusion", c->name, c->long_range_diffusion, -1}};
  if (part < 3)
    return plain[part];
  return part % 2 ? (listed){"taxis", c->name, c->taxis[(part - 3) / 2], -1}
                  : (listed){"long_range_taxis", c->name, c->long_range_taxis[(part - 3) / 2], -1};
}

static int bind(void *context, int kind, int index) {
  vp_uniform *u = context;
  if (kind == VP_IN_PARAMETER)
    return vp_graph_number(&u->graph, u->tissue->parameters[index]);
  if (u->tissue->site && kind >= VP_IN_X && kind <= VP_IN_T)
    return vp_graph_number(&u->graph, u->tissue->site[kind - VP_IN_X]);
  const int node = u->inputs[kind][index] = vp_graph_input(&u->graph, kind, index);
  return kind == VP_IN_STRESS ? vp_add(&u->graph, node, u->terms[VP_OF_ACTIVE_STRESS]) : node;
}

/* One of the inputs x, y and t that a node depends on, or 0. `known` has those of its operands. */
static char moves_with(const vp_graph *graph, int node, const char *known) {
  const vp_node *n = &graph->nodes[node];
  if (n->op == VP_OP_INPUT)
    return (char)(n->a >= VP_IN_X && n->a <= VP_IN_T ? "xyt"[n->a - VP_IN_X] : 0);
  return (char)(n->op == VP_OP_NUMBER ? 0 : known[n->a] ? known[n->a] : known[n->b]);
}

static int copy_term(vp_uniform *u, int node) {
  return u->place[node] = vp_graph_import(&u->graph, u->tissue->graph, node, bind, u);
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth of a law is limited */
static void copy_moduli(vp_uniform *u, const vp_law *law) {
  const int modulus = law->count == 0 ? vp_tissue_modulus(u->tissue, law) : -1;
  if (modulus >= 0)
    u->moduli = vp_add(&u->graph, u->moduli, copy_term(u, modulus));
  for (size_t i = 0; i < law->count; i++)
    copy_moduli(u, law->parts[i]);
}

static void differentiate(vp_uniform *u, int term) {
  for (int kind = 0; kind <= VP_IN_STRESS; kind++)
    for (int i = 0; i < u->tissue->field_count; i++)
      if (u->inputs[kind][i] && (kind < VP_IN_X || kind > VP_IN_T))
        u->slopes[i][term][kind] =
            vp_graph_derivative(&u->graph, u->terms[term], u->inputs[kind][i]);
}

static void find_moving(vp_uniform *u) {
  for (int i = 0; i < u->graph.count; i++)
    u->moves[i] = moves_with(&u->graph, i, u->moves);
  listed term;
  for (int i = 0; !u->moving[0] && (term = list_term(u->tissue, i)).node >= 0; i++)
    if (u->moves[u->place[term.node]])
      (void)snprintf(u->moving, sizeof u->moving, "%.70s depends on %c",
                     term_words(u->tissue, term).text, u->moves[u->place[term.node]]);
  if (u->moves[u->moduli])
    (void)snprintf(u->moving, sizeof u->moving, "a modulus of the law depends on %c",
                   u->moves[u->moduli]);
}

vp_status vp_uniform_init(vp_uniform *u, const vp_model *model, vp_error *error) {
  const vp_tissue *tissue = vp_model_tissue(model);
  *u = (vp_uniform){.tissue = tissue};
  u->place = vp_arena_take(&u->arena, (size_t)tissue->graph->count, sizeof *u->place);
  u->slopes = vp_arena_take(&u->arena, (size_t)tissue->field_count, sizeof *u->slopes);
  if (!vp_graph_init(&u->graph) || u->arena.failed)
    return vp_no_memory(error);
  listed term;
  for (int i = 0; (term = list_term(tissue, i)).node >= 0; i++) {
    if (term.node == VP_ZERO)
      continue;
    const int copy = copy_term(u, term.node);
    if (term.number >= 0) {
      u->terms[term.number] = copy;
      differentiate(u, term.number);
    }
  }
  if (tissue->law)
    copy_moduli(u, tissue->law);
  u->values = vp_arena_take(&u->arena, (size_t)u->graph.count, sizeof *u->values);
  u->sizes = vp_arena_take(&u->arena, (size_t)u->graph.count, sizeof *u->sizes);
  u->is_sloped = vp_arena_take(&u->arena, (size_t)u->graph.count, sizeof *u->is_sloped);
  u->moves = vp_arena_take(&u->arena, (size_t)u->graph.count, sizeof *u->moves);
  if (u->graph.failed || u->arena.failed)
    return vp_no_memory(error);
  find_moving(u);
  for (int i = 0; i < VP_SLOPED_TERMS; i++)
    u->is_sloped[u->terms[i]] = true;
  vp_graph_mark(&u->graph, u->graph.count, u->is_sloped);
  return VP_OK;
}

void vp_uniform_free(vp_uniform *u) {
  vp_graph_free(&u->graph);
  vp_arena_free(&u->arena);
}

static double read_input(void *context, int kind, int index) {
  const vp_uniform *u = context;
  if (kind == VP_IN_FIELD || kind == VP_IN_MEAN)
    return u->state[index];
  return 0;
}

/* The size of what was summed to make a node, which is the scale of its rounding error. */
static double size_of(const vp_uniform *u, int i) {
  const vp_node *node = &u->graph.nodes[i];
  const double *value = u->values, *size = u->sizes;
  double found = 0;
  if (node->op == VP_OP_ADD || node->op == VP_OP_SUB)
    found = fmax(size[node->a], size[node->b]);
  else if (node->op == VP_OP_MUL || node->op == VP_OP_GATE)
    found = fmax(size[node->a] * fabs(value[node->b]), fabs(value[node->a]) * size[node->b]);
  else if (node->op == VP_OP_DIV)
    found = size[node->a] / fabs(value[node->b]);
  return isfinite(found) ? fmax(found, fabs(value[i])) : fabs(value[i]);
}

void vp_uniform_move(vp_uniform *u, const double *state) {
  u->state = state;
  vp_graph_evaluate(&u->graph, u->graph.count, read_input, u, u->values);
  for (int i = 0; i < u->graph.count; i++) {
    u->values[i] = u->moves[i] ? NAN : u->values[i];
    u->sizes[i] = size_of(u, i);
  }
}

double vp_uniform_value(const vp_uniform *u, int term) {
  return u->values[u->place[term]];
}

vp_entry vp_uniform_term(const vp_uniform *u, int term) {
  return (vp_entry){u->values[u->terms[term]], u->sizes[u->terms[term]]};
}

vp_entry vp_uniform_slope(const vp_uniform *u, int term, vp_input kind, int index) {
  const int node = u->slopes[index][term][kind];
  return vp_entry_add((vp_entry){0}, 1, (vp_entry){u->values[node], u->sizes[node]});
}

vp_entry vp_uniform_kinetics(const vp_uniform *u, int source, int field) {
  return vp_entry_add(vp_uniform_slope(u, source, VP_IN_FIELD, field), 1,
                      vp_uniform_slope(u, source, VP_IN_MEAN, field));
}

bool vp_uniform_has_force(const vp_uniform *u) {
  bool has = false;
  for (int term = VP_OF_FORCE; term < VP_OF_FORCE + 2; term++) {
    has |= vp_uniform_term(u, term).value != 0;
    for (int kind = 0; kind <= VP_IN_STRESS; kind++)
      for (int i = 0; i < u->tissue->field_count; i++)
        has |= u->values[u->slopes[i][term][kind]] != 0;
  }
  return has;
}

bool vp_uniform_has_corner(const vp_uniform *u) {
  for (int i = 0; i < u->graph.count; i++) {
    const vp_node *node = &u->graph.nodes[i];
    if (u->is_sloped[i] &&
        (node->op == VP_OP_ABS || node->op == VP_OP_MIN || node->op == VP_OP_MAX) &&
        fabs(u->values[node->a] - u->values[node->b]) <= 1e-6 * u->sizes[node->a])
      return true;
  }
  return false;
}

static bool has_finite_slopes(const vp_uniform *u, int term) {
  for (int kind = 0; kind <= VP_IN_STRESS; kind++)
    for (int i = 0; i < u->tissue->field_count; i++)
      if (!isfinite(u->values[u->slopes[i][term][kind]]))
        return false;
  return true;
}

vp_status vp_uniform_check(const vp_uniform *u, const char *where, vp_error *error) {
  listed term;
  for (int i = 0; (term = list_term(u->tissue, i)).node >= 0; i++)
    if (!isfinite(vp_uniform_value(u, term.node)) ||
        (term.number >= 0 && !has_finite_slopes(u, term.number)))
      return vp_fail(error, VP_FAILED, "%s%s is not finite at %s%s",
                     term_words(u->tissue, term).text, term.number >= 0 ? " or its slope" : "",
                     where, vp_state_words(u->tissue, u->state).text);
  return VP_OK;
}
