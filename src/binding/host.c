/* The process that a script runs in: its signals, clock, cores and folders. The program adds what
 * it knows of the command line. */
#include "binding/host.h"

#include "base/machine.h"
#include "binding/binding.h"

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char host_key[] = "viscopat.host";

vpl_host *vpl_get_host(lua_State *L) {
  if (lua_getfield(L, LUA_REGISTRYINDEX, host_key) == LUA_TNIL) {
    lua_pop(L, 1);
    memset(lua_newuserdatauv(L, sizeof(vpl_host), 0), 0, sizeof(vpl_host));
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, host_key);
  }
  vpl_host *host = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return host;
}

int vpl_interrupt(lua_State *L) {
  vpl_get_host(L)->raised++;
  lua_pushliteral(L, "interrupted");
  return lua_error(L);
}

static int host_signal(lua_State *L) {
  int signal = vpl_get_host(L)->signal;
  if (signal)
    lua_pushinteger(L, signal);
  else
    lua_pushnil(L);
  return 1;
}

static int host_defer_signals(lua_State *L) {
  vpl_host *host = vpl_get_host(L);
  if (lua_toboolean(L, 1))
    host->deferred++;
  else if (host->deferred > 0)
    host->deferred--;
  return 0;
}

static int host_clock(lua_State *L) {
  lua_pushnumber(L, vp_machine_clock());
  return 1;
}

static int host_is_terminal(lua_State *L) {
  lua_pushboolean(L, isatty(STDERR_FILENO));
  return 1;
}

/* The width of the terminal that shows progress. */
static int host_columns(lua_State *L) {
  struct winsize size;
  bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  lua_pushinteger(L, known ? size.ws_col : 80);
  return 1;
}

static int host_cores(lua_State *L) {
  lua_pushinteger(L, vp_machine_cores());
  return 1;
}

static bool is_folder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* make_folder(path) makes the folders above it too. One that exists is left as it is. */
static int host_make_folder(lua_State *L) {
  size_t length;
  const char *path = luaL_checklstring(L, 1, &length);
  char part[PATH_MAX];
  if (length == 0 || length >= sizeof part || strlen(path) != length)
    vpl_error(L, "cannot make the folder `%.200s`: that is not a folder's name", path);
  for (size_t end = 1; end <= length; end++) {
    if (end < length && path[end] != '/')
      continue;
    memcpy(part, path, end);
    part[end] = '\0';
    int cause = mkdir(part, 0777) == 0 ? 0 : errno;
    if (cause && !is_folder(part))
      vpl_error(L, "cannot make the folder `%s`: %s", part,
                cause == EEXIST ? "a file has that name" : strerror(cause));
  }
  lua_pushboolean(L, true);
  return 1;
}

/* temporary() makes an empty file in TMPDIR, which os.tmpname ignores. Returns its full path. */
static int host_temporary(lua_State *L) {
  const char *folder = getenv("TMPDIR");
  if (!folder || !*folder)
    folder = "/tmp";
  char full[PATH_MAX], path[PATH_MAX + 32];
  int fd = -1;
  if (realpath(folder, full)) {
    (void)snprintf(path, sizeof path, "%s/viscopat-XXXXXX", full);
    fd = mkstemp(path);
  }
  if (fd < 0)
    vpl_error(L,
              "cannot make a temporary file in %s: %s. Set TMPDIR to a folder that you can write",
              folder, strerror(errno));
  close(fd);
  lua_pushstring(L, path);
  return 1;
}

int vpl_open_host(lua_State *L) {
  static const luaL_Reg functions[] = {{"signal", host_signal},
                                       {"defer_signals", host_defer_signals},
                                       {"interrupt", vpl_interrupt},
                                       {"clock", host_clock},
                                       {"is_terminal", host_is_terminal},
                                       {"columns", host_columns},
                                       {"cores", host_cores},
                                       {"make_folder", host_make_folder},
                                       {"temporary", host_temporary},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  lua_pushboolean(L, false);
  lua_setfield(L, -2, "resume");
  lua_newtable(L);
  lua_setfield(L, -2, "command");
  lua_pushstring(L, vp_version());
  lua_setfield(L, -2, "version");
  return 1;
}
