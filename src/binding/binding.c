#include "binding/binding.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static int is_own(const char *source) {
  return strncmp(source, "=viscopat.", strlen("=viscopat.")) == 0;
}

/* Pushes "script:line: ", or "" if no script is running. */
static void push_place(lua_State *L) {
  lua_Debug frame;
  for (int level = 0; lua_getstack(L, level, &frame); level++) {
    lua_getinfo(L, "Sl", &frame);
    if (frame.currentline > 0 && !is_own(frame.source)) {
      const char *file = frame.source[0] == '@' ? frame.source + 1 : frame.short_src;
      lua_pushfstring(L, "%s:%d: ", file, frame.currentline);
      return;
    }
  }
  lua_pushliteral(L, "");
}

_Noreturn void vpl_error(lua_State *L, const char *format, ...) {
  char message[2048];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  luaL_checkstack(L, 2, message);
  push_place(L);
  lua_pushstring(L, message);
  lua_concat(L, 2);
  lua_error(L);
  __builtin_unreachable();
}

void vpl_check(lua_State *L, vp_status status, const vp_error *error) {
  if (status != VP_OK)
    vpl_error(L, "%s", error->message);
}

int vpl_check_dim(lua_State *L, int index) {
  lua_Integer dim = luaL_checkinteger(L, index);
  luaL_argcheck(L, dim == 1 || dim == 2, index, "dim must be 1 or 2");
  return (int)dim;
}

void vpl_set_number(lua_State *L, const char *key, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, key);
}
