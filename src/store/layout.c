#include "store/layout.h"

#include "base/error.h"
#include "solver/simulation.h"

#include <hdf5_hl.h>
#include <stdlib.h>
#include <string.h>

/* Small frames are stored together, in chunks of about this many values. */
enum { CHUNK_VALUES = 2048, TIMES_CHUNK = 256 };

static const char *const EDGE_SERIES[2][4] = {
    {"force_left", "force_right", "force_bottom", "force_top"},
    {"displacement_left", "displacement_right", "displacement_bottom", "displacement_top"}};

static const vp_tissue *tissue_of(const vp_simulation *simulation) {
  return vp_model_tissue(vp_simulation_model(simulation));
}

vp_sizes vp_sizes_of(const vp_simulation *simulation) {
  const size_t *cells = vp_simulation_settings(simulation)->cells;
  vp_sizes sizes = {{cells[0], cells[1]}, 0, vp_simulation_state_size(simulation)};
  while (vp_simulation_name(simulation, sizes.name_count))
    sizes.name_count++;
  return sizes;
}

bool vp_has_field(const vp_simulation *simulation, const char *name) {
  for (size_t i = 0; vp_simulation_name(simulation, i); i++)
    if (strcmp(name, vp_simulation_name(simulation, i)) == 0)
      return true;
  return false;
}

size_t vp_primary_count(const vp_simulation *simulation) {
  const vp_tissue *tissue = tissue_of(simulation);
  const size_t dim = vp_simulation_settings(simulation)->cells[1] ? 2 : 1;
  return (size_t)tissue->field_count + (tissue->law ? dim : 0);
}

const char *vp_dataset_name(const vp_simulation *simulation, size_t index) {
  const vp_tissue *tissue = tissue_of(simulation);
  const bool is_u = tissue->law && index == (size_t)tissue->field_count &&
                    !vp_simulation_settings(simulation)->cells[1];
  return is_u ? "u" : vp_simulation_name(simulation, index);
}

/* ---- Series ---- */

static const char *name_of(const vp_series *series, const vp_simulation *simulation) {
  return series->kind == VP_SERIES_FIELD
             ? vp_dataset_name(simulation, series->index)
             : EDGE_SERIES[series->kind == VP_SERIES_DISPLACEMENT][series->index];
}

static bool is_primary(const vp_series *series, const vp_simulation *simulation) {
  return series->kind == VP_SERIES_FIELD && series->index < vp_primary_count(simulation);
}

vp_status vp_series_row(const vp_series *series, const vp_simulation *simulation, double *row,
                        vp_error *error) {
  double other;
  if (series->kind == VP_SERIES_FIELD)
    return vp_simulation_values(simulation, vp_simulation_name(simulation, series->index),
                                series->width, row, error);
  const bool is_force = series->kind == VP_SERIES_FORCE;
  return vp_simulation_edge(simulation, (vp_side)series->index, is_force ? row : &other,
                            is_force ? &other : row, error);
}

/* The shape of some rows: (t), (t, x) or (t, y, x). Returns the rank. */
static int shape_of(const vp_layout *layout, const vp_series *series, hsize_t rows,
                    hsize_t shape[VP_HDF5_MAX_RANK]) {
  const size_t *cells = layout->sizes.cells;
  const int rank = series->kind != VP_SERIES_FIELD ? 1 : cells[1] ? 3 : 2;
  shape[1] = cells[1];
  shape[rank - 1] = cells[0];
  shape[0] = rows;
  return rank;
}

/* Every series that the simulation can give. */
static void list_series(vp_layout *layout, const vp_simulation *simulation) {
  *layout = (vp_layout){.sizes = vp_sizes_of(simulation)};
  vp_series *next = layout->series;
  for (size_t i = 0; i < layout->sizes.name_count; i++)
    *next++ = (vp_series){VP_SERIES_FIELD, i, vp_simulation_cells(simulation), 0};
  for (size_t side = 0; side < 4; side++) {
    if (vp_simulation_settings(simulation)->edges[side].matrix == VP_EDGE_NONE ||
        !vp_has_field(simulation, "stress"))
      continue;
    *next++ = (vp_series){VP_SERIES_FORCE, side, 1, 0};
    *next++ = (vp_series){VP_SERIES_DISPLACEMENT, side, 1, 0};
  }
  layout->series_count = (size_t)(next - layout->series);
}

