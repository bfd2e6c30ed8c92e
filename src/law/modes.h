/* The response of a law to a unit step at t = 0, as a sum of exponentials. */
#ifndef VP_LAW_MODES_H
#define VP_LAW_MODES_H

#include "law/network.h"

/* Poles too close to part are replaced by this many points on a circle round them. */
enum { VP_CIRCLE_POINTS = 48, VP_MAX_MODES = VP_CIRCLE_POINTS * VP_MAX_ORDER / 2 };

typedef enum { VP_RELAXATION, VP_CREEP } vp_step_test;

/* For t > 0, relaxation is Σ power[k] tᵏ + Re Σ weight[i] exp(pole[i] t). Creep has exp − 1 in
 * place of exp, which keeps the digits of a response that starts from 0. */
typedef struct {
  int degree; /* the highest k */
  double power[VP_MAX_ORDER + 1];
  int impulses;   /* δ(t) and its derivatives, which the sum leaves out */
  double impulse; /* the factor of δ(t), if that is the only one */
  int count;
  double complex pole[VP_MAX_MODES], weight[VP_MAX_MODES];
} vp_modes;

/* The creep of a law that carries no stress is infinite. */
vp_status vp_law_modes(const vp_law *law, vp_step_test test, vp_modes *modes, vp_error *error);

#endif
