/* Models through the C interface. */
#include "support/harness.h"
#include "tissue/model.h"

#include <math.h>
#include <string.h>

static vp_law *spring(void) {
  vp_law *law;
  EXPECT(vp_law_spring(1, NULL, &law, NULL) == VP_OK);
  return law;
}

static void keeps_its_parameters_and_outlives_its_law(void) {
  vp_law *law = spring();
  vp_model *model;
  EXPECT(vp_model_create(law, 1, &(vp_parameter){"tau", 0.3}, &model, NULL) == VP_OK);
  vp_law_free(law);
  vp_model *shared = vp_model_retain(model);
  vp_model_free(model);
  double value = 0;
  EXPECT(vp_model_get(shared, "tau", &value, NULL) == VP_OK && value == 0.3);
  EXPECT(vp_model_get(shared, "s", &value, NULL) == VP_OK && value == 10);
  EXPECT(vp_model_get(shared, "tua", &value, NULL) == VP_INVALID);
  EXPECT(vp_model_get(NULL, "tau", &value, NULL) == VP_INVALID);
  vp_coefficients coefficients;
  EXPECT(vp_law_coefficients(vp_model_tissue(shared)->law, 1, 0.25, &coefficients, NULL) == VP_OK);
  EXPECT(coefficients.b[0] + coefficients.c[0] == coefficients.a[0]);
  vp_model_free(shared);
  vp_model_free(NULL);
}

static bool refuses(const vp_law *law, size_t count, const vp_parameter *list, const char *cause) {
  vp_error error;
  vp_model *model = (vp_model *)&error;
  return vp_model_create(law, count, list, &model, &error) == VP_INVALID && !model &&
         strstr(error.message, cause);
}

static void refuses_bad_input(void) {
  vp_law *law = spring();
  EXPECT(refuses(NULL, 0, NULL, "needs a law"));
  EXPECT(refuses(law, 1, NULL, "NULL"));
  EXPECT(refuses(law, 1, &(vp_parameter){NULL, 1}, "unknown parameter"));
  EXPECT(refuses(law, 1, &(vp_parameter){"lamda", 1}, "lambda"));
  EXPECT(refuses(law, 1, &(vp_parameter){"D", -1}, ">= 0, got -1"));
  EXPECT(refuses(law, 1, &(vp_parameter){"s", NAN}, "finite"));
  EXPECT(refuses(law, 1, &(vp_parameter){"s", INFINITY}, "finite"));
  EXPECT(refuses(law, 1, &(vp_parameter){"nu", 0.5}, "> -1 and < 0.5"));
  EXPECT(refuses(law, 2, (vp_parameter[]){{"r", 1}, {"r", 2}}, "twice"));
  EXPECT(vp_model_create(law, 0, NULL, NULL, NULL) == VP_INVALID);
  vp_law_free(law);
}

/* turnover = n − ρ², which the copy must keep, with and without its derivatives. */
static void a_copy_keeps_the_terms(void) {
  const char *const terms[VP_TERM_COUNT] = {[VP_TURNOVER] = "n - rho*rho"};
  vp_law *law;
  EXPECT(vp_law_spring(1, NULL, &law, NULL) == VP_OK);
  vp_model *own, *copy;
  EXPECT(vp_paper_create(law, 0, NULL, terms, terms, &own, NULL) == VP_OK);
  double parameters[VP_PARAMETER_COUNT];
  memcpy(parameters, vp_model_tissue(own)->parameters, sizeof parameters);
  parameters[vp_tissue_find_parameter(vp_model_tissue(own), "rho0")] = 4;
  EXPECT(vp_model_with_values(own, parameters, &copy, NULL) == VP_OK);
  vp_model_free(own);
  vp_law_free(law);

  double n = 2, rho = 3, value, alone, d_n, d_rho;
  vp_model_term(copy, VP_TURNOVER, 1, &n, &rho, &value, &d_n, &d_rho);
  vp_model_term(copy, VP_TURNOVER, 1, &n, &rho, &alone, NULL, NULL);
  EXPECT(value == -7 && alone == -7 && d_n == 1 && d_rho == -6);
  EXPECT(strcmp(vp_model_term_text(copy, VP_TURNOVER), "n - rho*rho") == 0);
  EXPECT(!vp_model_term_text(copy, VP_TRACTION));
  vp_model_free(copy);
}

int main(void) {
  RUN(keeps_its_parameters_and_outlives_its_law);
  RUN(refuses_bad_input);
  RUN(a_copy_keeps_the_terms);
  return harness_failures != 0;
}
