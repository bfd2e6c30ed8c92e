/* viscopat.core.worker: forked processes, and the channels that carry messages to and from them.
 *
 * A worker leads a process group of its own, so that ending it also ends what it started. It kills
 * that group when its parent dies, by whatever cause. It leaves by _exit only: the exit handlers
 * of HDF5 and Lua would write to the parent's files. */
#include "binding/binding.h"
#include "binding/blas.h"
#include "binding/host.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHANNEL "viscopat.channel"
#define ALL_CHANNELS "viscopat.channels" /* in the registry: a weak set */

typedef struct {
  int socket;   /* −1 once closed */
  pid_t worker; /* 0 at the worker's own end, and once it has been waited for */
} channel;

static channel *check_open(lua_State *L, int index) {
  channel *self = luaL_checkudata(L, index, CHANNEL);
  luaL_argcheck(L, self->socket >= 0, index, "the channel is closed");
  return self;
}

static bool send_all(int socket, const void *data, size_t size) {
  for (const char *next = data; size > 0;) {
    ssize_t sent = send(socket, next, size, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR)
      continue;
    if (sent < 0)
      return false;
    next += sent;
    size -= (size_t)sent;
  }
  return true;
}

static bool receive_all(int socket, void *data, size_t size) {
  for (char *next = data; size > 0;) {
    ssize_t got = read(socket, next, size);
    if (got < 0 && errno == EINTR)
      continue;
    if (got <= 0)
      return false;
    next += got;
    size -= (size_t)got;
  }
  return true;
}

/* channel:send(message) is false if the other end has gone. */
static int channel_send(lua_State *L) {
  const channel *self = check_open(L, 1);
  size_t length = 0;
  const char *message = luaL_checklstring(L, 2, &length);
  /* A short message goes in one piece, so that the reader wakes once. */
  struct {
    uint64_t length;
    char start[4088];
  } head;
  size_t first = length < sizeof head.start ? length : sizeof head.start;
  head.length = length;
  memcpy(head.start, message, first);
  lua_pushboolean(L, send_all(self->socket, &head, sizeof head.length + first) &&
                         send_all(self->socket, message + first, length - first));
  return 1;
}

/* channel:receive() waits for a message; nil if the other end has gone. */
static int channel_receive(lua_State *L) {
  const channel *self = check_open(L, 1);
  uint64_t length = 0;
  if (!receive_all(self->socket, &length, sizeof length))
    return 0;
  luaL_Buffer buffer;
  char *message = luaL_buffinitsize(L, &buffer, length);
  if (!receive_all(self->socket, message, length))
    return 0;
  luaL_pushresultsize(&buffer, length);
  return 1;
}

/* channel:hang_up() tells the other end that no more messages will come. */
static int channel_hang_up(lua_State *L) {
  shutdown(check_open(L, 1)->socket, SHUT_WR);
  return 0;
}

/* channel:terminate() sends SIGTERM to the worker and to what it started. */
static int channel_terminate(lua_State *L) {
  const channel *self = check_open(L, 1);
  if (self->worker > 0)
    kill(-self->worker, SIGTERM);
  return 0;
}

/* channel:close() kills the worker's group, and returns how the worker ended. */
static int channel_close(lua_State *L) {
  channel *self = luaL_checkudata(L, 1, CHANNEL);
  channel was = *self;
  *self = (channel){.socket = -1};
  if (was.worker > 0)
    kill(-was.worker, SIGKILL);
  if (was.socket >= 0)
    close(was.socket);
  if (was.worker <= 0)
    return 0;
  int status = 0;
  while (waitpid(was.worker, &status, 0) < 0 && errno == EINTR)
    continue;
  if (WIFSIGNALED(status))
    lua_pushfstring(L, "was killed by signal %d (%s)", WTERMSIG(status),
                    strsignal(WTERMSIG(status)));
  else
    lua_pushfstring(L, "exited with status %d", WEXITSTATUS(status));
  return 1;
}

static void kill_own_group(int number) {
  (void)number;
  kill(0, SIGKILL);
}

static void leave(int status, void *unused) {
  (void)unused;
  (void)fflush(NULL);
  _exit(status);
}

/* A worker that kept the parent's other channels would hide the parent's hanging up. */
static void drop_channels(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, ALL_CHANNELS);
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    channel *other = luaL_testudata(L, -2, CHANNEL);
    if (other && other->socket >= 0)
      close(other->socket);
    if (other)
      *other = (channel){.socket = -1};
  }
  lua_pop(L, 1);
}