/* ---- A new file ---- */

static bool is_among(const char *name, const char *const *list, size_t most) {
  for (size_t i = 0; i < most && list[i]; i++)
    if (strcmp(name, list[i]) == 0)
      return true;
  return false;
}

vp_status vp_layout_plan(vp_layout *layout, const vp_simulation *simulation,
                         const char *const *derived, vp_error *error) {
  for (size_t i = 0; derived && derived[i]; i++)
    if (!vp_has_field(simulation, derived[i]))
      return vp_fail(error, VP_INVALID, "the simulation has no field %s to save", derived[i]);
  list_series(layout, simulation);
  size_t kept = 0;
  for (size_t i = 0; i < layout->series_count; i++) {
    const vp_series *series = &layout->series[i];
    const char *name = name_of(series, simulation);
    const bool is_field = series->kind == VP_SERIES_FIELD;
    if (is_field && (strcmp(name, "checkpoint") == 0 || strcmp(name, "model") == 0 ||
                     is_among(name, EDGE_SERIES[0], 4) || is_among(name, EDGE_SERIES[1], 4)))
      return vp_fail(error, VP_INVALID, "the output file needs the name %s; rename that field",
                     name);
    if (!is_field || is_primary(series, simulation) ||
        (derived ? is_among(name, derived, SIZE_MAX) : strncmp(name, "strain_", 7) != 0))
      layout->series[kept++] = *series;
  }
  layout->series_count = kept;
  return VP_OK;
}

/* NULL where the name says it all, or the meaning is the script's. */
static const char *meaning_of(const vp_series *series, const vp_simulation *simulation) {
  static const char *const meanings[][2] = {{"n", "cell density"},
                                            {"rho", "matrix density"},
                                            {"ux", "displacement along x"},
                                            {"uy", "displacement along y"},
                                            {"vx", "velocity along x"},
                                            {"vy", "velocity along y"},
                                            {"stress", "mean normal total stress"}};
  if (series->kind != VP_SERIES_FIELD)
    return series->kind == VP_SERIES_FORCE ? "outward normal force" : "mean outward displacement";
  const size_t first = tissue_of(simulation)->is_paper ? 0 : 2;
  for (size_t i = first; i < sizeof meanings / sizeof *meanings; i++)
    if (strcmp(meanings[i][0], vp_simulation_name(simulation, series->index)) == 0)
      return meanings[i][1];
  return NULL;
}

static bool create_series(const vp_layout *layout, vp_series *series,
                          const vp_simulation *simulation, hid_t file) {
  hsize_t chunk[VP_HDF5_MAX_RANK];
  const size_t rows =
      series->kind == VP_SERIES_FIELD ? (CHUNK_VALUES - 1) / series->width + 1 : TIMES_CHUNK;
  const int rank = shape_of(layout, series, rows, chunk);
  const char *name = name_of(series, simulation), *meaning = meaning_of(series, simulation);
  series->dataset = vp_hdf5_create_rows(file, name, rank, chunk);
  return vp_hdf5_set_text(series->dataset, "long_name", meaning ? meaning : name);
}

static bool make_scale(const vp_layout *layout, hid_t scale, const char *name, unsigned axis) {
  bool done = H5DSset_scale(scale, name) >= 0;
  for (size_t i = 0; done && i < layout->series_count; i++)
    if (axis == 0 || layout->series[i].kind == VP_SERIES_FIELD)
      done = H5DSattach_scale(layout->series[i].dataset, scale, axis) >= 0;
  return done;
}

