#include "store/output.h"

#include "base/error.h"
#include "solver/simulation.h"
#include "store/file.h"
#include "store/layout.h"
#include "store/problem.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A call to HDF5 costs more than a step of a small run, so small frames go to it in batches of
 * about this many values for each field. */
enum { BATCH_VALUES = 16384 };

struct vp_output {
  vp_file *file;
  vp_layout layout;
  bool broken;              /* HDF5 failed, perhaps halfway through a frame */
  bool has_strains;         /* the file records the least and the greatest strain, */
  double strains[2];        /* and these are they */
  size_t waiting, capacity; /* frames in the batch */
  double last_time;         /* of the last frame; negative before the first */
  double *batch;            /* `capacity` times, then as many rows of each series in turn */
};

static const char *const STRAIN_NAMES[] = {"least_strain", "greatest_strain"};

static double *batch_of(const vp_output *output, size_t series) {
  double *rows = output->batch + output->capacity;
  for (size_t i = 0; i < series; i++)
    rows += output->capacity * output->layout.series[i].width;
  return rows;
}

static vp_hdf5_guard enter(void) {
  vp_hdf5_guard guard = vp_hdf5_enter();
  errno = 0;
  return guard;
}

/* Leaves HDF5 after steps that succeeded or not. */
static vp_status leave(vp_output *output, vp_hdf5_guard guard, bool done, vp_error *error) {
  bool no_memory = !done && errno == ENOMEM;
  vp_hdf5_leave(guard);
  output->broken = output->broken || !done;
  VP_TRY(vp_file_check(output->file, error));
  if (no_memory)
    return vp_no_memory(error);
  if (output->broken)
    return vp_fail(error, VP_IO, "cannot write %s: HDF5 failed", vp_file_path(output->file));
  return VP_OK;
}

/* ---- Opening and closing ---- */

typedef vp_status file_opener(const char *path, const char *kind, vp_file **file, vp_error *error);

static vp_status open_output(const char *path, file_opener *open, vp_output **output,
                             vp_error *error) {
  *output = malloc(sizeof **output);
  if (!*output)
    return vp_no_memory(error);
  **output = (vp_output){.last_time = -1, .strains = {INFINITY, -INFINITY}};
  vp_hdf5_guard guard = enter();
  vp_status status = open(path, "run", &(*output)->file, error);
  vp_hdf5_leave(guard);
  return status;
}

static vp_status make_batch(vp_output *output, vp_error *error) {
  const vp_layout *layout = &output->layout;
  size_t width = 1;
  for (size_t i = 0; i < layout->series_count; i++)
    width += layout->series[i].width;
  output->capacity = (BATCH_VALUES - 1) / layout->series[0].width + 1;
  output->batch = malloc(output->capacity * width * sizeof(double));
  return output->batch ? VP_OK : vp_no_memory(error);
}

static vp_status keep_unless_failed(vp_output **output, vp_status status) {
  if (status != VP_OK) {
    vp_output_free(*output);
    *output = NULL;
  }
  return status;
}

static vp_status lay_out(vp_output *output, const vp_simulation *simulation,
                         const char *const *derived, vp_error *error) {
  vp_layout *layout = &output->layout;
  VP_TRY(vp_layout_plan(layout, simulation, derived, error));
  VP_TRY(make_batch(output, error));
  output->has_strains = vp_model_tissue(vp_simulation_model(simulation))->law != NULL;
  vp_attributes attributes = {0};
  vp_attributes_add_text(&attributes, "status", "running");
  for (size_t i = 0; i < layout->series_count && layout->series[i].kind == VP_SERIES_FIELD; i++)
    vp_attributes_add_word(&attributes, "derived",
                           i < vp_primary_count(simulation)
                               ? NULL
                               : vp_simulation_name(simulation, layout->series[i].index));
  vp_status status = vp_problem_describe(&attributes, simulation, error);
  if (status == VP_OK)
    status = vp_output_annotate(output, &attributes, error);
  vp_attributes_free(&attributes);
  VP_TRY(status);
  vp_hdf5_guard guard = enter();
  bool done = vp_layout_create(layout, simulation, vp_file_id(output->file));
  return leave(output, guard, done, error);
}

