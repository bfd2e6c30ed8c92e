/* Recursive descent, with Lua's precedence:
 *
 *   text    = { name "=" sum ";" } sum
 *   sum     = product { ("+" | "-") product }
 *   product = factor { ("*" | "/") factor }
 *   factor  = "-" factor | atom [ "^" factor ]
 *   atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
 *           | "if" "(" sum comparison sum "," sum "," sum ")"
 *
 * The first fault is kept, and moves the reader to the end of the text. */
#include "term/parse.h"

#include "base/error.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 200, MOST_DEFINITIONS = 4096, LONGEST_WORD = 2 * VP_LONGEST_NAME };

typedef struct {
  const char *name;
  size_t length;
  int node;
} definition;

typedef struct {
  vp_graph *graph;
  const char *text, *at;
  int (*resolve)(void *context, const char *name);
  void *context;
  definition *definitions;
  int defined, depth;
  locale_t locale; /* the host's own may have a decimal comma */
  vp_error *error;
  bool failed;
} parser;

static const struct {
  const char *name;
  vp_op op;
} FUNCTIONS[] = {{"exp", VP_OP_EXP},   {"log", VP_OP_LOG},   {"sqrt", VP_OP_SQRT},
                 {"abs", VP_OP_ABS},   {"sin", VP_OP_SIN},   {"cos", VP_OP_COS},
                 {"tan", VP_OP_TAN},   {"asin", VP_OP_ASIN}, {"acos", VP_OP_ACOS},
                 {"atan", VP_OP_ATAN}, {"tanh", VP_OP_TANH}, {"min", VP_OP_MIN},
                 {"max", VP_OP_MAX}};

/* `word` may be NULL. */
static int fault(parser *p, const char *what, const char *word) {
  if (!p->failed) {
    char quoted[LONGEST_WORD + 4] = "";
    if (word)
      (void)snprintf(quoted, sizeof quoted, " `%s`", word);
    vp_error_set(p->error, VP_INVALID, "%s%s at character %td of \"%.200s\"", what, quoted,
                 p->at - p->text + 1, p->text);
  }
  p->failed = true;
  p->at = "";
  return VP_ZERO;
}

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
  return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static void skip_spaces(parser *p) {
  p->at += strspn(p->at, " \t\r\n");
}

static bool take(parser *p, const char *token) {
  skip_spaces(p);
  const size_t length = strlen(token);
  if (strncmp(p->at, token, length) != 0)
    return false;
  p->at += length;
  return true;
}

static void expect(parser *p, const char *token) {
  if (!take(p, token))
    (void)fault(p, "expected", token);
}

/* The length of the name that begins here, such as n, mean.n or t[12]; 0 if none does. */
static size_t name_length(const char *text) {
  size_t length = 0;
  while (is_letter(text[length]) || (length && (is_digit(text[length]) || text[length] == '.')))
    length++;
  if (length && text[length] == '[') {
    const size_t digits = strspn(text + length + 1, "0123456789");
    length += digits && text[length + 1 + digits] == ']' ? digits + 2 : 0;
  }
  return length;
}

static int value_of(parser *p, const char *name, const char *start) {
  const size_t length = strlen(name);
  for (int i = p->defined - 1; i >= 0; i--)
    if (p->definitions[i].length == length && memcmp(p->definitions[i].name, name, length) == 0)
      return p->definitions[i].node;
  const int node = p->resolve(p->context, name);
  if (node >= 0)
    return node;
  if (strcmp(name, "pi") == 0)
    return vp_graph_number(p->graph, M_PI);
  p->at = start;
  return fault(p, "unknown name", name);
}

/* NOLINTBEGIN(misc-no-recursion): the depth is limited */
static int sum(parser *p);

/* 1 where it holds, and 0 elsewhere. */
static int comparison(parser *p) {
  enum { AT_LEAST = 1, AT_MOST = 2, NOT = 4 };
  static const struct {
    const char *sign;
    int meaning;
  } signs[] = {{">=", AT_LEAST},     {"<=", AT_MOST},       {"==", AT_LEAST | AT_MOST},
               {">", NOT | AT_MOST}, {"<", NOT | AT_LEAST}, {"~=", NOT | AT_LEAST | AT_MOST}};
  vp_graph *g = p->graph;
  const int left = sum(p);
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
    if (!take(p, signs[i].sign))
      continue;
    const int right = sum(p), meaning = signs[i].meaning;
    const int above = meaning & AT_LEAST ? vp_graph_apply(g, VP_OP_AT_LEAST, left, right) : VP_ONE;
    const int below = meaning & AT_MOST ? vp_graph_apply(g, VP_OP_AT_LEAST, right, left) : VP_ONE;
    const int both = vp_mul(g, above, below);
    return meaning & NOT ? vp_sub(g, VP_ONE, both) : both;
  }
  return fault(p, "expected one of < <= > >= == ~=", NULL);
}

