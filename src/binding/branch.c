/* viscopat.core.branch: the steps of analysis/branch.h, with points and directions as arrays. A
 * step that does not converge returns nil and a message. */
#include "analysis/branch.h"

#include "binding/simulation.h"
#include "scheme/quantities.h"

#include <string.h>

static const char handle_type[] = "viscopat.core.branch";

/* A finalizer may free it, so ask again after anything that lets Lua allocate. */
static vp_follower *follower(lua_State *L) {
  vp_follower **handle = (vp_follower **)luaL_checkudata(L, 1, handle_type);
  if (!*handle)
    vpl_error(L, "the branch is closed");
  return *handle;
}

static const vp_grid *grid_of(lua_State *L) {
  return &vp_follower_equations(follower(L))->system->grid;
}

static const double *check_list(lua_State *L, int index, size_t count) {
  const vpl_array *array = vpl_check_array(L, index, "the state");
  if (array->count != count)
    vpl_error(L, "the state must have %zu values, got %zu", count, array->count);
  return array->values;
}

static const double *check_point(lua_State *L, int index) {
  return check_list(L, index, vp_follower_size(follower(L)));
}

/* Pushes a copy, or zeros for NULL. */
static double *push_point(lua_State *L, const double *from) {
  vpl_array *array = vpl_new_array(L, vp_follower_size(follower(L)), 0);
  return from ? memcpy(array->values, from, array->count * sizeof *from) : array->values;
}

static int answer(lua_State *L, vp_status status, const vp_error *error) {
  if (status == VP_OK)
    return 1;
  lua_pushnil(L);
  lua_pushstring(L, error->message);
  return 2;
}

/* create(options, model, parameter, low, high) */
static int branch_create(lua_State *L) {
  lua_settop(L, 5);
  const char *parameter = luaL_checkstring(L, 3);
  const double low = luaL_checknumber(L, 4), high = luaL_checknumber(L, 5);
  const vp_simulation_options options = vpl_read_options(L);
  vp_follower **handle = (vp_follower **)lua_newuserdatauv(L, sizeof(vp_follower *), 0);
  *handle = NULL;
  luaL_setmetatable(L, handle_type);
  /* Lua cannot see the follower's memory, so pay the collector for it now. */
  lua_gc(L, LUA_GCSTEP, 4096);
  vp_error error;
  const vp_model *model = vpl_check_model(L, 2);
  return answer(L, vp_follower_create(model, &options, parameter, low, high, handle, &error),
                &error);
}

static int handle_close(lua_State *L) {
  vp_follower **handle = (vp_follower **)luaL_checkudata(L, 1, handle_type);
  vp_follower_free(*handle);
  *handle = NULL;
  return 0;
}

/* kind() tells whether the matrix is a fluid, is purely elastic, and has inner variables. */
static int handle_kind(lua_State *L) {
  const vp_standing *equations = vp_follower_equations(follower(L));
  lua_pushboolean(L, equations->is_fluid);
  lua_pushboolean(L, equations->system->mechanics.is_elastic);
  lua_pushboolean(L, equations->system->whole.fields > equations->system->visible.fields);
  return 3;
}

/* adopt(y, yp, parameter) */
static int handle_adopt(lua_State *L) {
  const size_t count = vp_follower_size(follower(L)) - 1;
  const double *y = check_list(L, 2, count), *yp = check_list(L, 3, count);
  const double value = luaL_checknumber(L, 4);
  double *point = push_point(L, NULL);
  point[count] = value;
  vp_follower_adopt(follower(L), y, yp, point);
  return 1;
}

/* release(point) gives a simulation's y. */
static int handle_release(lua_State *L) {
  const double *point = check_point(L, 2);
  vpl_array *y = vpl_new_array(L, vp_follower_size(follower(L)) - 1, 0);
  vp_follower_release(follower(L), point, y->values);
  return 1;
}

static int handle_begin(lua_State *L) {
  const double *point = check_point(L, 2);
  vp_error error;
  return answer(L, vp_follower_begin(follower(L), point, &error), &error);
}

