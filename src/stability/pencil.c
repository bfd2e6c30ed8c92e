/* A row of K that elimination clears is a conserved quantity, and one of B is a balance that holds
 * at every instant. Either way the rest of that row ties one unknown to the others, so roots at
 * zero and at infinity are taken out exactly, and never have to be told from small or large ones.
 *
 * LAPACK finds the rest to within the rounding of the largest. Those that are far smaller are
 * found again, as the largest eigenvalues of (K + shift·B)⁻¹B, until all have their digits. */
#include "stability/pencil.h"

#include "base/lapack.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)VP_PENCIL_SIZE <= (int)VP_MATRIX_ROWS, "room to eliminate");

/* One pass serves the roots within this factor of its shift. */
static const double SPAN = 1e4;

enum { K, B, MAX_PASSES = 80 };

typedef struct {
  int n;
  ptrdiff_t stride;
  vp_entry *part[2], *work; /* K and B, and room for both */
  double *dense;
} pencil;

static bool begin(pencil *p, int n) {
  const size_t square = (size_t)n * (size_t)n;
  vp_entry *all = calloc(5 * square, sizeof *all);
  if (all)
    *p = (pencil){n, n, {all, all + square}, all + 2 * square, (double *)(all + 4 * square)};
  return all;
}

static vp_entry *at(const pencil *p, int part, int i, int j) {
  return &p->part[part][i * p->stride + j];
}

static void add(const pencil *p, int part, int i, int j, long double factor, vp_entry entry) {
  *at(p, part, i, j) = vp_entry_add(*at(p, part, i, j), factor, entry);
}

static void add_number(const pencil *p, int part, int i, int j, long double number) {
  add(p, part, i, j, 1, vp_entry_of(number));
}

/* Each field is measured against its own level. */
static long double unit(const vp_linearised *l, int field) {
  return l->state[field] != 0 ? fabs(l->state[field]) : 1;
}

/* ---- Building ---- */

/* Adds one unknown's share of the law's stresses Q and M. */
static void add_stress(const pencil *p, const vp_linearised *l, long double q, int part, int column,
                       long double along, long double mean) {
  add_number(p, part, l->n, column, q * along);
  for (int i = 0; i < l->n; i++)
    add(p, part, i, column, -mean, vp_slope_entry(l->z[i]));
}

/* Each rate has a strain e, with (ψ + rate) e = ψθ. */
static void add_spectra(const pencil *p, const vp_linearised *l, long double q) {
  add_stress(p, l, q, B, l->n, l->along.constant, l->mean.constant);
  for (int m = 0, last = l->n; m < l->along.count; m++) {
    const int e = l->along.rate[m] == 0 ? l->n : ++last;
    add_stress(p, l, q, K, e, l->along.weight[m], l->mean.weight[m]);
    if (e == l->n)
      continue;
    add_number(p, K, e, e, l->along.rate[m]);
    add_number(p, B, e, e, 1);
    add_number(p, B, e, l->n, -1);
  }
}

/* The unknowns are ψᵐ θ/a(ψ). */
static void add_coefficients(const pencil *p, const vp_linearised *l, long double q) {
  const vp_coefficients *law = &l->law;
  const int first = l->n + 1, last = first + law->order;
  add_number(p, K, last, l->n, -1);
  for (int m = 0; m <= law->order; m++) {
    const vp_entry c = vp_entry_of(law->c[m]), b = vp_entry_of(law->b[m]);
    add_stress(p, l, q, K, first + m, vp_entry_add(c, 1, b).value,
               vp_entry_add(c, 1.0L / l->dim, b).value);
    add_number(p, K, last, first + m, law->a[m]);
    if (m == law->order)
      break;
    add_number(p, B, first + m, first + m, 1);
    add_number(p, K, first + m, first + m + 1, -1);
  }
}

