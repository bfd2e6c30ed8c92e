#include "store/resume.h"

#include "base/error.h"
#include "solver/simulation.h"
#include "store/output.h"
#include "tissue/tissue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* All that is read of a file, from one commit. */
typedef struct {
  const vp_tissue *tissue;
  size_t cells;
  vp_attributes attributes;
  double time, *state, *check;
  size_t state_size, check_size;
  double *first_frame; /* of each of the tissue's fields */
  size_t start_count;  /* the fields that the file has, on this many cells */
  vp_named_values starts[VP_MAX_FIELDS];
} checkpoint;

static bool read_first(hid_t file, const char *name, size_t rows, size_t count, double *values) {
  hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
  bool done = vp_hdf5_read_rows(dataset, 0, rows, count, values);
  vp_hdf5_close(dataset);
  return done;
}

/* The run's own start gives the simulation the scales and the advice that the run had. */
static void read_starts(checkpoint *c, hid_t file) {
  c->start_count = 0;
  for (int i = 0; i < c->tissue->field_count; i++) {
    const vp_species *field = &c->tissue->fields[i];
    double *values = c->first_frame + (size_t)i * c->cells;
    if (!read_first(file, field->name, 1, c->cells, values))
      continue;
    for (size_t cell = 0; !field->is_signed && cell < c->cells; cell++)
      values[cell] = fmax(values[cell], 0);
    c->starts[c->start_count++] = (vp_named_values){field->name, values};
  }
}

/* A run can do without this. */
static void read_check(checkpoint *c, hid_t file) {
  hsize_t shape[VP_HDF5_MAX_RANK];
  hid_t dataset = H5Dopen2(file, "checkpoint/check", H5P_DEFAULT);
  const size_t size = vp_hdf5_shape(dataset, shape) == 1 ? shape[0] : 0;
  free(c->check);
  c->check = size > 0 ? calloc(size, sizeof *c->check) : NULL;
  c->check_size = c->check && vp_hdf5_read_rows(dataset, 0, size, size, c->check) ? size : 0;
  vp_hdf5_close(dataset);
}

static bool read_checkpoint(hid_t file, void *context) {
  checkpoint *c = context;
  hsize_t shape[VP_HDF5_MAX_RANK];
  hid_t state = H5Dopen2(file, "checkpoint/state", H5P_DEFAULT);
  const int rank = vp_hdf5_shape(state, shape);
  vp_hdf5_close(state);
  if (rank != 1 || shape[0] == 0)
    return false;
  free(c->state);
  c->state_size = shape[0];
  c->state = calloc(c->state_size, sizeof *c->state);
  if (!c->state || !vp_attributes_read(&c->attributes, file) ||
      !read_first(file, "checkpoint/time", 1, 1, &c->time) ||
      !read_first(file, "checkpoint/state", c->state_size, c->state_size, c->state))
    return false;
  read_starts(c, file);
  read_check(c, file);
  return true;
}

static vp_status check_likeness(const checkpoint *c, const char *path,
                                const vp_simulation *simulation, vp_likeness wanted,
                                vp_error *error) {
  vp_differences found;
  VP_TRY(vp_problem_compare(&c->attributes, simulation, wanted, &found, error));
  if (found.text[0] && wanted == VP_SAME_PROBLEM)
    return vp_fail(error, VP_INVALID, "cannot resume %s, which holds another problem: %s", path,
                   found.text);
  if (!found.text[0] && c->state_size == vp_simulation_state_size(simulation))
    return VP_OK;
  return vp_fail(
      error, VP_INVALID,
      "cannot go on from %s, whose state does not fit: %s. A new run can still start "
      "from its fields%s",
      path, found.text[0] ? found.text : "it has another number of unknowns",
      strstr(found.text, "law_") ? ", or a modulus can change within one run, as a term in t" : "");
}

static vp_status load(checkpoint *c, vp_file *file, const vp_model *model,
                      vp_simulation_options *options, vp_likeness wanted,
                      vp_simulation **simulation, vp_error *error) {
  vp_hdf5_guard guard = vp_hdf5_enter();
  vp_status status = vp_file_read(file, read_checkpoint, c, error);
  vp_hdf5_leave(guard);
  VP_TRY(status);
  if (c->start_count == (size_t)c->tissue->field_count) {
    for (int field = 0; field < 4; field++)
      options->initial[field] = NULL;
    options->starts = c->starts;
    options->start_count = c->start_count;
  }
  VP_TRY(vp_problem_has_old_state(&c->attributes)
             ? vp_simulation_create_format_1(model, options, simulation, error)
             : vp_simulation_create(model, options, simulation, error));
  VP_TRY(check_likeness(c, vp_file_path(file), *simulation, wanted, error));
  if (wanted != VP_SAME_PROBLEM)
    return vp_simulation_begin_at(*simulation, c->time, c->state, error);
  VP_TRY(vp_simulation_restore(*simulation, c->time, c->state, error));
  vp_simulation_restore_check(*simulation, c->check_size, c->check);
  return VP_OK;
}

vp_status vp_simulation_load(vp_file *file, const vp_model *model,
                             const vp_simulation_options *options, vp_likeness wanted,
                             vp_simulation **simulation, vp_error *error) {
  vp_simulation_options settings;
  *simulation = NULL;
  VP_TRY(vp_simulation_settle(options, &settings, error));
  checkpoint c = {.tissue = vp_model_tissue(model), .cells = vp_settings_cells(&settings)};
  c.first_frame = malloc((size_t)c.tissue->field_count * c.cells * sizeof(double));
  vp_status status = c.first_frame ? load(&c, file, model, &settings, wanted, simulation, error)
                                   : vp_no_memory(error);
  vp_attributes_free(&c.attributes);
  free(c.state);
  free(c.check);
  free(c.first_frame);
  if (status != VP_OK) {
    vp_simulation_free(*simulation);
    *simulation = NULL;
  }
  return status;
}

/* ---- The public interface ---- */

static vp_status load_path(const char *path, const vp_model *model,
                           const vp_simulation_options *options, vp_likeness wanted,
                           vp_simulation **simulation, vp_error *error) {
  if (simulation)
    *simulation = NULL;
  if (!path || !model || !simulation)
    return vp_fail(error, VP_INVALID, "the path, the model or the place for the result is NULL");
  vp_file *file;
  vp_hdf5_guard guard = vp_hdf5_enter();
  vp_status status = vp_file_open(path, &file, error);
  vp_hdf5_leave(guard);
  VP_TRY(status);
  status = vp_simulation_load(file, model, options, wanted, simulation, error);
  guard = vp_hdf5_enter();
  vp_file_close(file);
  vp_hdf5_leave(guard);
  return status;
}

vp_status vp_simulation_continue(const char *path, const vp_model *model,
                                 const vp_simulation_options *options, vp_simulation **simulation,
                                 vp_error *error) {
  return load_path(path, model, options, VP_SAME_STATE, simulation, error);
}

vp_status vp_simulation_resume(const char *path, const vp_model *model,
                               const vp_simulation_options *options, vp_simulation **simulation,
                               vp_output **output, vp_error *error) {
  if (output)
    *output = NULL;
  VP_TRY(load_path(path, model, options, VP_SAME_PROBLEM, simulation, error));
  vp_status status = output ? vp_output_reopen(path, *simulation, output, error)
                            : vp_fail(error, VP_INVALID, "the place for the output is NULL");
  if (status != VP_OK) {
    vp_simulation_free(*simulation);
    *simulation = NULL;
  }
  return status;
}