vp_status vp_output_begin(const char *path, const vp_simulation *simulation,
                          const char *const *derived, vp_output **output, vp_error *error) {
  vp_status status = open_output(path, vp_file_create, output, error);
  if (status == VP_OK)
    status = lay_out(*output, simulation, derived, error);
  return keep_unless_failed(output, status);
}

static vp_status find_layout(vp_output *output, const vp_simulation *simulation, vp_error *error) {
  hsize_t frames[VP_HDF5_MAX_RANK];
  vp_hdf5_guard guard = enter();
  const hid_t file = vp_file_id(output->file);
  const bool found = vp_layout_open(&output->layout, simulation, file) &&
                     vp_hdf5_shape(output->layout.times, frames) == 1 &&
                     (!frames[0] || vp_hdf5_read_rows(output->layout.times, frames[0] - 1, 1, 1,
                                                      &output->last_time));
  output->has_strains = vp_hdf5_get_number(file, STRAIN_NAMES[0], &output->strains[0]) &&
                        vp_hdf5_get_number(file, STRAIN_NAMES[1], &output->strains[1]);
  vp_hdf5_leave(guard);
  return found ? make_batch(output, error)
               : vp_fail(error, VP_IO, "cannot resume %s: its frames or checkpoint are damaged",
                         vp_file_path(output->file));
}

vp_status vp_output_reopen(const char *path, const vp_simulation *simulation, vp_output **output,
                           vp_error *error) {
  vp_status status = open_output(path, vp_file_reopen, output, error);
  if (status == VP_OK)
    status = find_layout(*output, simulation, error);
  return keep_unless_failed(output, status);
}

void vp_output_free(vp_output *output) {
  if (!output)
    return;
  vp_hdf5_guard guard = enter();
  vp_file_close(output->file);
  vp_hdf5_leave(guard);
  free(output->batch);
  free(output);
}

const char *vp_output_previous(const vp_output *output) {
  return vp_file_previous(output->file);
}

/* ---- Writing ---- */

static vp_status write_batch(vp_output *output, vp_error *error) {
  const vp_layout *layout = &output->layout;
  size_t frames = output->waiting;
  output->waiting = 0;
  vp_hdf5_guard guard = enter();
  bool done = !frames || vp_hdf5_append_rows(layout->times, frames, output->batch);
  for (size_t i = 0; frames && done && i < layout->series_count; i++)
    done = vp_hdf5_append_rows(layout->series[i].dataset, frames, batch_of(output, i));
  return leave(output, guard, done, error);
}

static vp_status check_sizes(const vp_output *output, const vp_simulation *simulation,
                             vp_error *error) {
  const vp_sizes given = vp_sizes_of(simulation);
  if (memcmp(&given, &output->layout.sizes, sizeof given) == 0)
    return VP_OK;
  return vp_fail(error, VP_INVALID, "%s was begun for another simulation",
                 vp_file_path(output->file));
}

vp_status vp_output_append(vp_output *output, const vp_simulation *simulation, vp_error *error) {
  VP_TRY(check_sizes(output, simulation, error));
  double t = vp_simulation_time(simulation);
  if (t <= output->last_time)
    return vp_fail(error, VP_INVALID, "a frame at t = %g cannot follow the one at t = %g in %s", t,
                   output->last_time, vp_file_path(output->file));
  for (size_t i = 0; i < output->layout.series_count; i++) {
    const vp_series *series = &output->layout.series[i];
    double *row = batch_of(output, i) + output->waiting * series->width;
    VP_TRY(vp_series_row(series, simulation, row, error));
  }
  output->batch[output->waiting++] = output->last_time = t;
  return output->waiting == output->capacity ? write_batch(output, error) : VP_OK;
}

static bool overwrite(hid_t dataset, const double *values) {
  return H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
}

/* The dataset is made when it is first needed, since a run may be resumed with its check on. */
static bool write_check(const vp_output *output, size_t size, const double *saved) {
  const hid_t group = output->layout.checkpoint;
  hsize_t shape[VP_HDF5_MAX_RANK];
  if (size == 0)
    return true;
  const hid_t dataset = H5Lexists(group, "check", H5P_DEFAULT) > 0
                            ? H5Dopen2(group, "check", H5P_DEFAULT)
                            : vp_hdf5_create_list(group, "check", size, NULL);
  const int rank = vp_hdf5_shape(dataset, shape);
  const bool done = rank == 1 && shape[0] == size ? overwrite(dataset, saved) : rank >= 0;
  vp_hdf5_close(dataset);
  return done;
}

