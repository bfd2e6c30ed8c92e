#include "store/file.h"

#include "base/error.h"
#include "base/machine.h"
#include "store/claim.h"
#include "store/driver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct vp_file {
  vp_claim claim;
  vp_driver driver;
  double next_durable; /* by the monotonic clock; each wait for the disk puts it off */
  char path[];
};

static const char kind_name[] = "viscopat_kind";
static const char version_name[] = "format_version";

/* ---- Opening ---- */

static int format_of(const char *kind) {
  if (kind && strcmp(kind, "branch") == 0)
    return VP_BRANCH_FORMAT;
  return kind && strcmp(kind, "sweep") == 0 ? VP_SWEEP_FORMAT : VP_RUN_FORMAT;
}

static vp_file *new_file(const char *path) {
  size_t size = strlen(path) + 1;
  vp_file *file = calloc(1, sizeof *file + size);
  if (file) {
    file->driver.id = file->driver.driver = H5I_INVALID_HID;
    file->next_durable = vp_machine_clock() - 1;
    memcpy(file->path, path, size);
  }
  return file;
}

static vp_status hand_over(vp_file *made, vp_status status, vp_file **file) {
  if (status == VP_OK)
    *file = made;
  else
    vp_file_close(made);
  return status;
}

static bool is_output(int fd) {
  vp_driver driver;
  bool marked = vp_driver_open(&driver, fd, VP_DRIVER_READ) && H5Aexists(driver.id, kind_name) > 0;
  vp_driver_close(&driver);
  if (!marked)
    vp_hdf5_hush_at_exit();
  return marked;
}

static vp_status start(vp_file *file, const char *kind, vp_error *error) {
  VP_TRY(vp_claim_new(&file->claim, file->path, is_output, error));
  /* A job that is over within a second is quicker done again than waited for. */
  file->next_durable = vp_machine_clock() + 1;
  errno = 0;
  if (vp_driver_open(&file->driver, file->claim.fd, VP_DRIVER_CREATE) &&
      vp_hdf5_set_text(file->driver.id, kind_name, kind) &&
      vp_hdf5_set_integer(file->driver.id, version_name, format_of(kind)) &&
      vp_hdf5_set_text(file->driver.id, "viscopat_version", vp_version()))
    return VP_OK;
  int failure = errno == ENOMEM ? ENOMEM : EIO;
  VP_TRY(vp_file_check(file, error));
  return vp_fail_system(error, "write", file->path, failure);
}

vp_status vp_file_create(const char *path, const char *kind, vp_file **file, vp_error *error) {
  *file = NULL;
  vp_file *made = new_file(path);
  return made ? hand_over(made, start(made, kind, error), file) : vp_no_memory(error);
}

static vp_status fail_damaged(const vp_file *file, vp_error *error) {
  vp_hdf5_hush_at_exit();
  return vp_fail(error, VP_IO, "cannot read %s: it is truncated or damaged", file->path);
}

/* Opens the claimed file, which must be viscopat's, and of this kind unless that is NULL. */
static vp_status load(vp_file *file, vp_driver_mode mode, const char *kind, vp_error *error) {
  vp_driver *driver = &file->driver;
  vp_driver_close(driver);
  if (!vp_driver_open(driver, file->claim.fd, mode)) {
    if (driver->journal.failure)
      return vp_fail_system(error, mode == VP_DRIVER_READ ? "read" : "write", file->path,
                            driver->journal.failure);
    if (vp_driver_has_signature(driver))
      return fail_damaged(file, error);
    return vp_fail(error, VP_IO, "%s is not viscopat's output: it is %s", file->path,
                   driver->journal.end ? "not an HDF5 file" : "empty");
  }
  double version = 0;
  htri_t marked = H5Aexists(driver->id, kind_name);
  if (marked == 0)
    return vp_fail(error, VP_IO, "%s is an HDF5 file, but not viscopat's output", file->path);
  if (marked < 0 || !vp_hdf5_get_number(driver->id, version_name, &version))
    return fail_damaged(file, error);
  char *found = vp_hdf5_get_text(driver->id, kind_name);
  bool wanted = !kind || (found && strcmp(found, kind) == 0), later = version > format_of(found);
  free(found);
  if (later)
    return vp_fail(error, VP_IO, "%s has format version %g, and needs a later viscopat than %s",
                   file->path, version, vp_version());
  return wanted ? VP_OK : vp_fail(error, VP_IO, "%s does not hold a %s", file->path, kind);
}

