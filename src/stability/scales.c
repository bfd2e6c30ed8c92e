#include "stability/scales.h"

typedef struct {
  double low, high;
} range;

static void include(range *r, long double size) {
  if (fabsl(size) > DBL_MIN && fabsl(size) < DBL_MAX)
    *r = (range){fmin(r->low, (double)fabsl(size)), fmax(r->high, (double)fabsl(size))};
}

/* Every (top/bottom)^power. */
static void include_ratio(range *r, range top, range bottom, double power) {
  if (top.low > top.high || bottom.low > bottom.high)
    return;
  include(r, pow(top.low / bottom.high, power));
  include(r, pow(top.high / bottom.low, power));
}

/* The coefficients by their dimensions, with each field measured against its own level. */
enum { RATE, SPREAD, LONG_SPREAD, STIFFNESS, VISCOSITY, LONG_STRESS, TETHER, DRAG, KINDS };

static void include_law(const vp_linearised *l, range *of) {
  const vp_coefficients *law = &l->law;
  include(&of[VISCOSITY], l->along.constant);
  for (int m = 0; m < l->along.count; m++) {
    include(&of[RATE], l->along.rate[m]);
    include(&of[STIFFNESS], l->along.weight[m]);
  }
  for (int m = 0; m <= law->order && !l->has_spectra; m++) {
    const double modulus = law->b[m] + law->c[m];
    for (int j = 0; j < m; j++) {
      include(&of[RATE], pow(law->a[j] / law->a[m], 1.0 / (m - j)));
      include(&of[RATE], pow(fabs((law->b[j] + law->c[j]) / modulus), 1.0 / (m - j)));
    }
    include(&of[STIFFNESS], modulus / law->a[m]);
    include(&of[VISCOSITY], m > 0 ? modulus / law->a[m - 1] : 0);
  }
}

/* Two fields that act on each other do so at a rate that no choice of units changes. */
static void include_fields(const vp_linearised *l, range *of) {
  for (int i = 0; i < l->n; i++) {
    const double unit = l->state[i] != 0 ? l->state[i] : 1;
    for (int j = 0; j < l->n; j++)
      for (int power = 0; power < 3; power++) {
        const double forth = l->A[power][i][j].value;
        include(&of[RATE + power], forth * (l->state[j] != 0 ? l->state[j] : 1) / unit);
        include(&of[RATE + power], sqrt(fabs(forth * l->A[power][j][i].value)));
      }
    include(&of[RATE], l->w[0][i].value / unit);
    include(&of[RATE], l->z[i].value * l->g[0][i].value);
    include(&of[STIFFNESS], l->g[0][i].value * unit);
    include(&of[LONG_STRESS], l->g[1][i].value * unit);
  }
}

void vp_scales(const vp_linearised *l, double *low, double *high) {
  range of[KINDS], q = {HUGE_VAL, 0}, per_time = q;
  for (int kind = 0; kind < KINDS; kind++)
    of[kind] = q;
  include_fields(l, of);
  if (l->has_mechanics)
    include_law(l, of);
  include(&of[STIFFNESS], l->h[0].value);
  include(&of[VISCOSITY], l->h[1].value);
  include(&of[TETHER], l->tether);
  include(&of[DRAG], l->drag);
  include_ratio(&of[RATE], of[STIFFNESS], of[VISCOSITY], 1);
  include_ratio(&of[RATE], of[TETHER], of[DRAG], 1);
  include_ratio(&of[SPREAD], of[STIFFNESS], of[DRAG], 1);
  include_ratio(&per_time, of[TETHER], of[VISCOSITY], 1);
  include_ratio(&q, per_time, of[RATE], 1);
  include_ratio(&q, of[RATE], of[SPREAD], 1);
  include_ratio(&q, of[RATE], of[LONG_SPREAD], 0.5);
  include_ratio(&q, of[SPREAD], of[LONG_SPREAD], 1);
  include_ratio(&q, of[TETHER], of[STIFFNESS], 1);
  include_ratio(&q, of[STIFFNESS], of[LONG_STRESS], 1);
  include_ratio(&q, of[DRAG], of[VISCOSITY], 1);
  *low = q.low;
  *high = q.high;
}
