#include "store/claim.h"

#include "base/error.h"
#include "store/marker.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

vp_status vp_fail_system(vp_error *error, const char *action, const char *path, int number) {
  if (number == ENOMEM)
    return vp_no_memory(error);
  return vp_fail(error, VP_IO, "cannot %s %s: %s", action, path, strerror(number));
}

/* ---- Locks ---- */

/* These belong to the open file, not the process, so two threads exclude each other too. */
typedef enum { WRITER_BYTE, READER_BYTE } lock_byte;

static struct flock lock_of(lock_byte byte, short type) {
  const off_t far = (off_t)1 << (8 * sizeof(off_t) - 2);
  return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = far + byte, .l_len = 1};
}

/* Returns 0, EEXIST if another holds the byte, or ENOSYS if the file system has no locks. */
static int set_lock(int fd, lock_byte byte, short type) {
  struct flock lock = lock_of(byte, type);
  if (fcntl(fd, F_OFD_SETLK, &lock) == 0)
    return 0;
  return errno == EAGAIN || errno == EACCES ? EEXIST : ENOSYS;
}

static bool is_locked(int fd, lock_byte byte) {
  struct flock lock = lock_of(byte, F_WRLCK);
  return fcntl(fd, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK && lock.l_len == 1;
}

static void pause_a_millisecond(void) {
  nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

void vp_claim_set_reading(const vp_claim *claim, bool reading) {
  set_lock(claim->fd, READER_BYTE, reading ? F_RDLCK : F_UNLCK);
}

void vp_claim_wait_for_readers(const vp_claim *claim) {
  for (int waited = 0; waited < 100 && is_locked(claim->fd, READER_BYTE); waited++)
    pause_a_millisecond();
}

/* ---- Names ---- */

/* `path` with `insert` put before its byte `at`, and `suffix` added. */
static char *splice_name(const char *path, size_t at, const char *insert, const char *suffix) {
  size_t size = strlen(path) + strlen(insert) + strlen(suffix) + 1;
  char *name = malloc(size);
  if (name)
    (void)snprintf(name, size, "%.*s%s%s%s", (int)at, path, insert, path + at, suffix);
  return name;
}

static size_t base_of(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (size_t)(slash - path) + 1 : 0;
}

static char *previous_name(const char *path) {
  const char *base = path + base_of(path);
  const char *dot = strrchr(base, '.');
  if (!dot || dot == base)
    return splice_name(path, 0, "", ".previous.h5");
  return splice_name(path, (size_t)(dot - path), ".previous", "");
}

static bool is_present(const char *path) {
  struct stat status;
  return lstat(path, &status) == 0;
}

static bool is_at(int fd, const char *path) {
  struct stat opened;
  struct stat named;
  return fstat(fd, &opened) == 0 && stat(path, &named) == 0 && opened.st_dev == named.st_dev &&
         opened.st_ino == named.st_ino;
}

static bool is_empty(int fd) {
  struct stat status;
  return fstat(fd, &status) == 0 && status.st_size == 0;
}

static bool find_folder(const char *path, char folder[PATH_MAX]) {
  char given[PATH_MAX];
  return snprintf(given, sizeof given, "%.*s.", (int)base_of(path), path) < PATH_MAX &&
         realpath(given, folder);
}

/* ---- Writers ---- */

static vp_status refuse_live(const char *path, vp_error *error) {
  return vp_fail(error, VP_IO,
                 "%s is being written by a live run; wait for it to end or close it, or choose "
                 "another file",
                 path);
}

static bool is_marked(const vp_claim *claim, int fd, vp_marker *marker) {
  char folder[PATH_MAX];
  if (!find_folder(claim->path, folder) || !vp_marker_name(marker, folder, fd))
    return false;
  vp_writer writer = vp_marker_writer(marker);
  return writer == VP_WRITER_LIVE || writer == VP_WRITER_UNKNOWN;
}

/* Takes the lock, or else the marker. Returns 0, EEXIST if another has it, or an errno value. */
static int try_to_hold(vp_claim *claim, int fd, vp_marker *marker) {
  int failure = set_lock(fd, WRITER_BYTE, F_WRLCK);
  /* Another machine may have the same folder without locks. */
  if (failure != ENOSYS)
    return failure || is_marked(claim, fd, marker) ? EEXIST : 0;
  char folder[PATH_MAX];
  errno = ENAMETOOLONG;
  if (!claim->folder && find_folder(claim->path, folder))
    claim->folder = splice_name(folder, 0, "", "");
  if (!claim->folder || !vp_marker_name(marker, claim->folder, fd))
    return errno;
  return vp_marker_take(marker);
}

/* Becomes the writer of `*fd`, which the user knows as `path`, or closes it. */
static vp_status hold(vp_claim *claim, int *fd, const char *path, vp_error *error) {
  vp_marker marker = {""};
  int failure = try_to_hold(claim, *fd, &marker);
  /* A writer that was just killed, or its workers, may take a moment to let go. */
  for (int waited = 0; failure == EEXIST && waited < 500; waited++) {
    pause_a_millisecond();
    failure = try_to_hold(claim, *fd, &marker);
  }
  if (!failure)
    return VP_OK;
  close(*fd);
  *fd = -1;
  if (failure != EEXIST)
    return vp_fail_system(error, "write", path, failure);
  if (vp_marker_writer(&marker) != VP_WRITER_UNKNOWN)
    return refuse_live(path, error);
  return vp_fail(error, VP_IO,
                 "%s may belong to a live run on another machine, whose file system has no locks "
                 "to tell. If that run has ended, remove %s",
                 path, marker.path);
}

static void close_locked(const vp_claim *claim, int fd) {
  if (fd < 0)
    return;
  /* Closing alone would leave the lock with any forked child. */
  if (claim->owner == getpid()) {
    vp_marker marker;
    set_lock(fd, WRITER_BYTE, F_UNLCK);
    if (claim->folder && vp_marker_name(&marker, claim->folder, fd))
      unlink(marker.path);
  }
  close(fd);
}

bool vp_claim_has_writer(const vp_claim *claim) {
  vp_marker marker;
  return is_locked(claim->fd, WRITER_BYTE) || is_marked(claim, claim->fd, &marker);
}

/* ---- Claims ---- */

static vp_status begin(vp_claim *claim, const char *path, vp_error *error) {
  *claim = (vp_claim){.fd = -1, .earlier_fd = -1, .owner = getpid()};
  struct stat status;
  char target[PATH_MAX];
  if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode) && realpath(path, target))
    path = target;
  claim->path = splice_name(path, 0, "", "");
  return claim->path ? VP_OK : vp_no_memory(error);
}

