/* exp and log in arithmetic that vectorises, and gives the same bits on every processor. Both are
 * within two units in the last place. */
#ifndef VP_SCHEME_ELEMENTARY_H
#define VP_SCHEME_ELEMENTARY_H

#include "base/simd.h"

#include <math.h>
#include <stdint.h>

typedef union {
  double value;
  uint64_t bits;
} vp_word;

/* Adding this leaves a number's nearest integer in the low bits. */
#define VP_SHIFTER 0x1.8p52
#define VP_LN2_HIGH 0x1.62e42feep-1
#define VP_LN2_LOW 0x1.a39ef35793c76p-33

/* 2ᵏ for a whole k. */
VP_INLINE double vp_power_of_two(double k) {
  vp_word word = {k + VP_SHIFTER};
  word.bits = (word.bits + 1023) << 52;
  return word.value;
}

/* The k of x = k ln 2 + r, where |r| ≤ ½ ln 2. */
VP_INLINE double vp_doublings(double x) {
  return (x * 1.4426950408889634 + VP_SHIFTER) - VP_SHIFTER;
}

/* eʳ − 1, by Taylor's series. */
VP_INLINE double vp_expm1_of_rest(double x, double k) {
  const double r = (x - k * VP_LN2_HIGH) - k * VP_LN2_LOW, r2 = r * r, r4 = r2 * r2;
  const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  return r + r2 * (low + r4 * (middle + r4 * high));
}

/* For 0 ≤ x ≤ 700. */
VP_INLINE double vp_expm1(double x) {
  const double k = vp_doublings(x), power = vp_power_of_two(k);
  return power * vp_expm1_of_rest(x, k) + (power - 1);
}

/* The power of two is taken in halves, so that it overflows only when the result does. */
VP_INLINE double vp_exp(double x) {
  x = vp_min(710, vp_max(-746, x));
  const double k = vp_doublings(x), half = (0.5 * k + VP_SHIFTER) - VP_SHIFTER;
  return (1 + vp_expm1_of_rest(x, k)) * vp_power_of_two(half) * vp_power_of_two(k - half);
}

/* x = 2ᵏ m with m between √½ and √2, and ln m = 2 artanh s with s = (m − 1)/(m + 1). */
VP_INLINE double vp_log(double x) {
  const uint64_t root_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000;
  vp_word word = {x < 0x1p-1022 ? x * 0x1p54 : x};
  word.bits += one - root_half;
  const vp_word exponent = {.bits = word.bits >> 52 | 0x4330000000000000};
  const vp_word m = {.bits = (word.bits & 0x000fffffffffffff) + root_half};
  const double k = (exponent.value - 0x1p52) - (x < 0x1p-1022 ? 1077 : 1023);
  const double f = m.value - 1, s = f / (2 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
  const double low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const double middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  const double series = z * (low + z4 * (middle + z4 * (2.0 / 19 + z * (2.0 / 21))));
  const double result = k * VP_LN2_HIGH + (f - (s * (f - series) - k * VP_LN2_LOW));
  const double otherwise = x == 0 ? -INFINITY : x < 0 ? NAN : x;
  const double finite = x < INFINITY ? result : x;
  return x > 0 ? finite : otherwise;
}

#endif
