/* Terms that a resumed run takes for the same, and those that it must not. */
#include "store/meaning.h"
#include "support/harness.h"

static bool same(const char *a, const char *b) {
  bool forth = false, back = false;
  EXPECT(vp_same_meaning(a, b, &forth, NULL) == VP_OK);
  EXPECT(vp_same_meaning(b, a, &back, NULL) == VP_OK && back == forth);
  return forth;
}

static void rearranged_terms_are_the_same(void) {
  EXPECT(same("p.r*n*(1 - n)", "p.r*n - n^2*p.r"));
  EXPECT(same("n/10", "0.1*n"));
  EXPECT(same("0.3*sin(2*pi*t)", "sin(t*6.283185307179586)*0.1*3"));
  EXPECT(same("h = n^2; h/(1 + h)", "n*n/(n*n + 1)"));
  EXPECT(same("min(t, 5)*exp(-x/2)", "exp(-0.5*x)*min(5, t)"));
  EXPECT(same("if(t < 2, 0.1*t, 0)", "if(2 > t, t/10, 0)"));
  EXPECT(same("parallel ( spring )", "parallel ( spring )"));
}

static void any_change_is_seen_however_far_or_faint(void) {
  EXPECT(!same("if(t < 1e6, 1, 0)", "if(t < 2e6, 1, 0)"));
  EXPECT(!same("if(t < 1, 1, 0)", "if(t <= 1, 1, 0)"));
  EXPECT(!same("1 + exp(-1e6*(t - 500)^2)", "1 + exp(-1e6*(t - 501)^2)"));
  EXPECT(!same("min(t, 1000)", "min(t, 1001)"));
  EXPECT(!same("min(t, 1)", "max(t, 1)"));
  EXPECT(!same("n/(1e-15 + n)", "n/(2e-15 + n)"));
  EXPECT(!same("1 + 1e-15*n", "1 + 2e-15*n"));
  EXPECT(!same("0.1*t", "0.1000000001*t"));
  EXPECT(!same("exp(2*x)*exp(y)", "exp(x)*exp(2*y)"));
  EXPECT(!same("exp(-x)*exp(-y)", "exp(x)*exp(y)"));
  EXPECT(!same("n^2.5", "2.5^n"));
  EXPECT(!same("sin(t)", "cos(t)"));
  EXPECT(!same("abs(n)", "n"));
  EXPECT(!same("mean.n", "laplacian.n"));
  EXPECT(!same("wall", "free"));
  EXPECT(!same("a b", "a c"));
}

int main(void) {
  RUN(rearranged_terms_are_the_same);
  RUN(any_change_is_seen_however_far_or_faint);
  return harness_failures != 0;
}
