#include "scheme/chain.h"

#include <math.h>

static double largest(vp_blend row) {
  return fmax(fabs(row.a), fmax(fabs(row.b), fabs(row.c)));
}

void vp_chain_init(vp_chain *chain, const vp_coefficients *law, int dim) {
  *chain = (vp_chain){0};
  for (int k = 0; k <= law->order; k++) {
    chain->row[k] = dim == 1 ? (vp_blend){law->a[k], law->b[k] + law->c[k], 0}
                             : (vp_blend){law->a[k], law->b[k], law->c[k]};
    if (largest(chain->row[k]) > 0)
      chain->order = k;
    if (law->a[k] != 0)
      chain->stress_order = k;
  }
  double above = 0;
  for (int k = chain->order; k >= 0; k--) {
    vp_blend *row = &chain->row[k];
    double scale = largest(*row) > 0 ? largest(*row) : above;
    *row = (vp_blend){row->a / scale, row->b / scale, row->c / scale};
    chain->lag[k] = above / scale;
    above = scale;
  }
}

/* Weights grow by the factor cj·lag from row to row. They are taken outwards from the largest, so
 * that none overflows. */
void vp_chain_respond(const vp_chain *chain, double cj, vp_response *response) {
  const int order = chain->order;
  double *weight = response->weight, rise = 1;
  int pivot = 0;
  for (int k = 0; k < order; k++) {
    rise *= cj * chain->lag[k];
    if (rise > 1) {
      pivot = k + 1;
      rise = 1;
    }
  }
  weight[pivot] = 1;
  for (int k = pivot; k < order; k++)
    weight[k + 1] = weight[k] * (cj * chain->lag[k]);
  for (int k = pivot; k > 0; k--)
    weight[k - 1] = weight[k] / (cj * chain->lag[k - 1]);
  vp_blend sum = {0};
  for (int k = 0; k <= order; k++) {
    sum.a += weight[k] * chain->row[k].a;
    sum.b += weight[k] * chain->row[k].b;
    sum.c += weight[k] * chain->row[k].c;
  }
  for (int k = 0; k <= order; k++)
    weight[k] /= sum.a;
  response->sum = (vp_blend){1, sum.b / sum.a, sum.c / sum.a};
  response->pivot = pivot;
}
