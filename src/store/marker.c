#include "store/marker.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

/* A marker's text is a line for the machine, and a line with the process's number and start. */
enum { TEXT_SIZE = 1024, START_FIELD = 22 };

/* The beginning of a file, which is empty if that cannot be read. */
static bool read_text(const char *path, char *text, size_t size) {
  int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  ssize_t length = fd < 0 ? -1 : read(fd, text, size - 1);
  text[length < 0 ? 0 : length] = '\0';
  if (fd >= 0)
    close(fd);
  return length >= 0;
}

/* A process's number has a meaning on one machine, since one boot, and in one container. */
static size_t describe_machine(char text[TEXT_SIZE]) {
  struct utsname machine = {0};
  struct stat numbering = {0};
  char boot[37];
  uname(&machine);
  stat("/proc/self/ns/pid", &numbering);
  read_text("/proc/sys/kernel/random/boot_id", boot, sizeof boot);
  return (size_t)snprintf(text, TEXT_SIZE, "%s %s %ju\n", machine.nodename, boot,
                          (uintmax_t)numbering.st_ino);
}

/* When a process began, in ticks since the boot; −1 for a zombie, and 0 if /proc does not say. */
static long long start_of(long process) {
  char path[64], text[TEXT_SIZE];
  (void)snprintf(path, sizeof path, "/proc/%ld/stat", process);
  read_text(path, text, sizeof text);
  const char *field = strrchr(text, ')'); /* the end of the second, which may hold spaces */
  if (field && strncmp(field, ") Z", 3) == 0)
    return -1;
  for (int number = 2; field && number < START_FIELD; number++)
    field = strchr(field + 1, ' ');
  return field ? strtoll(field, NULL, 10) : 0;
}

bool vp_marker_name(vp_marker *marker, const char *folder, int fd) {
  struct stat file;
  return fstat(fd, &file) == 0 &&
         snprintf(marker->path, sizeof marker->path, "%s/.viscopat-writer-%ju", folder,
                  (uintmax_t)file.st_ino) < PATH_MAX;
}

vp_writer vp_marker_writer(const vp_marker *marker) {
  char text[TEXT_SIZE], here[TEXT_SIZE], *rest = NULL;
  if (!read_text(marker->path, text, sizeof text) && access(marker->path, F_OK) != 0)
    return VP_WRITER_NONE;
  size_t length = describe_machine(here);
  if (strncmp(text, here, length) != 0)
    return VP_WRITER_UNKNOWN;
  long process = strtol(text + length, &rest, 10);
  long long start = strtoll(rest, &rest, 10);
  if (process <= 0 || process > INT_MAX || *rest != '\n')
    return VP_WRITER_UNKNOWN;
  if (kill((pid_t)process, 0) != 0 && errno == ESRCH)
    return VP_WRITER_ENDED;
  long long found = start_of(process);
  return found == start || found == 0 ? VP_WRITER_LIVE : VP_WRITER_ENDED;
}

static int create(const char *path) {
  char text[TEXT_SIZE];
  size_t length = describe_machine(text);
  long self = getpid();
  length += (size_t)snprintf(text + length, TEXT_SIZE - length, "%ld %lld\n", self, start_of(self));
  int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (fd < 0)
    return errno;
  errno = ENOSPC; /* a short write sets none */
  bool written = write(fd, text, length) == (ssize_t)length;
  if (close(fd) == 0 && written)
    return 0;
  int cause = errno;
  unlink(path);
  return cause;
}

/* One process at a time may do this, or it could remove the marker that another has just made. */
static void remove_if_ended(const vp_marker *marker) {
  char turn[PATH_MAX + 8];
  (void)snprintf(turn, sizeof turn, "%s.turn", marker->path);
  if (create(turn) != 0)
    return;
  if (vp_marker_writer(marker) == VP_WRITER_ENDED)
    unlink(marker->path);
  unlink(turn);
}

int vp_marker_take(const vp_marker *marker) {
  if (vp_marker_writer(marker) == VP_WRITER_ENDED)
    remove_if_ended(marker);
  return create(marker->path);
}