static void detach(pid_t parent) {
  if (setpgid(0, 0) != 0)
    _exit(1);
  struct sigaction orphaned = {.sa_handler = kill_own_group};
  sigaction(SIGHUP, &orphaned, NULL);
  prctl(PR_SET_PDEATHSIG, SIGHUP);
  if (getppid() != parent)
    _exit(1);
  /* Outside the terminal's foreground group, using the terminal would stop the process. */
  (void)signal(SIGTTOU, SIG_IGN);
  int nothing = open("/dev/null", O_RDONLY);
  if (nothing > STDIN_FILENO) {
    dup2(nothing, STDIN_FILENO);
    close(nothing);
  }
  on_exit(leave, NULL); /* the last one registered runs first */
}

/* fork(main) calls main(channel) in a new process. Returns the other end, or nil and why not. */
static int worker_fork(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  lua_settop(L, 1);
  channel *self = lua_newuserdatauv(L, sizeof *self, 0);
  *self = (channel){.socket = -1};
  luaL_setmetatable(L, CHANNEL);
  lua_getfield(L, LUA_REGISTRYINDEX, ALL_CHANNELS);
  lua_pushvalue(L, 2);
  lua_pushboolean(L, true);
  lua_settable(L, -3);
  lua_pop(L, 1);

  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    return luaL_fileresult(L, false, NULL);
  (void)fflush(NULL); /* or both processes would write what is buffered */
  pid_t parent = getpid(), child = fork();
  if (child == 0) {
    close(ends[0]);
    detach(parent);
    vpl_limit_blas(); /* it could wait for threads that were not forked */
    drop_channels(L);
    self->socket = ends[1];
    vpl_host *host = vpl_get_host(L);
    host->deferred = 0; /* that was for the parent's files */
    int failed = lua_pcall(L, 1, 0, 0) != LUA_OK;
    leave(host->signal ? 128 + host->signal : failed, NULL);
  }
  int cause = errno;
  close(ends[1]);
  if (child < 0) {
    close(ends[0]);
    errno = cause;
    return luaL_fileresult(L, false, NULL);
  }
  setpgid(child, child); /* here too, in case it must be killed before it has run */
  *self = (channel){.socket = ends[0], .worker = child};
  return 1;
}

/* wait(channels, seconds) returns the set of those on which receive has something to tell. A
 * signal ends the wait early. */
static int worker_wait(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  double seconds = luaL_checknumber(L, 2);
  luaL_argcheck(L, seconds >= 0 && seconds <= 3600, 2, "out of range");
  size_t count = lua_rawlen(L, 1);
  struct pollfd *sockets = lua_newuserdatauv(L, count * sizeof *sockets, 0);
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, 1, (lua_Integer)i + 1);
    sockets[i] = (struct pollfd){.fd = check_open(L, -1)->socket, .events = POLLIN};
    lua_pop(L, 1);
  }
  struct timespec limit = {.tv_sec = (time_t)seconds};
  limit.tv_nsec = (long)((seconds - (double)limit.tv_sec) * 1e9);
  int ready = ppoll(sockets, count, &limit, NULL);
  lua_newtable(L);
  for (size_t i = 0; ready > 0 && i < count; i++)
    if (sockets[i].revents) {
      lua_rawgeti(L, 1, (lua_Integer)i + 1);
      lua_pushboolean(L, true);
      lua_rawset(L, -3);
    }
  return 1;
}

/* flush() writes out what has been printed, which a worker killed later would lose. */
static int worker_flush(lua_State *L) {
  (void)L;
  (void)fflush(NULL);
  return 0;
}

int vpl_open_worker(lua_State *L) {
  static const luaL_Reg methods[] = {{"send", channel_send},       {"receive", channel_receive},
                                     {"hang_up", channel_hang_up}, {"terminate", channel_terminate},
                                     {"close", channel_close},     {NULL, NULL}};
  static const luaL_Reg finalisers[] = {
      {"__gc", channel_close}, {"__close", channel_close}, {NULL, NULL}};
  static const luaL_Reg functions[] = {
      {"fork", worker_fork}, {"wait", worker_wait}, {"flush", worker_flush}, {NULL, NULL}};
  luaL_newmetatable(L, CHANNEL);
  luaL_setfuncs(L, finalisers, 0);
  luaL_newlib(L, methods);
  lua_setfield(L, -2, "__index");
  lua_pushliteral(L, CHANNEL);
  lua_setfield(L, -2, "__metatable");

  luaL_getsubtable(L, LUA_REGISTRYINDEX, ALL_CHANNELS);
  lua_createtable(L, 0, 1);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);

  luaL_newlib(L, functions);
  return 1;
}
