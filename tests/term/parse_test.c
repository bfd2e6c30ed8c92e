/* Terms from text. C's own arithmetic is the reference for values, and differences for slopes. */
#include "support/harness.h"
#include "term/derivative.h"
#include "term/parse.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 1 << 16 };

static const double A = 0.7, B = 1.9;

static int resolve(void *graph, const char *name) {
  return strcmp(name, "a") == 0        ? vp_graph_input(graph, 0, 0)
         : strcmp(name, "mean.b") == 0 ? vp_graph_input(graph, 0, 1)
         : strcmp(name, "b") == 0      ? vp_graph_input(graph, 0, 1)
                                       : -1;
}

static double read_input(void *inputs, int kind, int index) {
  (void)kind;
  return ((const double *)inputs)[index];
}

/* The value at (a, B), or with `slope` the derivative by a; NaN if the text is refused. */
static double evaluate(const char *text, double a, bool slope, vp_error *error) {
  vp_graph graph;
  int node;
  double result = NAN;
  if (vp_graph_init(&graph) && !vp_term_parse(&graph, text, resolve, &graph, &node, error)) {
    node = slope ? vp_graph_derivative(&graph, node, resolve(&graph, "a")) : node;
    double *values = calloc((size_t)graph.count, sizeof *values);
    if (values) {
      vp_graph_evaluate(&graph, graph.count, read_input, (double[]){a, B}, values);
      result = values[node];
    }
    free(values);
  }
  vp_graph_free(&graph);
  return result;
}

static bool gives(const char *text, double want) {
  const double h = 1e-6, got = evaluate(text, A, false, NULL),
               slope = evaluate(text, A, true, NULL);
  const double difference =
      (evaluate(text, A + h, false, NULL) - evaluate(text, A - h, false, NULL)) / (2 * h);
  const bool right = fabs(got - want) <= 1e-13 * (1 + fabs(want)) &&
                     fabs(slope - difference) <= 1e-7 * (1 + fabs(want) + fabs(slope));
  if (!right)
    printf("#   %.300s: %.17g for %.17g, slope %g for %g\n", text, got, want, slope, difference);
  return right;
}

static void follows_luas_precedence(void) {
  EXPECT(gives("a - b - 1", A - B - 1));
  EXPECT(gives("a/b/3*2", A / B / 3 * 2));
  EXPECT(gives("-a^2 + - -b", B - A * A));
  EXPECT(gives("2^-a^b", pow(2, -pow(A, B))));
  EXPECT(gives("a*-b", -A * B));
  EXPECT(gives("\t(a+ .5e1 )\n* mean.b*pi ", (A + 5) * B * M_PI));
  EXPECT(gives("h = a^4; t[1] = 1 + h; h = h/t[1]; h*b", pow(A, 4) / (1 + pow(A, 4)) * B));
}

static void knows_every_function(void) {
  EXPECT(gives("exp(a) + 2*log(a) + 3*sqrt(a)", exp(A) + 2 * log(A) + 3 * sqrt(A)));
  EXPECT(gives("sin(a) + 2*cos(a) + 3*tan(a)", sin(A) + 2 * cos(A) + 3 * tan(A)));
  EXPECT(gives("asin(a) + 2*acos(a) + 3*atan(a)", asin(A) + 2 * acos(A) + 3 * atan(A)));
  EXPECT(gives("tanh(a) + abs(a - b)", tanh(A) + B - A));
  EXPECT(gives("atan(a, -b) + 2*atan(b, a)", atan2(A, -B) + 2 * atan2(B, A)));
  EXPECT(gives("log(b, a)", log(B) / log(A)));
  EXPECT(gives("min(b, 1, a) + 2*max(a, 1, b) + max(a)", 2 * A + 2 * B));
}

static void chooses_a_branch(void) {
  const char *const texts[] = {"if(a < 1, 2, 3)",  "if(a <= 1, 2, 3)", "if(a > 1, 2, 3)",
                               "if(a >= 1, 2, 3)", "if(a == 1, 2, 3)", "if(a ~= 1, 2, 3)"};
  for (int a = 0; a <= 2; a++) {
    const bool holds[] = {(a < 1), a <= 1, (a > 1), a >= 1, a == 1, a != 1};
    for (int i = 0; i < 6; i++)
      EXPECT(evaluate(texts[i], a, false, NULL) == (holds[i] ? 2 : 3));
  }
  EXPECT(gives("if(a > 1, sqrt(a - 1), a^2)", A * A));
  EXPECT(gives("if(a < 1, a, 1/(a - a))", A));
}

static unsigned draw(uint64_t *seed, unsigned count) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (unsigned)(*seed >> 33) % count;
}

