/* The right to write a path.
 *
 * A writer holds a lock on one byte of its file, far past the end. The system drops it when the
 * writer dies, and it is not the lock that HDF5's readers ask for. Where there are no locks, a
 * marker stands in. A new file is drafted under a hidden name, so the path never holds half a
 * file. */
#ifndef VP_STORE_CLAIM_H
#define VP_STORE_CLAIM_H

#include "viscopat.h"

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
  int fd;         /* of the file to read or write */
  int earlier_fd; /* of the output that the draft will replace, or −1 */
  pid_t owner;    /* a forked child neither unlocks nor removes anything */
  char *path;     /* with links followed */
  char *draft;    /* NULL once published */
  char *previous; /* where an earlier output goes; NULL if there is none */
  char *folder;   /* of the markers; NULL while locks work */
} vp_claim;

/* After each of these three, failed or not, call vp_claim_release. */

/* Opens an empty draft for `path`. A file already there must be empty or pass `is_output`, and so
 * must the NAME.previous.EXT that it will replace. */
vp_status vp_claim_new(vp_claim *claim, const char *path, bool (*is_output)(int fd),
                       vp_error *error);

/* Locks the file that is at `path`. */
vp_status vp_claim_existing(vp_claim *claim, const char *path, vp_error *error);

/* Only opens the file, to read. */
vp_status vp_claim_look(vp_claim *claim, const char *path, vp_error *error);

/* Moves an earlier output aside, and the draft into its place. Does nothing the second time. */
vp_status vp_claim_publish(vp_claim *claim, vp_error *error);

/* Closes the file, and removes a draft that was not published. */
void vp_claim_release(vp_claim *claim);

/* Whether some other claim is writing the file, or may be. */
bool vp_claim_has_writer(const vp_claim *claim);

/* A reader says when it is reading, and a writer gives it a moment before changing the file. A
 * reader that is stopped or slow cannot hold the writer up for longer. */
void vp_claim_set_reading(const vp_claim *claim, bool reading);
void vp_claim_wait_for_readers(const vp_claim *claim);

/* Fails with VP_IO and "cannot ACTION PATH: " followed by what the errno value means. */
vp_status vp_fail_system(vp_error *error, const char *action, const char *path, int number);

#endif
