/* As q varies, a root gets from one side of the line to the other in one of three ways. Shift ψ so
 * that the line is the imaginary axis, and split a branch as P(iω, q) = R(ω², q) + iω I(ω², q).
 *
 *   through infinity   the leading coefficient in ψ vanishes
 *   through ψ = 0      the constant coefficient vanishes
 *   as a pair ±iω      R and I share a root q, so their resultant, a polynomial in ω², vanishes
 *
 * Each is a question about the positive roots of one polynomial, so no interval is too narrow to be
 * seen. R and I are at most cubic in q whatever the law's order, and the resultant is the
 * determinant of their Bézout matrix, which is at most 3 × 3. */
#include "stability/crossings.h"

#include <math.h>
#include <stdlib.h>

enum { ROWS = VP_BRANCH_Q_DEGREE + 1 };

_Static_assert(3 * (VP_BRANCH_DEGREE - 1) < VP_POLY_TERMS, "room for the resultant");

/* By powers of q, polynomials in ω². */
typedef struct {
  int q_degree;
  vp_poly real[ROWS], imaginary[ROWS];
} split_branch;

/* Appends the positive roots of Σ in_q[i] qⁱ. */
static int append_positive_roots(const long double in_q[ROWS], double *q, int count) {
  vp_poly p = {.at = {in_q[0], in_q[1], in_q[2], in_q[3]}};
  vp_poly_trim_from(&p, VP_BRANCH_Q_DEGREE);
  long double roots[VP_BRANCH_Q_DEGREE];
  int found = vp_positive_roots(&p, roots);
  for (int i = 0; i < found; i++)
    q[count++] = (double)roots[i];
  return count;
}

/* A root that lies on the line for every q never crosses it, and is divided out. */
static void split(const vp_branch *branch, double level, split_branch *parts) {
  long double shifted[ROWS][VP_BRANCH_DEGREE + 1] = {{0}};
  int lowest = branch->degree;
  for (int i = 0; i < ROWS; i++) {
    long double *row = shifted[i];
    for (int j = 0; j <= branch->degree; j++)
      row[j] = branch->p[i][j];
    for (int done = 0; done < branch->degree; done++)
      for (int j = branch->degree - 1; j >= done; j--)
        row[j] += level * row[j + 1];
    for (int j = 0; j < lowest; j++)
      if (row[j] != 0)
        lowest = j;
  }
  *parts = (split_branch){.q_degree = branch->q_degree};
  for (int i = 0; i < ROWS; i++) {
    for (int j = 0; j <= branch->degree - lowest; j++) {
      vp_poly *part = j % 2 ? &parts->imaginary[i] : &parts->real[i];
      part->at[j / 2] = (j / 2 % 2 ? -1 : 1) * shifted[i][j + lowest];
    }
    vp_poly_trim_from(&parts->real[i], branch->degree / 2);
    vp_poly_trim_from(&parts->imaginary[i], branch->degree / 2);
  }
}

/* The coefficient of xⁱyʲ in (R(x) I(y) − R(y) I(x)) / (x − y). */
static void bezout_entry(const split_branch *parts, int i, int j, vp_poly *entry) {
  *entry = (vp_poly){.degree = -1};
  for (int low = 0; low <= i && low <= j; low++) {
    int high = i + j + 1 - low;
    if (high > parts->q_degree)
      continue;
    vp_poly_add_product(entry, 1, &parts->real[high], &parts->imaginary[low]);
    vp_poly_add_product(entry, -1, &parts->real[low], &parts->imaginary[high]);
  }
}

/* A smaller Bézout matrix is padded with the identity. */
static void resultant(const split_branch *parts, vp_poly *result) {
  vp_poly matrix[3][3];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) {
      bezout_entry(parts, i, j, &matrix[i][j]);
      if (i == j && i >= parts->q_degree)
        matrix[i][j] = vp_poly_linear(1, 0);
    }
  *result = (vp_poly){.degree = -1};
  for (int j = 0; j < 3; j++) {
    vp_poly cofactor = {.degree = -1};
    vp_poly_add_product(&cofactor, 1, &matrix[1][(j + 1) % 3], &matrix[2][(j + 2) % 3]);
    vp_poly_add_product(&cofactor, -1, &matrix[1][(j + 2) % 3], &matrix[2][(j + 1) % 3]);
    vp_poly_add_product(result, 1, &matrix[0][j], &cofactor);
  }
}

/* Appends the q at which R or I, given as `part`, vanishes for this ω². */
static int append_zeros(const vp_poly part[ROWS], long double omega2, double *q, int count) {
  long double in_q[ROWS];
  for (int i = 0; i < ROWS; i++)
    in_q[i] = vp_poly_value(&part[i], omega2);
  return append_positive_roots(in_q, q, count);
}

/* The resultant's turning points count too: it has a double root, with no change of sign, where two
 * crossings share a frequency. */
static int append_pairs(const split_branch *parts, double *q, int count) {
  vp_poly conditions[2];
  resultant(parts, &conditions[0]);
  conditions[1] = vp_poly_derivative(&conditions[0]);
  for (int c = 0; c < 2; c++) {
    long double omega2[VP_POLY_TERMS];
    int found = vp_positive_roots(&conditions[c], omega2);
    for (int i = 0; i < found; i++) {
      count = append_zeros(parts->real, omega2[i], q, count);
      count = append_zeros(parts->imaginary, omega2[i], q, count);
    }
  }
  return count;
}

/* The real crossings once more, where the level may lie among crowded rates. */
static int append_crowded(const vp_branch *branch, double level, double *q, int count) {
  if (!branch->has_fractions || level >= 0)
    return count;
  long double in_q[ROWS];
  vp_local at = vp_branch_local(branch, level);
  for (int i = 0; i < ROWS; i++)
    in_q[i] = creall(at.value[i]);
  return append_positive_roots(in_q, q, count);
}

static int ascending(const void *first, const void *second) {
  double a = *(const double *)first, b = *(const double *)second;
  return (a > b) - (a < b);
}

int vp_crossings(const vp_dispersion *dispersion, double level, double *q) {
  int count = vp_poles(&dispersion->linearised, q);
  for (int b = 0; b < dispersion->branches; b++) {
    split_branch parts;
    split(&dispersion->branch[b], level, &parts);
    count = append_zeros(parts.real, 0, q, count);
    count = append_crowded(&dispersion->branch[b], level, q, count);
    count = append_pairs(&parts, q, count);
  }
  qsort(q, (size_t)count, sizeof *q, ascending);
  return count;
}