vp_status vp_file_reopen(const char *path, const char *kind, vp_file **file, vp_error *error) {
  *file = NULL;
  vp_file *made = new_file(path);
  if (!made)
    return vp_no_memory(error);
  vp_status status = vp_claim_existing(&made->claim, path, error);
  /* Look first: HDF5 may write to a file that it opens for update. */
  if (status == VP_OK)
    status = load(made, VP_DRIVER_READ, kind, error);
  if (status == VP_OK)
    status = load(made, VP_DRIVER_UPDATE, kind, error);
  return hand_over(made, status, file);
}

static bool read_nothing(hid_t id, void *context) {
  (void)id, (void)context;
  return true;
}

vp_status vp_file_open(const char *path, vp_file **file, vp_error *error) {
  *file = NULL;
  vp_file *made = new_file(path);
  if (!made)
    return vp_no_memory(error);
  vp_status status = vp_claim_look(&made->claim, path, error);
  if (status == VP_OK)
    status = vp_file_read(made, read_nothing, NULL, error);
  return hand_over(made, status, file);
}

void vp_file_close(vp_file *file) {
  if (!file)
    return;
  vp_driver_close(&file->driver);
  vp_claim_release(&file->claim);
  free(file);
}

hid_t vp_file_id(const vp_file *file) {
  return file->driver.id;
}

const char *vp_file_path(const vp_file *file) {
  return file->path;
}

const char *vp_file_previous(const vp_file *file) {
  return file->claim.draft ? NULL : file->claim.previous;
}

/* ---- Writing ---- */

vp_status vp_file_check(const vp_file *file, vp_error *error) {
  if (file->claim.owner != getpid())
    return vp_fail(error, VP_IO, "cannot write %s: it was opened outside the sweep", file->path);
  int failure = file->driver.journal.failure;
  return failure ? vp_fail_system(error, "write", file->path, failure) : VP_OK;
}

vp_status vp_file_commit(vp_file *file, bool more, vp_error *error) {
  VP_TRY(vp_file_check(file, error));
  vp_claim_wait_for_readers(&file->claim);
  double began = vp_machine_clock();
  bool durable = began >= file->next_durable;
  if (!vp_driver_commit(&file->driver, more, durable))
    return vp_file_check(file, error);
  /* However often commits come, waiting for the disk takes at most a twentieth of the time. */
  if (durable)
    file->next_durable += 20 * (vp_machine_clock() - began);
  return vp_claim_publish(&file->claim, error);
}

/* ---- Reading ---- */

static vp_status read_once(vp_file *file, bool (*read)(hid_t, void *), void *context,
                           vp_error *error) {
  if (file->driver.id < 0 || !vp_journal_is_current(&file->driver.journal))
    VP_TRY(load(file, VP_DRIVER_READ, NULL, error));
  errno = 0;
  if (read(file->driver.id, context))
    return VP_OK;
  return errno == ENOMEM ? vp_no_memory(error) : fail_damaged(file, error);
}

vp_status vp_file_read(vp_file *file, bool (*read)(hid_t id, void *context), void *context,
                       vp_error *error) {
  vp_status status = VP_OK;
  bool settled = false;
  vp_claim_set_reading(&file->claim, true);
  for (int tries = 0; tries < 100 && !settled; tries++) {
    status = read_once(file, read, context, error);
    settled = vp_journal_is_current(&file->driver.journal);
  }
  vp_claim_set_reading(&file->claim, false);
  return settled ? status : vp_fail(error, VP_IO, "cannot read %s: it keeps changing", file->path);
}

bool vp_file_is_live(const vp_file *file) {
  return vp_claim_has_writer(&file->claim);
}
