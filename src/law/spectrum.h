/* The response of a spring-dashpot network, as partial fractions in the Laplace variable s:
 *
 *   F(s) = constant + Σ weight[i] / (s + rate[i])
 *
 * With Q(s) = σ/ε, both Q/s and 1/Q have this form, with nothing negative in it. The first adds
 * in parallel and the second in series. Sums of positive terms lose no digits, and a common factor
 * shows as an equal rate, so this form stays accurate where polynomials would not. */
#ifndef VP_LAW_SPECTRUM_H
#define VP_LAW_SPECTRUM_H

#include "viscopat.h"

#include <stdbool.h>

/* One rate for each order, and the rate 0. */
enum { VP_SPECTRUM_TERMS = VP_MAX_ORDER + 1 };

/* The rates ascend. Long doubles keep the products of any moduli in range. */
typedef struct {
  int count;
  long double constant, rate[VP_SPECTRUM_TERMS], weight[VP_SPECTRUM_TERMS];
} vp_spectrum;

bool vp_spectrum_is_zero(const vp_spectrum *f);

/* sum += factor · f. A factor of 0 still adds the rates of f. False if they do not fit. */
bool vp_spectrum_add(vp_spectrum *sum, long double factor, const vp_spectrum *f);

/* 1/(sF), which turns either of Q/s and 1/Q into the other. F is not zero, and has no zero
 * weight. False if the terms do not fit. */
bool vp_spectrum_invert(const vp_spectrum *f, vp_spectrum *inverse);

#endif