/* Never opens a device or a pipe, which could block. */
static vp_status open_plain(const char *path, int access, int *fd, vp_error *error) {
  const char *action = access == O_RDONLY ? "read" : "write";
  struct stat status;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
    return vp_fail(error, VP_IO, "cannot %s %s: it is %s", action, path,
                   S_ISDIR(status.st_mode) ? "a folder" : "not an ordinary file");
  *fd = open(path, access | O_CLOEXEC | O_NONBLOCK);
  return *fd >= 0 ? VP_OK : vp_fail_system(error, action, path, errno);
}

static vp_status open_locked(vp_claim *claim, const char *path, int *fd, vp_error *error) {
  VP_TRY(open_plain(path, O_RDWR, fd, error));
  VP_TRY(hold(claim, fd, path, error));
  return is_at(*fd, path) ? VP_OK : refuse_live(path, error);
}

static vp_status open_replaceable(vp_claim *claim, const char *path, bool (*is_output)(int),
                                  int *fd, vp_error *error) {
  VP_TRY(open_locked(claim, path, fd, error));
  errno = 0;
  if (is_empty(*fd) || is_output(*fd))
    return VP_OK;
  if (errno == ENOMEM)
    return vp_no_memory(error);
  return vp_fail(error, VP_IO,
                 "%s is in the way, and is not viscopat's output or is damaged; move it, or "
                 "choose another file",
                 path);
}

