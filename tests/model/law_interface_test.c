/* Laws through the C interface. */
#include "law/law.h"
#include "support/harness.h"

#include <math.h>
#include <string.h>

static void a_join_outlives_its_parts(void) {
  vp_law *spring = NULL, *dashpot = NULL, *maxwell = NULL;
  EXPECT(vp_law_spring(2, NULL, &spring, NULL) == VP_OK);
  EXPECT(vp_law_dashpot(6, NULL, &dashpot, NULL) == VP_OK);
  EXPECT(vp_law_series(2, (const vp_law *[]){spring, dashpot}, &maxwell, NULL) == VP_OK);
  vp_law_free(spring);
  vp_law_free(dashpot);
  vp_coefficients found = {0};
  EXPECT(maxwell && vp_law_coefficients(maxwell, 2, 0.25, &found, NULL) == VP_OK);
  EXPECT(found.order == 1 && found.a[0] == 1 && fabs(found.a[1] - 3.75) < 1e-15);
  EXPECT(found.b[1] == 6 && found.c[1] == 3);
  vp_law_free(maxwell);
}

static void trailing_zeros_do_not_raise_the_order(void) {
  const double a[40] = {1, 2};
  vp_law *law = NULL;
  vp_coefficients found = {0};
  EXPECT(vp_law_create(40, a, NULL, NULL, &law, NULL) == VP_OK);
  EXPECT(law && vp_law_coefficients(law, 1, 0, &found, NULL) == VP_OK && found.order == 1);
  vp_law_free(law);
}

static vp_error error;

static bool refused(vp_status status, const char *cause) {
  return status == VP_INVALID && strstr(error.message, cause);
}

static void misuse_is_refused(void) {
  const double one[] = {1}, negative[] = {-1}, high[40] = {[39] = 1}, half = 0.5;
  vp_law *law = NULL;
  EXPECT(refused(vp_law_create(1, NULL, one, NULL, &law, &error), "no stress term"));
  EXPECT(refused(vp_law_create(1, one, negative, NULL, &law, &error), "b0"));
  EXPECT(refused(vp_law_create(40, high, NULL, NULL, &law, &error), "order 32"));
  EXPECT(refused(vp_law_create(1, one, one, NULL, NULL, &error), "NULL"));
  EXPECT(refused(vp_law_spring(NAN, NULL, &law, &error), "E must be"));
  EXPECT(refused(vp_law_spring(1, &half, &law, &error), "nu"));
  EXPECT(refused(vp_law_dashpot(1, negative, &law, &error), "mu"));
  EXPECT(refused(vp_law_parallel(0, NULL, &law, &error), "at least one"));
  EXPECT(refused(vp_law_series(1, (const vp_law *[]){NULL}, &law, &error), "part 1"));
  EXPECT(law == NULL);
  vp_law_free(law);
}

int main(void) {
  RUN(a_join_outlives_its_parts);
  RUN(trailing_zeros_do_not_raise_the_order);
  RUN(misuse_is_refused);
  return harness_failures != 0;
}
