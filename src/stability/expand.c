/* The determinant of the equations in linearised.h is linear in the column of θ, and so in the law:
 *
 *   P = a·load + (b + c)·resisting + (b/dim + c)·feedback
 *
 * With more than two fields, roots may repeat so often that coefficients would lose them. */
#include "stability/expand.h"

#include <string.h>

enum { MOST_FIELDS = 2, Q_TERMS = 2 * MOST_FIELDS + 3, PSI_TERMS = MOST_FIELDS + 2 };

_Static_assert((int)PSI_TERMS == (int)VP_FACTOR_TERMS, "a factor holds every power of psi");

/* Σ at[i][j] qⁱ ψʲ */
typedef struct {
  vp_entry at[Q_TERMS][PSI_TERMS];
} bivariate;

typedef bivariate matrix[MOST_FIELDS + 1][MOST_FIELDS + 1];

/* sum += sign · entry · minor, where the entry is one of the matrix. */
static void add_product(bivariate *sum, int sign, const bivariate *entry, const bivariate *minor) {
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 2; j++) {
      const vp_entry x = entry->at[i][j];
      for (int k = 0; x.value != 0 && i + k < Q_TERMS; k++)
        for (int m = 0; j + m < PSI_TERMS; m++) {
          const vp_entry y = minor->at[k][m];
          if (y.value == 0)
            continue;
          const vp_entry product = {x.value * y.value,
                                    fmaxl(x.size * fabsl(y.value), fabsl(x.value) * y.size)};
          sum->at[i + k][j + m] = vp_entry_add(sum->at[i + k][j + m], sign, product);
        }
    }
}

/* Of the first `rows` rows, and the columns whose bits are set. */
/* NOLINTNEXTLINE(misc-no-recursion): three deep */
static bivariate determinant(matrix m, int rows, unsigned columns) {
  if (rows == 1)
    return m[0][columns >> 1]; /* the bit is 1, 2 or 4 */
  bivariate sum = {0};
  for (int j = MOST_FIELDS, sign = 1; j >= 0; j--)
    if (columns >> j & 1) {
      const bivariate minor = determinant(m, rows - 1, columns & ~(1U << j));
      add_product(&sum, sign, &m[rows - 1][j], &minor);
      sign = -sign;
    }
  return sum;
}

typedef struct {
  bivariate load, resisting, feedback;
} factors;

static void find_factors(const vp_linearised *l, factors *f) {
  const int n = l->n;
  matrix m = {0};
  for (int i = 0; i < n; i++) {
    m[i][i].at[0][1] = vp_entry_of(1);
    for (int power = 0; power < 3; power++)
      for (int j = 0; j < n; j++)
        m[i][j].at[power][0] = vp_slope_entry(l->A[power][i][j]);
    for (int power = 0; power < 2; power++) {
      m[i][n].at[0][power] = vp_slope_entry(l->w[power][i]);
      m[n][i].at[power + 1][0] = vp_slope_entry(l->g[power][i]);
      m[n][n].at[1][power] = vp_slope_entry(l->h[power]);
    }
  }
  m[n][n].at[0][0] = vp_entry_of(l->tether);
  m[n][n].at[0][1] = vp_entry_of(l->drag);
  const bivariate fields = determinant(m, n, (1U << n) - 1);
  *f = (factors){.load = fields};
  if (!l->has_mechanics)
    return;
  f->load = determinant(m, n + 1, (2U << n) - 1);
  memcpy(f->resisting.at + 1, fields.at, (Q_TERMS - 1) * sizeof fields.at[0]);
  if (l->z[0].value == 0 && l->z[n - 1].value == 0)
    return;
  for (int i = 0; i <= n; i++)
    m[i][n] = (bivariate){.at = {{{i < n ? -l->z[i].value : 0, i < n ? l->z[i].size : 0}}}};
  f->feedback = determinant(m, n + 1, (2U << n) - 1);
}

/* The least and the greatest powers of q and ψ that occur. */
typedef struct {
  int q_low, q_high, psi_low;
} extent;

static const extent EMPTY = {Q_TERMS, -1, PSI_TERMS};

static extent widen(extent e, const bivariate *f) {
  for (int i = 0; i < Q_TERMS; i++)
    for (int j = 0; j < PSI_TERMS; j++)
      if (f->at[i][j].value != 0)
        e = (extent){i < e.q_low ? i : e.q_low, i > e.q_high ? i : e.q_high,
                     j < e.psi_low ? j : e.psi_low};
  return e;
}

static vp_factor lowered(const bivariate *f, int q_power, int psi_power) {
  vp_factor result = {0};
  for (int i = q_power; i < Q_TERMS && i - q_power <= VP_BRANCH_Q_DEGREE; i++)
    for (int j = psi_power; j < PSI_TERMS; j++)
      result.p[i - q_power][j - psi_power] = (double)f->at[i][j].value;
  return result;
}