static int handle_dot(lua_State *L) {
  const double *a = check_point(L, 2), *b = check_point(L, 3);
  lua_pushnumber(L, vp_follower_dot(follower(L), a, b));
  return 1;
}

/* correct(guess [, normal]) */
static int handle_correct(lua_State *L) {
  const double *normal = lua_isnoneornil(L, 3) ? NULL : check_point(L, 3);
  double *point = push_point(L, check_point(L, 2));
  vp_error error;
  return answer(L, vp_follower_correct(follower(L), normal, point, &error), &error);
}

/* tangent(point, direction) */
static int handle_tangent(lua_State *L) {
  const double *point = check_point(L, 2);
  double *direction = push_point(L, check_point(L, 3));
  vp_error error;
  return answer(L, vp_follower_tangent(follower(L), point, direction, &error), &error);
}

/* mode(point [, shape]) */
static int handle_mode(lua_State *L) {
  const double *point = check_point(L, 2);
  const double *shape =
      lua_isnoneornil(L, 3) ? NULL : check_list(L, 3, (size_t)vp_grid_count(grid_of(L)));
  double *direction = push_point(L, NULL);
  vp_error error;
  return answer(L, vp_follower_mode(follower(L), point, shape, direction, &error), &error);
}

/* rates(point) gives a list of { re=, im=, neutral= }, with `growing` and `complete`. */
static int handle_rates(lua_State *L) {
  const double *point = check_point(L, 2);
  vp_rates rates;
  vp_error error;
  const vp_status status = vp_follower_rates(follower(L), point, &rates, &error);
  if (status != VP_OK)
    return answer(L, status, &error);
  lua_createtable(L, rates.count, 2);
  for (int i = 0; i < rates.count; i++) {
    lua_createtable(L, 0, 3);
    vpl_set_number(L, "re", rates.rates[i].re);
    vpl_set_number(L, "im", rates.rates[i].im);
    vpl_set_number(L, "neutral", rates.rates[i].neutral);
    lua_rawseti(L, -2, i + 1);
  }
  lua_pushinteger(L, rates.growing);
  lua_setfield(L, -2, "growing");
  lua_pushboolean(L, rates.is_complete);
  lua_setfield(L, -2, "complete");
  return 1;
}

static const char *name_at(lua_State *L, size_t index) {
  return vp_quantity_name(vp_follower_equations(follower(L))->system, index);
}

/* name(index), from 1; nil after the last. */
static int handle_name(lua_State *L) {
  lua_pushstring(L, name_at(L, (size_t)luaL_checkinteger(L, 2) - 1));
  return 1;
}

/* field(point, name) */
static int handle_field(lua_State *L) {
  const double *point = check_point(L, 2);
  const char *name = luaL_checkstring(L, 3);
  size_t index = 0;
  while (name_at(L, index) && strcmp(name_at(L, index), name) != 0)
    index++;
  luaL_argcheck(L, name_at(L, index), 3, "no such field");
  const vp_grid grid = *grid_of(L);
  vpl_array *array =
      vpl_new_array(L, (size_t)grid.cells[0], grid.dim == 2 ? (size_t)grid.cells[1] : 0);
  vp_error error;
  vpl_check(L, vp_follower_quantity(follower(L), point, index, array->values, &error), &error);
  return 1;
}

int vpl_open_branch(lua_State *L) {
  static const luaL_Reg methods[] = {
      {"close", handle_close},
      {"kind", handle_kind},
      {"adopt", handle_adopt},
      {"release", handle_release},
      {"begin", handle_begin},
      {"dot", handle_dot},
      {"correct", handle_correct},
      {"tangent", handle_tangent},
      {"mode", handle_mode},
      {"rates", handle_rates},
      {"name", handle_name},
      {"field", handle_field},
      {NULL, NULL},
  };
  static const luaL_Reg functions[] = {{"create", branch_create}, {NULL, NULL}};
  luaL_newmetatable(L, handle_type);
  luaL_newlib(L, methods);
  lua_setfield(L, -2, "__index");
  lua_pushcfunction(L, handle_close);
  lua_setfield(L, -2, "__gc");
  luaL_newlib(L, functions);
  return 1;
}
