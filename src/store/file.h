/* An HDF5 file that changes by transactions, for runs and sweeps alike.
 *
 * The writer uses HDF5 as usual, but the file on disk keeps its last committed contents until the
 * next commit: through kill -9, through a full disk, and for readers. HDF5 itself never sees a
 * write fail; the next commit reports it. A forked child's copy of a file writes nothing.
 *
 * Call these, and HDF5, between vp_hdf5_enter and vp_hdf5_leave. */
#ifndef VP_STORE_FILE_H
#define VP_STORE_FILE_H

#include "store/h5.h"

/* The root attribute `format_version` of the files that this release writes. */
enum { VP_RUN_FORMAT = 2, VP_SWEEP_FORMAT = 1, VP_BRANCH_FORMAT = 1 };

typedef struct vp_file vp_file;

/* Begins a file whose root attributes are viscopat_kind ("run", "sweep" or "branch"),
 * format_version and viscopat_version. It appears at `path` with the first commit, which moves an
 * earlier output aside. Refuses a path that is being written, or that holds something else. */
vp_status vp_file_create(const char *path, const char *kind, vp_file **file, vp_error *error);

/* Opens an earlier output of this kind to write more, and completes a commit that was cut off.
 * Nothing else changes until the next commit. */
vp_status vp_file_reopen(const char *path, const char *kind, vp_file **file, vp_error *error);

/* Opens an output of any kind to read its last commit, whether or not it is being written. */
vp_status vp_file_open(const char *path, vp_file **file, vp_error *error);

hid_t vp_file_id(const vp_file *file);

/* The path as it was given. */
const char *vp_file_path(const vp_file *file);

/* Where the first commit moved an earlier output, or NULL. */
const char *vp_file_previous(const vp_file *file);

/* Fails if a write has failed since the file was opened. No later commit can then succeed. */
vp_status vp_file_check(const vp_file *file, vp_error *error);

/* Makes all changes so far take effect at once. Datasets may stay open. Set `more` while further
 * commits are coming soon: the file then keeps spare room, which readers need to follow it. */
vp_status vp_file_commit(vp_file *file, bool more, vp_error *error);

/* Calls `read` on a file from vp_file_open, again if a commit came in between. `read` closes what
 * it opens, and returns false if HDF5 failed. */
vp_status vp_file_read(vp_file *file, bool (*read)(hid_t id, void *context), void *context,
                       vp_error *error);

/* Whether a live process is writing a file from vp_file_open. */
bool vp_file_is_live(const vp_file *file);

/* Closes what is still open in the file, and drops uncommitted changes. Accepts NULL. */
void vp_file_close(vp_file *file);

#endif
