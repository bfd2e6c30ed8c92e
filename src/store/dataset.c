#include "store/dataset.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

typedef struct {
  char text[512];
  int count;
} listing;

/* Lists a dataset by its whole path. Groups and symbolic links are passed over. */
static herr_t note_name(hid_t group, const char *name, const H5L_info_t *info, void *context) {
  hid_t id = info->type == H5L_TYPE_HARD ? H5Dopen2(group, name, H5P_DEFAULT) : H5I_INVALID_HID;
  if (id < 0)
    return 0;
  vp_hdf5_close(id);
  listing *names = context;
  const size_t used = strlen(names->text);
  (void)snprintf(names->text + used, sizeof names->text - used, "%s%s", used ? ", " : "", name);
  names->count++;
  return 0;
}

static vp_status read_numbers(vp_dataset *d, hid_t id, const char *name, vp_error *error) {
  hid_t type = H5Dget_type(id);
  const H5T_class_t class = H5Tget_class(type);
  vp_hdf5_close(type);
  /* h5py writes booleans as an enumeration. */
  if (class != H5T_FLOAT && class != H5T_INTEGER && class != H5T_ENUM)
    return vp_fail(error, VP_IO, "%s in %s does not hold real numbers", name, d->path);
  d->rank = vp_hdf5_shape(id, d->shape);
  if (d->rank < 1)
    return vp_fail(error, VP_IO, "%s in %s must have 1 to %d axes", name, d->path,
                   VP_HDF5_MAX_RANK);
  if (d->values && !vp_hdf5_read_rows(id, d->first, d->rows, d->count, d->values))
    return vp_fail(
        error, VP_IO,
        "cannot read %s in %s: it is damaged, or compressed by something other than gzip", name,
        d->path);
  return VP_OK;
}

static vp_status read_from(vp_dataset *d, hid_t file, vp_error *error) {
  listing names = {0};
  if (file < 0 || H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_name, &names) < 0) {
    vp_hdf5_hush_at_exit();
    return vp_fail(error, VP_IO,
                   "cannot read %s: it is not an HDF5 file, or it is damaged, or another program "
                   "has it open for writing",
                   d->path);
  }
  if (!d->name && names.count != 1)
    return vp_fail(error, VP_INVALID, "say which dataset of %s to read; it has: %s", d->path,
                   names.count ? names.text : "none");
  const char *name = d->name ? d->name : names.text;
  hid_t id = H5Dopen2(file, name, H5P_DEFAULT);
  if (id < 0)
    return vp_fail(error, VP_IO, "%s has no dataset %s; it has: %s", d->path, name, names.text);
  vp_status status = read_numbers(d, id, name, error);
  vp_hdf5_close(id);
  return status;
}

vp_status vp_dataset_read(vp_dataset *dataset, vp_error *error) {
  vp_hdf5_guard guard = vp_hdf5_enter();
  hid_t file = H5Fopen(dataset->path, H5F_ACC_RDONLY, H5P_DEFAULT);
  vp_status status = read_from(dataset, file, error);
  vp_hdf5_close(file);
  vp_hdf5_leave(guard);
  return status;
}