/* With no tether and no drag, the balance of forces is divided by q. */
static void add_mechanics(const pencil *p, const vp_linearised *l, long double q) {
  const long double outer = l->tether == 0 && l->drag == 0 ? 1 : q;
  for (int part = K; part <= B; part++) {
    for (int i = 0; i < l->n; i++) {
      add(p, part, i, l->n, 1, vp_slope_entry(l->w[part][i]));
      add(p, K, l->n, i, outer * (part ? q : 1) * unit(l, i), vp_slope_entry(l->g[part][i]));
    }
    add(p, part, l->n, l->n, outer, vp_slope_entry(l->h[part]));
    add_number(p, part, l->n, l->n, part ? l->drag : l->tether);
  }
  (l->has_spectra ? add_spectra : add_coefficients)(p, l, outer);
}

static int size_of(const vp_linearised *l) {
  if (!l->has_mechanics)
    return l->n;
  const vp_spectrum *f = &l->along;
  return l->n + 1 +
         (l->has_spectra ? f->count - (f->count > 0 && f->rate[0] == 0) : l->law.order + 1);
}

/* ---- Solving ---- */

/* Eliminates in [first + shift·second | second], where `first` is K or B. Returns the rank. */
static int eliminate(const pencil *p, int first, long double shift, int *origin) {
  for (int i = 0; i < p->n; i++) {
    vp_entry *row = p->work + 2L * i * p->n;
    for (int j = 0; j < p->n; j++) {
      row[p->n + j] = *at(p, !first, i, j);
      row[j] = *at(p, first, i, j);
      if (shift != 0) { /* no cancellation here is exact */
        row[j] = (vp_entry){row[j].value + shift * row[p->n + j].value, 0};
        row[p->n + j].size = 0;
      }
    }
  }
  return vp_eliminate(p->work, p->n, 2 * p->n, origin);
}

/* Replaces a row by tie·x = 0, and solves that for one unknown. False if the tie is empty. */
static bool remove_unknown(pencil *p, int row, const vp_entry *tie) {
  int column = 0;
  for (int j = 1; j < p->n; j++)
    column = fabsl(tie[j].value) > fabsl(tie[column].value) ? j : column;
  if (tie[column].value == 0)
    return false;
  const int last = p->n - 1;
  for (int part = K; part <= B; part++) {
    memmove(at(p, part, row, 0), at(p, part, last, 0), (size_t)p->n * sizeof *tie);
    for (int i = 0; i < last; i++) {
      const vp_entry gone = *at(p, part, i, column);
      for (int j = 0; j < p->n && gone.value != 0; j++)
        if (j != column)
          add(p, part, i, j, -tie[j].value / tie[column].value, gone);
      *at(p, part, i, column) = *at(p, part, i, last);
    }
  }
  p->n = last;
  return true;
}

/* Removes the roots at zero, for K, or at infinity, for B. Returns how many there were. */
static int deflate(pencil *p, int part) {
  int origin[VP_PENCIL_SIZE], count = 0;
  for (; p->n > 0 && eliminate(p, part, 0, origin) < p->n; count++)
    if (!remove_unknown(p, origin[p->n - 1], p->work + (2L * p->n - 1) * p->n))
      return VP_NOT_FOUND;
  return count;
}

/* Of what the last elimination left on the right. LAPACK must never see what is not finite. */
static bool eigenvalues(const pencil *p, double complex *values) {
  const int n = p->n, one = 1, room = 8 * VP_PENCIL_SIZE;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      const long double value = p->work[(2L * i + 1) * n + j].value;
      if (!(fabsl(value) < 1e290L))
        return false;
      p->dense[j * n + i] = (double)value;
    }
  double re[VP_PENCIL_SIZE], im[VP_PENCIL_SIZE], work[8 * VP_PENCIL_SIZE], unused;
  int info;
  dgeev_("N", "N", &n, p->dense, &n, re, im, &unused, &one, &unused, &one, work, &room, &info, 1,
         1);
  for (int i = 0; i < n; i++)
    values[i] = re[i] + im[i] * I;
  return info == 0;
}

