/* What stands in for a writer's lock on a file system that has no locks.
 *
 * A marker is a hidden file beside the one being written, which names the writer's machine and
 * process. It is called after the file's inode, so that like a lock it outlasts a renaming. A
 * marker whose process is known to have ended counts for nothing. Only its own machine can know. */
#ifndef VP_STORE_MARKER_H
#define VP_STORE_MARKER_H

#include <limits.h>
#include <stdbool.h>

typedef struct {
  char path[PATH_MAX];
} vp_marker;

typedef enum { VP_WRITER_NONE, VP_WRITER_ENDED, VP_WRITER_LIVE, VP_WRITER_UNKNOWN } vp_writer;

/* Names the marker of the open file `fd`, which lies in `folder`. */
bool vp_marker_name(vp_marker *marker, const char *folder, int fd);

vp_writer vp_marker_writer(const vp_marker *marker);

/* Makes the marker, in this process's name. Returns 0 or an errno value: EEXIST if another writer
 * has it. Removing the file gives it up. */
int vp_marker_take(const vp_marker *marker);

#endif