static vp_status claim_earlier(vp_claim *claim, bool (*is_output)(int), vp_error *error) {
  VP_TRY(open_replaceable(claim, claim->path, is_output, &claim->earlier_fd, error));
  if (is_empty(claim->earlier_fd))
    return VP_OK;
  claim->previous = previous_name(claim->path);
  if (!claim->previous)
    return vp_no_memory(error);
  if (!is_present(claim->previous))
    return VP_OK;
  int fd = -1;
  vp_status status = open_replaceable(claim, claim->previous, is_output, &fd, error);
  close_locked(claim, fd);
  return status;
}

/* The draft's lock also keeps two new runs from claiming one path. */
static vp_status claim_draft(vp_claim *claim, vp_error *error) {
  char *draft = splice_name(claim->path, base_of(claim->path), ".", ".viscopat-draft");
  if (!draft)
    return vp_no_memory(error);
  claim->fd = open(draft, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0666);
  vp_status status = claim->fd < 0 ? vp_fail_system(error, "write", claim->path, errno)
                                   : hold(claim, &claim->fd, claim->path, error);
  if (status == VP_OK && !is_at(claim->fd, draft))
    status = refuse_live(claim->path, error);
  if (status != VP_OK) {
    free(draft);
    return status;
  }
  claim->draft = draft;
  if (!is_empty(claim->fd) && ftruncate(claim->fd, 0) != 0)
    return vp_fail_system(error, "write", claim->path, errno);
  return VP_OK;
}

vp_status vp_claim_new(vp_claim *claim, const char *path, bool (*is_output)(int fd),
                       vp_error *error) {
  VP_TRY(begin(claim, path, error));
  struct stat status;
  if (stat(claim->path, &status) == 0 && !S_ISREG(status.st_mode))
    return open_plain(claim->path, O_RDWR, &claim->fd, error);
  VP_TRY(claim_draft(claim, error));
  return is_present(claim->path) ? claim_earlier(claim, is_output, error) : VP_OK;
}

vp_status vp_claim_existing(vp_claim *claim, const char *path, vp_error *error) {
  VP_TRY(begin(claim, path, error));
  return open_locked(claim, claim->path, &claim->fd, error);
}

vp_status vp_claim_look(vp_claim *claim, const char *path, vp_error *error) {
  VP_TRY(begin(claim, path, error));
  return open_plain(claim->path, O_RDONLY, &claim->fd, error);
}

vp_status vp_claim_publish(vp_claim *claim, vp_error *error) {
  if (!claim->draft)
    return VP_OK;
  if (is_present(claim->path) && !is_at(claim->earlier_fd, claim->path))
    return vp_fail(error, VP_IO, "cannot write %s: another program has put a file there",
                   claim->path);
  if (claim->previous && rename(claim->path, claim->previous) != 0 && errno != ENOENT)
    return vp_fail_system(error, "move aside", claim->path, errno);
  if (rename(claim->draft, claim->path) != 0)
    return vp_fail_system(error, "write", claim->path, errno);
  free(claim->draft);
  claim->draft = NULL;
  close_locked(claim, claim->earlier_fd);
  claim->earlier_fd = -1;
  return VP_OK;
}

void vp_claim_release(vp_claim *claim) {
  if (claim->draft && claim->owner == getpid())
    unlink(claim->draft);
  close_locked(claim, claim->fd);
  close_locked(claim, claim->earlier_fd);
  free(claim->path);
  free(claim->draft);
  free(claim->previous);
  free(claim->folder);
  *claim = (vp_claim){.fd = -1, .earlier_fd = -1};
}