static int by_rising_size(const void *first, const void *second) {
  const double a = cabs(*(const double complex *)first), b = cabs(*(const double complex *)second);
  return (a > b) - (a < b);
}

/* By rising size. B has been eliminated last. */
static bool regular_roots(const pencil *p, double complex *roots) {
  if (!eigenvalues(p, roots))
    return false;
  for (int i = 0; i < p->n; i++)
    roots[i] = -roots[i];
  qsort(roots, (size_t)p->n, sizeof *roots, by_rising_size);
  double trusted = cabs(roots[p->n - 1]) / SPAN;
  for (int pass = 0, left = p->n; pass < MAX_PASSES; pass++) {
    while (left > 0 && cabs(roots[left - 1]) >= trusted)
      left--;
    if (left == 0)
      return true;
    const double shift = 1.2345 * trusted / SPAN;
    double complex again[VP_PENCIL_SIZE];
    if (eliminate(p, K, shift, NULL) < p->n || !eigenvalues(p, again))
      return false;
    for (int i = 0; i < p->n; i++)
      again[i] = again[i] == 0 ? HUGE_VAL : shift - 1 / again[i];
    qsort(again, (size_t)p->n, sizeof *again, by_rising_size);
    memcpy(roots, again, (size_t)left * sizeof *roots);
    trusted = shift / SPAN;
  }
  return false;
}

/* An undamped oscillation must not seem to grow, nor a repeated root to oscillate. */
static double complex without_noise(double complex root) {
  const double re = creal(root), im = cimag(root);
  return fabs(re) < 1e-11 * fabs(im) ? im * I : fabs(im) < 1e-7 * fabs(re) ? re : root;
}

/* The roots by rising size, of which `zeros` are exactly zero. Frees the pencil. */
static int solve(pencil *p, double complex *roots, int *zeros) {
  *zeros = deflate(p, K);
  const bool found =
      *zeros >= 0 && deflate(p, B) >= 0 && (p->n == 0 || regular_roots(p, roots + *zeros));
  free(p->part[K]);
  if (!found)
    return VP_NOT_FOUND;
  for (int i = 0; i < *zeros + p->n; i++)
    roots[i] = i < *zeros ? 0 : without_noise(roots[i]);
  return *zeros + p->n;
}

static int drop_smallest(double complex *roots, int count, int dropped) {
  if (count < 0 || count <= dropped)
    return count < 0 ? count : 0;
  memmove(roots, roots + dropped, (size_t)(count - dropped) * sizeof *roots);
  return count - dropped;
}

int vp_pencil_roots(const vp_linearised *l, double q, int neutral, double complex *roots) {
  pencil p;
  if (!isfinite(q))
    return VP_NOT_FOUND;
  if (!begin(&p, size_of(l)))
    return VP_NO_ROOM;
  for (int i = 0; i < l->n; i++) {
    add_number(&p, B, i, i, unit(l, i));
    for (int j = 0; j < l->n; j++) {
      long double factor = unit(l, j);
      for (int power = 0; power < 3; power++) {
        add(&p, K, i, j, factor, vp_slope_entry(l->A[power][i][j]));
        factor *= q;
      }
    }
  }
  if (l->has_mechanics)
    add_mechanics(&p, l, q);
  int zeros;
  return drop_smallest(roots, solve(&p, roots, &zeros), neutral);
}

int vp_uniform_roots(const vp_linearised *l, double complex *roots) {
  pencil p;
  if (!begin(&p, l->n))
    return VP_NO_ROOM;
  for (int i = 0; i < l->n; i++) {
    add_number(&p, B, i, i, unit(l, i));
    for (int j = 0; j < l->n; j++)
      add(&p, K, i, j, unit(l, j), vp_slope_entry(l->A_uniform[i][j]));
  }
  int zeros;
  const int count = solve(&p, roots, &zeros);
  return drop_smallest(roots, count, zeros);
}
