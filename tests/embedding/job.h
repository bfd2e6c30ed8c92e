/* A whole job through the public interface, from a law's elements to the fields and a file. */
#ifndef TESTS_EMBEDDING_JOB_H
#define TESTS_EMBEDDING_JOB_H

#include "viscopat.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  vp_simulation_options options; /* `size` and `initial` are filled in */
  double t_end;
  const char *path; /* NULL writes no file */
  double *n;        /* holds every cell: scratch for the start, and then the result */
  vp_error error;
} job;

/* Jeffrey's law: a dashpot in series with a Kelvin-Voigt element given by its coefficients. */
static inline vp_status job_model(vp_model **model, vp_error *error) {
  const double a[] = {1, 0}, b[] = {0, 0.5}, k = 25;
  const vp_parameter traction = {"tau", 0.2};
  vp_law *laws[5] = {NULL};
  double rate = 0;
  int failed = vp_law_spring(1, NULL, &laws[0], error) ||
               vp_law_create(2, a, b, NULL, &laws[1], error) ||
               vp_law_parallel(2, (const vp_law *const *)laws, &laws[2], error) ||
               vp_law_dashpot(0.5, NULL, &laws[3], error) ||
               vp_law_series(2, (const vp_law *const *)laws + 2, &laws[4], error) ||
               vp_model_create(laws[4], 1, &traction, model, error) ||
               vp_model_growth_rate(*model, 2, 1, &k, &rate, error);
  for (int i = 0; i < 5; i++)
    vp_law_free(laws[i]);
  return failed ? error->status : VP_OK;
}

static inline vp_status job_run(job *work, const vp_model *model) {
  vp_simulation_options options = work->options;
  size_t cells = options.cells[0] * (options.cells[1] ? options.cells[1] : 1);
  for (size_t i = 0; i < cells; i++)
    work->n[i] = 1 + 0.01 * sin((double)(i * i % 1009));
  options.size = sizeof options;
  options.initial[VP_FIELD_N] = work->n;
  vp_error *error = &work->error;
  vp_simulation *simulation = NULL;
  vp_output *output = NULL;
  int failed = vp_simulation_create(model, &options, &simulation, error) ||
               (work->path && vp_output_create(work->path, simulation, &output, error)) ||
               vp_simulation_step(simulation, error) ||
               vp_simulation_advance(simulation, work->t_end, error) ||
               vp_simulation_field(simulation, VP_FIELD_N, cells, work->n, error) ||
               (work->path && vp_output_write(output, simulation, error));
  failed |= vp_output_close(output, failed ? NULL : error) != VP_OK;
  vp_simulation_free(simulation);
  if (!failed && work->path) {
    failed = vp_simulation_resume(work->path, model, &options, &simulation, &output, error) ||
             vp_output_close(output, error);
    vp_simulation_free(simulation);
  }
  return failed ? error->status : VP_OK;
}

#endif