/* Writes a random formula, and returns its value. */
/* NOLINTNEXTLINE(misc-no-recursion): `depth` falls */
static double grow(uint64_t *seed, int depth, char *text, size_t size) {
  static const char *const leaves[] = {"a", "b", "0.3", "-1.25"};
  if (depth == 0) {
    const unsigned leaf = draw(seed, 4);
    (void)snprintf(text, size, "%s", leaves[leaf]);
    return (double[]){A, B, 0.3, -1.25}[leaf];
  }
  static const char *const forms[][3] = {{"(", " + ", ")"},
                                         {"(", " - ", ")"},
                                         {"", "*", ""},
                                         {"", "/(1 + (", ")^2)"},
                                         {"(2 + sin(", "))^cos(", ")"},
                                         {"atan(", ", exp(tanh(", ")))"}};
  char left[1024], right[1024];
  const double x = grow(seed, depth - 1, left, sizeof left);
  const double y = grow(seed, depth - 1, right, sizeof right);
  const unsigned k = draw(seed, 6);
  (void)snprintf(text, size, "%s%.480s%s%.480s%s", forms[k][0], left, forms[k][1], right,
                 forms[k][2]);
  return (double[]){
      x + y, x - y, x * y, x / (1 + y * y), pow(2 + sin(x), cos(y)), atan2(x, exp(tanh(y)))}[k];
}

static void reads_random_formulas(void) {
  uint64_t seed = 5;
  for (int i = 0; i < 400; i++) {
    char text[1024];
    const double want = grow(&seed, 1 + i % 4, text, sizeof text);
    EXPECT(gives(text, want));
  }
}

static bool refuses(const char *text, const char *cause) {
  vp_error error = {0};
  (void)evaluate(text, A, false, &error);
  const bool right = error.status == VP_INVALID && strstr(error.message, cause);
  if (!right)
    printf("#   %.80s: %s\n", text, error.message);
  return right;
}

static void names_the_fault_and_its_place(void) {
  EXPECT(refuses("", "expected a number"));
  EXPECT(refuses("a + c", "unknown name `c` at character 5"));
  EXPECT(refuses("a + cosh(b)", "unknown function `cosh` at character 5"));
  EXPECT(refuses("a(1 - a)", "unknown function `a`"));
  EXPECT(refuses("2 a", "or the end, at character 3"));
  EXPECT(refuses("1,5", "or the end"));
  EXPECT(refuses("a**2", "expected a number"));
  EXPECT(refuses("(a", "expected `)`"));
  EXPECT(refuses("exp(a, b)", "expected `)`"));
  EXPECT(refuses("if(a, 1, 2)", "expected one of <"));
  EXPECT(refuses("if(a < 1, 2)", "expected `,`"));
  EXPECT(refuses("a == 1", "or the end"));
  EXPECT(refuses("h = a", "expected `;`"));
  EXPECT(refuses("h = h; h", "unknown name `h`"));
}

static const char *repeated(const char *part, size_t count, const char *end) {
  static char text[LONGEST];
  size_t length = 0;
  for (size_t i = 0; i <= count; i++)
    length += (size_t)snprintf(text + length, sizeof text - length, "%s", i < count ? part : end);
  return text;
}

static void has_limits(void) {
  EXPECT(refuses(repeated("(", 60000, "a"), "200 deep"));
  EXPECT(refuses(repeated("-", 60000, "a"), "200 deep"));
  EXPECT(refuses(repeated("a^", 30000, "a"), "200 deep"));
  EXPECT(refuses(repeated("a", 500, ""), "too long"));
  EXPECT(refuses(repeated("h=a;", 4097, "h"), "4096 parts"));
  EXPECT(gives(repeated("h=a;", 4096, "h"), A));
  EXPECT(evaluate(repeated("a+", 9999, "a"), 1, false, NULL) == 10000);
}

/* Whatever it is, it is either read or refused with a place. */
static void survives_damaged_text(void) {
  static const char whole[] = "t[1] = mean.b^-2; if(a >= 1e0, min(a, t[1]), -log(b, 2)/(.5 + a))";
  uint64_t seed = 9;
  int refused = 0;
  for (int i = 0; i < 3000; i++) {
    char text[sizeof whole];
    memcpy(text, whole, sizeof whole);
    for (int k = 0; k <= i % 3; k++)
      text[draw(&seed, sizeof whole - 1)] =
          i % 2 ? whole[draw(&seed, sizeof whole)] : (char)draw(&seed, 256);
    vp_error error = {0};
    (void)evaluate(text, A, false, &error);
    EXPECT(error.status == VP_OK || strstr(error.message, " at character "));
    refused += error.status == VP_INVALID;
  }
  EXPECT(refused > 2000 && refused < 3000);
}

int main(void) {
  RUN(follows_luas_precedence);
  RUN(knows_every_function);
  RUN(chooses_a_branch);
  RUN(reads_random_formulas);
  RUN(names_the_fault_and_its_place);
  RUN(has_limits);
  RUN(survives_damaged_text);
  return harness_failures != 0;
}