vp_status vp_output_checkpoint(vp_output *output, const vp_simulation *simulation,
                               vp_error *error) {
  VP_TRY(check_sizes(output, simulation, error));
  const vp_layout *layout = &output->layout;
  double t = vp_simulation_time(simulation);
  const size_t check_size = vp_simulation_check_size(simulation);
  double *state = malloc((layout->sizes.state_size + check_size) * sizeof *state);
  if (!state)
    return vp_no_memory(error);
  vp_simulation_state(simulation, state, NULL);
  double *check = state + layout->sizes.state_size, estimate, since;
  if (check_size > 0)
    vp_simulation_save_check(simulation, check);
  const vp_verdict verdict = vp_simulation_resolved(simulation, &estimate, &since);
  const vp_stats stats = vp_simulation_stats(simulation);
  output->strains[0] = fmin(output->strains[0], stats.least_strain);
  output->strains[1] = fmax(output->strains[1], stats.greatest_strain);
  vp_hdf5_guard guard = enter();
  const hid_t file = vp_file_id(output->file);
  bool done = overwrite(layout->checkpoint_time, &t) && overwrite(layout->state, state) &&
              write_check(output, check_size, check) &&
              vp_hdf5_set_integer(file, "resolved", verdict) &&
              vp_hdf5_set_number(file, "grid_error", estimate) &&
              vp_hdf5_set_number(file, "unresolved_since", since);
  for (int i = 0; done && output->has_strains && i < 2; i++)
    done = vp_hdf5_set_number(file, STRAIN_NAMES[i], output->strains[i]);
  free(state);
  return leave(output, guard, done, error);
}

vp_status vp_output_annotate(vp_output *output, const vp_attributes *attributes, vp_error *error) {
  if (attributes->incomplete)
    return vp_no_memory(error);
  vp_hdf5_guard guard = enter();
  return leave(output, guard, vp_attributes_write(attributes, vp_file_id(output->file)), error);
}

vp_status vp_output_add_stop(vp_output *output, double t, double tolerance, vp_error *error) {
  vp_hdf5_guard guard = enter();
  return leave(output, guard, vp_layout_add_stop(&output->layout, t, tolerance), error);
}

vp_status vp_output_commit(vp_output *output, bool more, vp_error *error) {
  VP_TRY(write_batch(output, error));
  vp_hdf5_guard guard = enter();
  vp_status status = vp_file_commit(output->file, more, error);
  vp_hdf5_leave(guard);
  return status;
}

/* ---- The public interface ---- */

static vp_status save(vp_output *output, const vp_simulation *simulation, vp_error *error) {
  VP_TRY(vp_output_checkpoint(output, simulation, error));
  return vp_output_commit(output, true, error);
}

vp_status vp_output_create(const char *path, const vp_simulation *simulation, vp_output **output,
                           vp_error *error) {
  return vp_output_create_with(path, simulation, NULL, output, error);
}

vp_status vp_output_create_with(const char *path, const vp_simulation *simulation,
                                const char *const *derived, vp_output **output, vp_error *error) {
  if (output)
    *output = NULL;
  if (!path || !*path || !simulation || !output)
    return vp_fail(error, VP_INVALID, "vp_output_create needs a path, a simulation and a handle");
  VP_TRY(vp_output_begin(path, simulation, derived, output, error));
  return keep_unless_failed(output, save(*output, simulation, error));
}

vp_status vp_output_write(vp_output *output, const vp_simulation *simulation, vp_error *error) {
  if (!output || !simulation)
    return vp_fail(error, VP_INVALID, "vp_output_write needs an output and a simulation");
  VP_TRY(vp_output_append(output, simulation, error));
  return save(output, simulation, error);
}

vp_status vp_output_close(vp_output *output, vp_error *error) {
  if (!output)
    return VP_OK;
  vp_hdf5_guard guard = enter();
  bool done = vp_hdf5_set_text(vp_file_id(output->file), "status", "finished");
  vp_status status = leave(output, guard, done, error);
  if (status == VP_OK)
    status = vp_output_commit(output, false, error);
  vp_output_free(output);
  return status;
}
