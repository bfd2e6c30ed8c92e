/* The entry point of the Lua module. */
#include "binding/binding.h"
#include "binding/blas.h"
#include "binding/embedded.h"

#include <lualib.h>
#include <string.h>

static int run_script(lua_State *L, const vpl_script *script) {
  if (luaL_loadbufferx(L, script->text, script->size, script->chunk_name, "t") != LUA_OK)
    return lua_error(L);
  lua_pushstring(L, script->name);
  lua_call(L, 1, 1);
  return 1;
}

static int load_script(lua_State *L) {
  return run_script(L, lua_touserdata(L, lua_upvalueindex(1)));
}

void vpl_preload(lua_State *L) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  luaL_setfuncs(L, vpl_natives, 0);
  for (const vpl_script *script = vpl_scripts; script->name; script++) {
    lua_pushlightuserdata(L, (void *)script);
    lua_pushcclosure(L, load_script, 1);
    lua_setfield(L, -2, script->name);
  }
  lua_pop(L, 1);
}

/* The parts written in Lua use the standard libraries, which a host might not have opened. */
static void check_libraries(lua_State *L) {
  static const char *const names[] = {"require",       "pairs",       LUA_TABLIBNAME,
                                      LUA_IOLIBNAME,   LUA_OSLIBNAME, LUA_STRLIBNAME,
                                      LUA_MATHLIBNAME, LUA_DBLIBNAME, LUA_UTF8LIBNAME};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    if (lua_getglobal(L, names[i]) == LUA_TNIL)
      luaL_error(L, "viscopat needs Lua's `%s`: call luaL_openlibs first", names[i]);
    lua_pop(L, 1);
  }
}

int luaopen_viscopat(lua_State *L) {
  luaL_checkversion(L);
  check_libraries(L);
  vpl_limit_own_blas();
  vpl_preload(L);
  const vpl_script *script = vpl_scripts;
  while (strcmp(script->name, "viscopat") != 0)
    script++;
  return run_script(L, script);
}
