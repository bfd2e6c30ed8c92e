/* A simulation's options, from a Lua table. Each reader takes a member of the table at `index`, and
 * leaves it on the stack, where the collector cannot free it. */
#include "base/words.h"
#include "binding/simulation.h"
#include "solver/simulation.h"
#include "tissue/tissue.h"

#include <limits.h>

static int push_member(lua_State *L, int index, const char *key) {
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  return lua_getfield(L, index, key);
}

static lua_Integer integer_option(lua_State *L, const char *key, lua_Integer most) {
  push_member(L, 1, key);
  lua_Integer value = luaL_optinteger(L, -1, 0);
  luaL_argcheck(L, value >= 0 && value <= most, 1, key);
  return value;
}

static double number_option(lua_State *L, const char *key) {
  push_member(L, 1, key);
  return luaL_optnumber(L, -1, 0);
}

static int flag_option(lua_State *L, const char *key) {
  push_member(L, 1, key);
  return lua_toboolean(L, -1);
}

static int word_option(lua_State *L, int index, const char *key, const char *const *words) {
  push_member(L, index, key);
  return luaL_checkoption(L, -1, words[0], words);
}

static const char *text_option(lua_State *L, int index, const char *key) {
  push_member(L, index, key);
  return luaL_optstring(L, -1, NULL);
}

size_t vpl_push_members(lua_State *L, int index, size_t most) {
  size_t count = 0;
  if (lua_isnil(L, index))
    return 0;
  luaL_checktype(L, index, LUA_TTABLE);
  luaL_checkstack(L, 2 * (int)most + LUA_MINSTACK, NULL);
  for (lua_pushnil(L); lua_next(L, index); lua_pushvalue(L, -2))
    if (lua_type(L, -2) != LUA_TSTRING || ++count > most)
      vpl_error(L, "expected at most %zu values, each with a name", most);
  return count;
}

static vp_edge read_edge(lua_State *L, const char *side) {
  vp_edge edge = {0};
  if (push_member(L, 1, side) != LUA_TTABLE)
    return edge;
  int table = lua_gettop(L);
  edge.matrix = (vp_hold)word_option(L, table, "matrix", vp_hold_words);
  edge.load = text_option(L, table, "load");
  edge.displacement = text_option(L, table, "displacement");
  push_member(L, table, "values");
  int first = lua_gettop(L) + 1;
  edge.value_count = vpl_push_members(L, first - 1, VP_MAX_FIELDS);
  vp_named_term *values = lua_newuserdatauv(L, edge.value_count * sizeof *values, 0);
  for (int i = 0; i < (int)edge.value_count; i++) {
    values[i].name = lua_tostring(L, first + 2 * i);
    values[i].term = luaL_checkstring(L, first + 2 * i + 1);
  }
  edge.values = values;
  return edge;
}

vp_simulation_options vpl_read_options(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  vp_simulation_options options = {.size = sizeof options};
  options.cells[0] = (size_t)integer_option(L, "nx", VP_MAX_CELLS);
  options.cells[1] = (size_t)integer_option(L, "ny", VP_MAX_CELLS);
  options.length[0] = number_option(L, "length_x");
  options.length[1] = number_option(L, "length_y");
  options.boundary[0] = (vp_boundary)word_option(L, 1, "boundary_x", vp_boundary_words);
  options.boundary[1] = (vp_boundary)word_option(L, 1, "boundary_y", vp_boundary_words);
  options.geometry = (vp_geometry)word_option(L, 1, "geometry", vp_geometry_words);
  for (int side = 0; vp_side_words[side]; side++)
    options.edges[side] = read_edge(L, vp_side_words[side]);
  options.scheme = (vp_scheme)word_option(L, 1, "scheme", vp_scheme_words);
  options.linear = (vp_linear)word_option(L, 1, "linear", vp_linear_words);
  options.order = (int)integer_option(L, "order", INT_MAX);
  options.rtol = number_option(L, "rtol");
  options.atol = number_option(L, "atol");
  options.max_steps = (long)integer_option(L, "max_steps", LONG_MAX);
  options.threads = (int)integer_option(L, "threads", INT_MAX);
  options.allow_singular = flag_option(L, "allow_singular");
  options.unchecked = flag_option(L, "unchecked");
  return options;
}