static bool create_centres(const vp_layout *layout, hid_t file, int axis, double length) {
  size_t cells = layout->sizes.cells[axis];
  double *centres = malloc(cells * sizeof *centres);
  if (!centres)
    return false;
  for (size_t i = 0; i < cells; i++)
    centres[i] = ((double)i + 0.5) * length / (double)cells;
  const char *name = axis ? "y" : "x";
  hid_t scale = vp_hdf5_create_list(file, name, cells, centres);
  bool done = make_scale(layout, scale, name, axis == 0 && layout->sizes.cells[1] ? 2 : 1);
  vp_hdf5_close(scale);
  free(centres);
  return done;
}

bool vp_layout_create(vp_layout *layout, const vp_simulation *simulation, hid_t file) {
  const double *length = vp_simulation_settings(simulation)->length;
  layout->times = vp_hdf5_create_rows(file, "t", 1, &(hsize_t){TIMES_CHUNK});
  for (size_t i = 0; i < layout->series_count; i++)
    if (!create_series(layout, &layout->series[i], simulation, file))
      return false;
  layout->checkpoint = H5Gcreate2(file, "checkpoint", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  layout->checkpoint_time = vp_hdf5_create_list(layout->checkpoint, "time", 1, NULL);
  layout->state = vp_hdf5_create_list(layout->checkpoint, "state", layout->sizes.state_size, NULL);
  return layout->checkpoint_time >= 0 && layout->state >= 0 &&
         make_scale(layout, layout->times, "t", 0) && create_centres(layout, file, 0, length[0]) &&
         (!layout->sizes.cells[1] || create_centres(layout, file, 1, length[1]));
}

/* ---- An earlier file ---- */

static bool has_shape(hid_t dataset, int rank, const hsize_t *wanted) {
  hsize_t shape[VP_HDF5_MAX_RANK];
  bool same = vp_hdf5_shape(dataset, shape) == rank;
  for (int axis = 0; same && axis < rank; axis++)
    same = shape[axis] == wanted[axis];
  return same;
}

bool vp_layout_open(vp_layout *layout, const vp_simulation *simulation, hid_t file) {
  hsize_t shape[VP_HDF5_MAX_RANK];
  double version;
  list_series(layout, simulation);
  layout->times = H5Dopen2(file, "t", H5P_DEFAULT);
  if (vp_hdf5_shape(layout->times, shape) != 1 ||
      !vp_hdf5_get_number(file, "format_version", &version))
    return false;
  size_t kept = 0;
  for (size_t i = 0; i < layout->series_count; i++) {
    vp_series series = layout->series[i];
    const char *name = name_of(&series, simulation);
    /* In format 1, any other dataset is one that a user has added. */
    if (!is_primary(&series, simulation) &&
        (version < 2 || H5Lexists(file, name, H5P_DEFAULT) == 0))
      continue;
    series.dataset = H5Dopen2(file, name, H5P_DEFAULT);
    if (!has_shape(series.dataset, shape_of(layout, &series, shape[0], shape), shape))
      return false;
    layout->series[kept++] = series;
  }
  layout->series_count = kept;
  layout->checkpoint = H5Gopen2(file, "checkpoint", H5P_DEFAULT);
  layout->checkpoint_time = H5Dopen2(layout->checkpoint, "time", H5P_DEFAULT);
  layout->state = H5Dopen2(layout->checkpoint, "state", H5P_DEFAULT);
  return has_shape(layout->checkpoint_time, 1, &(hsize_t){1}) &&
         has_shape(layout->state, 1, &(hsize_t){layout->sizes.state_size});
}

bool vp_layout_add_stop(const vp_layout *layout, double t, double tolerance) {
  const hsize_t chunk[] = {16, 2};
  const double row[] = {t, tolerance};
  hsize_t shape[VP_HDF5_MAX_RANK];
  hid_t stops = H5Lexists(layout->checkpoint, "stops", H5P_DEFAULT) > 0
                    ? H5Dopen2(layout->checkpoint, "stops", H5P_DEFAULT)
                    : vp_hdf5_create_rows(layout->checkpoint, "stops", 2, chunk);
  bool done =
      vp_hdf5_shape(stops, shape) == 2 && shape[1] == 2 && vp_hdf5_append_rows(stops, 1, row);
  vp_hdf5_close(stops);
  return done;
}