typedef vp_entry expansion[Q_TERMS][VP_MAX_ORDER + PSI_TERMS];

/* sum += (first + second·share) · f */
static void add_law(expansion sum, const double *first, const double *second, double share,
                    int order, const bivariate *f) {
  for (int m = 0; m <= order; m++) {
    const vp_entry c = vp_entry_add(vp_entry_of(first[m]), share, vp_entry_of(second[m]));
    for (int i = 0; i < Q_TERMS && c.value != 0; i++)
      for (int j = 0; j < PSI_TERMS; j++)
        if (f->at[i][j].value != 0)
          sum[i][m + j] = vp_entry_add(sum[i][m + j], c.value, f->at[i][j]);
  }
}

/* Divides by ψ^neutral, and by the factor q that is left if nothing holds the matrix. Returns the
 * power of q, or -1 if the rest does not fit. */
static int fill(expansion sum, int neutral, vp_branch *branch) {
  int lowest = -1;
  for (int i = 0; i < Q_TERMS; i++)
    for (int j = neutral; j < VP_MAX_ORDER + PSI_TERMS; j++) {
      if (sum[i][j].value == 0)
        continue;
      lowest = lowest < 0 ? i : lowest;
      if (i - lowest > VP_BRANCH_Q_DEGREE || j - neutral > VP_BRANCH_DEGREE ||
          !(fabsl(sum[i][j].value) <= DBL_MAX))
        return -1;
      branch->p[i - lowest][j - neutral] = (double)sum[i][j].value;
      branch->q_degree = i - lowest;
      branch->degree = j - neutral > branch->degree ? j - neutral : branch->degree;
    }
  return lowest;
}

static int zero_roots(expansion sum) {
  for (int j = 0; j < VP_MAX_ORDER + PSI_TERMS; j++)
    for (int i = 0; i < Q_TERMS; i++)
      if (sum[i][j].value != 0)
        return j;
  return 0;
}

/* `sum` is a(ψ) (Q(ψ)·resisting + load), and `modulus` is Q/ψ. */
static bool finish(const vp_linearised *l, expansion sum, const factors *f,
                   const vp_spectrum *modulus, bool sparing, vp_branch *branch) {
  const extent e = widen(widen(EMPTY, &f->load), &f->resisting);
  const int shared = sparing && e.psi_low > 1 ? 1 : e.psi_low;
  const int neutral = sparing ? shared : zero_roots(sum);
  *branch = (vp_branch){.has_fractions = l->has_spectra && l->law.order > 2};
  const int q_power = fill(sum, neutral, branch);
  if (q_power < 0 || !branch->has_fractions)
    return q_power >= 0;
  branch->modulus = *modulus;
  branch->is_fluid = neutral > shared;
  branch->resisting = lowered(&f->resisting, q_power, shared);
  branch->load = lowered(&f->load, q_power, neutral);
  return !branch->is_fluid || (neutral == shared + 1 && modulus->rate[0] > 0);
}

bool vp_expand_compression(const vp_linearised *l, bool sparing, vp_branch *branch) {
  if (l->n < 1 || l->n > MOST_FIELDS)
    return false;
  factors f;
  find_factors(l, &f);
  const vp_coefficients *law = &l->law;
  const double one = 1;
  expansion sum = {0};
  add_law(sum, l->has_mechanics ? law->a : &one, law->a, 0, law->order, &f.load);
  add_law(sum, law->c, law->b, 1, law->order, &f.resisting);
  add_law(sum, law->c, law->b, 1.0 / l->dim, law->order, &f.feedback);
  for (int i = 0; i < Q_TERMS; i++)
    for (int j = 0; j < PSI_TERMS; j++)
      f.resisting.at[i][j] = vp_entry_add(f.resisting.at[i][j], 1, f.feedback.at[i][j]);
  const bool has_two_moduli = l->dim == 2 && widen(EMPTY, &f.feedback).q_high >= 0;
  return finish(l, sum, &f, &l->along, sparing, branch) &&
         !(has_two_moduli && branch->has_fractions);
}

bool vp_expand_shear(const vp_linearised *l, bool sparing, vp_branch *branch) {
  factors f = {.load = {.at = {{vp_entry_of(l->tether), vp_entry_of(l->drag)}}}};
  f.resisting.at[1][0] = vp_entry_of(0.5);
  expansion sum = {0};
  add_law(sum, l->law.a, l->law.a, 0, l->law.order, &f.load);
  add_law(sum, l->law.b, l->law.b, 0, l->law.order, &f.resisting);
  return finish(l, sum, &f, &l->shear, sparing, branch);
}
