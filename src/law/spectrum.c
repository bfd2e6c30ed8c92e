#include "law/spectrum.h"

#include <math.h>

/* Rates this close differ only by the rounding of the moduli that they came from. */
static const long double SAME_RATE = 1e-13L;

bool vp_spectrum_is_zero(const vp_spectrum *f) {
  return f->count == 0 && f->constant == 0;
}

static bool add_term(vp_spectrum *sum, long double rate, long double weight) {
  int at = 0;
  while (at < sum->count && sum->rate[at] < rate * (1 - SAME_RATE))
    at++;
  if (at < sum->count && sum->rate[at] <= rate * (1 + SAME_RATE)) {
    sum->weight[at] += weight;
    return true;
  }
  if (sum->count == VP_SPECTRUM_TERMS)
    return false;
  for (int i = sum->count++; i > at; i--) {
    sum->rate[i] = sum->rate[i - 1];
    sum->weight[i] = sum->weight[i - 1];
  }
  sum->rate[at] = rate;
  sum->weight[at] = weight;
  return true;
}

bool vp_spectrum_add(vp_spectrum *sum, long double factor, const vp_spectrum *f) {
  sum->constant += factor * f->constant;
  for (int i = 0; i < f->count; i++)
    if (!add_term(sum, f->rate[i], factor * f->weight[i]))
      return false;
  return true;
}

/* F at s = −(origin + offset). With a rate as the origin, a tiny offset keeps all its digits. */
static long double value_near(const vp_spectrum *f, long double origin, long double offset) {
  long double sum = f->constant;
  for (int i = 0; i < f->count; i++)
    sum += f->weight[i] / ((f->rate[i] - origin) - offset);
  return sum;
}

/* The derivative of value_near by the offset. */
static long double slope_near(const vp_spectrum *f, long double origin, long double offset) {
  long double sum = 0;
  for (int i = 0; i < f->count; i++) {
    long double gap = (f->rate[i] - origin) - offset;
    sum += f->weight[i] / (gap * gap);
  }
  return sum;
}

/* The offset of the zero of F that lies between the rate `origin` and origin + `far`. F has a pole
 * at the origin, so Newton's method works on 1/offset. Where it would leave the bracket, or has had
 * its chance, the bracket is split. */
static long double zero_near(const vp_spectrum *f, long double origin, long double far) {
  enum { NEWTON_STEPS = 20 };
  long double side = far > 0 ? 1 : -1, low = 0, high = fabsl(far), x = high;
  for (int step = 0;; step++) {
    long double value = side * value_near(f, origin, side * x);
    if (value > 0)
      high = x;
    else
      low = x;
    long double next = x / (1 + value / (x * slope_near(f, origin, side * x)));
    if (fabsl(next - x) <= 0x1p-58L * x)
      return side * next;
    if (step >= NEWTON_STEPS || !(next > low && next < high))
      next = low > 0 ? sqrtl(low) * sqrtl(high) : high * 0x1p-8L;
    if (!(next > low && next < high))
      return side * high;
    x = next;
  }
}

/* Adds the pole of 1/(sF) at that zero; its residue is 1/(sF′). */
static bool add_pole(const vp_spectrum *f, long double origin, long double far, vp_spectrum *sum) {
  long double offset = zero_near(f, origin, far);
  return add_term(sum, origin + offset, 1 / ((origin + offset) * slope_near(f, origin, offset)));
}

/* F(−x) climbs from −∞ to +∞ between neighbouring rates, so each gap holds one zero. After the
 * last rate it climbs to the constant, and has one more unless that is 0. */
bool vp_spectrum_invert(const vp_spectrum *f, vp_spectrum *inverse) {
  long double total = 0;
  for (int i = 0; i < f->count; i++)
    total += f->weight[i];
  inverse->count = 0;
  inverse->constant = f->constant > 0 ? 0 : 1 / total;
  bool fits = (f->count > 0 && f->rate[0] == 0) || add_term(inverse, 0, 1 / value_near(f, 0, 0));
  for (int i = 0; fits && i + 1 < f->count; i++) {
    long double half = (f->rate[i + 1] - f->rate[i]) / 2;
    fits = value_near(f, f->rate[i], half) > 0 ? add_pole(f, f->rate[i], half, inverse)
                                               : add_pole(f, f->rate[i + 1], -half, inverse);
  }
  if (fits && f->count > 0 && f->constant > 0)
    fits = add_pole(f, f->rate[f->count - 1], total / f->constant, inverse);
  return fits;
}
