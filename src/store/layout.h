/* The datasets of a run's file. Call those that take or hold ids between vp_hdf5_enter and
 * vp_hdf5_leave. */
#ifndef VP_STORE_LAYOUT_H
#define VP_STORE_LAYOUT_H

#include "store/h5.h"
#include "tissue/tissue.h"

/* Beside the tissue's fields, there are 12 of the mechanics in 2D, and two numbers for each edge.
 */
enum { VP_MOST_SERIES = VP_MAX_FIELDS + 12 + 2 * 4 };

/* A dataset with a row for each frame. */
typedef struct {
  enum { VP_SERIES_FIELD, VP_SERIES_FORCE, VP_SERIES_DISPLACEMENT } kind;
  size_t index; /* for vp_simulation_name, or a vp_side */
  size_t width; /* the values in a row */
  hid_t dataset;
} vp_series;

/* What two simulations must share to write to one file. */
typedef struct {
  size_t cells[2]; /* cells[1] is 0 in 1D */
  size_t name_count, state_size;
} vp_sizes;

vp_sizes vp_sizes_of(const vp_simulation *simulation);

/* The ids are closed with their file. */
typedef struct {
  vp_sizes sizes;
  size_t series_count;
  vp_series series[VP_MOST_SERIES];
  hid_t times;
  hid_t checkpoint, checkpoint_time, state; /* a group and its members */
} vp_layout;

/* Whether vp_simulation_values takes this name. */
bool vp_has_field(const vp_simulation *simulation, const char *name);

/* How many of vp_simulation_name's names are the tissue's fields and the displacement. Every file
 * has these. The others are derived from them. */
size_t vp_primary_count(const vp_simulation *simulation);

/* vp_simulation_name, as the file has it: in 1D ux is u. */
const char *vp_dataset_name(const vp_simulation *simulation, size_t index);

/* Chooses the series of a new file. `derived` ends with NULL, or is NULL for all but the strains.
 */
vp_status vp_layout_plan(vp_layout *layout, const vp_simulation *simulation,
                         const char *const *derived, vp_error *error);

bool vp_layout_create(vp_layout *layout, const vp_simulation *simulation, hid_t file);

/* Finds the series of an earlier file. Fails unless they have the simulation's sizes. */
bool vp_layout_open(vp_layout *layout, const vp_simulation *simulation, hid_t file);

/* The row for the time shown. */
vp_status vp_series_row(const vp_series *series, const vp_simulation *simulation, double *row,
                        vp_error *error);

/* See vp_output_add_stop. */
bool vp_layout_add_stop(const vp_layout *layout, double t, double tolerance);

#endif