static int choice(parser *p) {
  vp_graph *g = p->graph;
  const int holds = comparison(p);
  expect(p, ",");
  const int yes = vp_graph_apply(g, VP_OP_GATE, holds, sum(p));
  expect(p, ",");
  const int otherwise = sum(p);
  return vp_add(g, yes, vp_graph_apply(g, VP_OP_GATE, vp_sub(g, VP_ONE, holds), otherwise));
}

static int arguments(parser *p, vp_op op) {
  vp_graph *g = p->graph;
  int result = sum(p);
  if (vp_op_operands(op) == 2) {
    while (take(p, ","))
      result = vp_graph_apply(g, op, result, sum(p));
    return result;
  }
  if (op == VP_OP_ATAN && take(p, ","))
    return vp_graph_apply(g, VP_OP_ATAN2, result, sum(p));
  result = vp_graph_apply(g, op, result, VP_ZERO);
  if (op == VP_OP_LOG && take(p, ","))
    return vp_div(g, result, vp_graph_apply(g, op, sum(p), VP_ZERO));
  return result;
}

static int call(parser *p, const char *name, const char *start) {
  if (strcmp(name, "if") == 0)
    return choice(p);
  for (size_t i = 0; i < sizeof FUNCTIONS / sizeof *FUNCTIONS; i++)
    if (strcmp(name, FUNCTIONS[i].name) == 0)
      return arguments(p, FUNCTIONS[i].op);
  p->at = start;
  return fault(p, "unknown function", name);
}

static int atom(parser *p) {
  if (take(p, "(")) {
    const int inner = sum(p);
    expect(p, ")");
    return inner;
  }
  const char *start = p->at;
  if (is_digit(*start) || (*start == '.' && is_digit(start[1]))) {
    char *end;
    const double number = strtod_l(start, &end, p->locale);
    p->at = end;
    return vp_graph_number(p->graph, number);
  }
  const size_t length = name_length(start);
  if (length == 0 || length > LONGEST_WORD)
    return fault(p, length ? "a name is too long" : "expected a number, a name or `(`", NULL);
  char name[LONGEST_WORD + 1];
  memcpy(name, start, length);
  name[length] = '\0';
  p->at += length;
  if (!take(p, "("))
    return value_of(p, name, start);
  const int result = call(p, name, start);
  expect(p, ")");
  return result;
}

static int factor(parser *p) {
  if (p->depth == DEEPEST)
    return fault(p, "the term nests more than 200 deep", NULL);
  p->depth++;
  int result;
  if (take(p, "-")) {
    result = vp_graph_apply(p->graph, VP_OP_NEG, factor(p), VP_ZERO);
  } else {
    result = atom(p);
    if (take(p, "^"))
      result = vp_graph_apply(p->graph, VP_OP_POW, result, factor(p));
  }
  p->depth--;
  return result;
}

static int product(parser *p) {
  int result = factor(p);
  for (bool times; (times = take(p, "*")) || take(p, "/");)
    result = vp_graph_apply(p->graph, times ? VP_OP_MUL : VP_OP_DIV, result, factor(p));
  return result;
}

static int sum(parser *p) {
  int result = product(p);
  for (bool plus; (plus = take(p, "+")) || take(p, "-");)
    result = vp_graph_apply(p->graph, plus ? VP_OP_ADD : VP_OP_SUB, result, product(p));
  return result;
}
/* NOLINTEND(misc-no-recursion) */

/* Reads "name = sum;" if that comes next. */
static bool define(parser *p) {
  skip_spaces(p);
  definition made = {p->at, name_length(p->at), VP_ZERO};
  p->at += made.length;
  if (made.length == 0 || !take(p, "=") || *p->at == '=') {
    p->at = made.name;
    return false;
  }
  made.node = sum(p);
  expect(p, ";");
  if (p->defined == MOST_DEFINITIONS)
    (void)fault(p, "the term names more than 4096 parts", NULL);
  if (!p->failed)
    p->definitions[p->defined++] = made;
  return !p->failed;
}

vp_status vp_term_parse(vp_graph *graph, const char *text,
                        int (*name)(void *context, const char *name), void *context, int *node,
                        vp_error *error) {
  parser p = {graph, text, text, name, context, .error = error};
  size_t ends = 0;
  for (const char *at = text; *at && ends < MOST_DEFINITIONS; at++)
    ends += *at == ';';
  p.definitions = calloc(ends + 1, sizeof *p.definitions);
  p.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  const bool ready = p.definitions && p.locale;
  *node = VP_ZERO;
  if (ready) {
    while (define(&p))
      continue;
    *node = sum(&p);
    skip_spaces(&p);
    if (*p.at)
      (void)fault(&p, "expected one of + - * / ^, or the end,", NULL);
  }
  free(p.definitions);
  if (p.locale)
    freelocale(p.locale);
  if (!ready || graph->failed)
    return vp_no_memory(error);
  return p.failed ? VP_INVALID : VP_OK;
}
