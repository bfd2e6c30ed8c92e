/* viscopat.core.noise: seeded fields. */
#include "base/random.h"
#include "binding/simulation.h"

/* add(options, name, sd, seed, modes, values) gives the values with noise added, or nil and why
 * not. */
static int noise_add(lua_State *L) {
  lua_settop(L, 6);
  const char *name = luaL_optstring(L, 2, NULL);
  const double sd = luaL_checknumber(L, 3);
  const lua_Integer seed = luaL_checkinteger(L, 4), modes = luaL_optinteger(L, 5, 0);
  vpl_array *field = vpl_check_array(L, 6, "the noise's mean");
  const vp_simulation_options options = vpl_read_options(L);
  vp_error error;
  if (vp_noise_add(&options, name, sd, seed, (size_t)modes, field->count, field->values, &error) ==
      VP_OK) {
    lua_pushvalue(L, 6);
    return 1;
  }
  lua_pushnil(L);
  lua_pushstring(L, error.message);
  return 2;
}

int vpl_open_noise(lua_State *L) {
  static const luaL_Reg functions[] = {{"add", noise_add}, {NULL, NULL}};
  luaL_newlib(L, functions);
  lua_pushinteger(L, VP_HIGHEST_MODE);
  lua_setfield(L, -2, "max_modes");
  return 1;
}
