/* viscopat.core.simulation: the handle inside a script's simulation object. */
#include "binding/simulation.h"

#include "base/words.h"
#include "solver/pattern.h"
#include "solver/regrid.h"
#include "store/resume.h"
#include "tissue/tissue.h"

static const char handle_type[] = "viscopat.core.simulation";
static const char owners_key[] = "viscopat.core.simulation.owners";

vp_simulation *vpl_check_simulation(lua_State *L, int index) {
  vp_simulation **handle = (vp_simulation **)luaL_checkudata(L, index, handle_type);
  if (!*handle)
    vpl_error(L, "the simulation is closed");
  return *handle;
}

vp_simulation *vp_lua_tosimulation(lua_State *L, int index) {
  int top = lua_gettop(L);
  vp_simulation **handle = NULL;
  if (lua_type(L, index) != LUA_TTABLE || !lua_checkstack(L, 4))
    return NULL;
  index = lua_absindex(L, index);
  if (lua_getfield(L, LUA_REGISTRYINDEX, owners_key) == LUA_TTABLE) {
    lua_pushvalue(L, index);
    lua_rawget(L, -2);
    handle = (vp_simulation **)luaL_testudata(L, -1, handle_type);
  }
  lua_settop(L, top);
  return handle ? *handle : NULL;
}

static void set_integer(lua_State *L, const char *key, lua_Integer value) {
  lua_pushinteger(L, value);
  lua_setfield(L, -2, key);
}

/* ---- Creation ---- */

static void check_creation(lua_State *L, vp_status status, const vp_error *error) {
  if (status != VP_OK)
    vpl_error(L, "vp.simulation: %s", error->message);
}

/* settle(options) refuses what create would refuse, before any field is made. */
static int simulation_settle(lua_State *L) {
  vp_simulation_options options = vpl_read_options(L);
  vp_simulation_options settings;
  vp_error error;
  check_creation(L, vp_simulation_settle(&options, &settings, &error), &error);
  return 0;
}

static const double *sized_array(lua_State *L, int index, const char *name, size_t count) {
  const vpl_array *array = vpl_check_array(L, index, name);
  if (array->count != count)
    vpl_error(L, "%s must have %zu values, got %zu", name, count, array->count);
  return array->values;
}

/* fields(model) gives a list of { name=, uniform=, signed= }, and whether there is mechanics. */
static int simulation_fields(lua_State *L) {
  const vp_tissue *tissue = vp_model_tissue(vpl_check_model(L, 1));
  lua_newtable(L);
  for (int i = 0; i < tissue->field_count; i++) {
    lua_newtable(L);
    lua_pushstring(L, tissue->fields[i].name);
    lua_setfield(L, -2, "name");
    vpl_set_number(L, "uniform", tissue->fields[i].uniform);
    lua_pushboolean(L, tissue->fields[i].is_signed);
    lua_setfield(L, -2, "signed");
    lua_rawseti(L, -2, i + 1);
  }
  lua_pushboolean(L, tissue->law != NULL);
  return 2;
}

static vp_simulation **new_handle(lua_State *L, size_t cells) {
  vp_simulation **handle = (vp_simulation **)lua_newuserdatauv(L, sizeof(vp_simulation *), 0);
  *handle = NULL;
  luaL_setmetatable(L, handle_type);
  /* Lua cannot see the solver's memory, about 1 kB a cell, so pay the collector for it now. */
  lua_gc(L, LUA_GCSTEP, (int)(cells < VP_MAX_CELLS ? cells : VP_MAX_CELLS) + 64);
  return handle;
}

/* create(options, model [, starts [, earlier]]), where `starts` holds arrays by name. `earlier` is
 * true for the state of format 1, or the reader of a saved run to go on from. */
static int simulation_create(lua_State *L) {
  lua_settop(L, 4);
  vp_simulation_options options = vpl_read_options(L);
  size_t cells = vp_settings_cells(&options);
  vp_named_values starts[VP_MAX_FIELDS + 2];
  int first = lua_gettop(L) + 1;
  options.start_count = vpl_push_members(L, 3, VP_MAX_FIELDS + 2);
  options.starts = starts;
  for (int i = 0; i < (int)options.start_count; i++) {
    starts[i].name = lua_tostring(L, first + 2 * i);
    starts[i].values = sized_array(L, first + 2 * i + 1, starts[i].name, cells);
  }

  vp_simulation **handle = new_handle(L, cells);
  vp_error error;
  const vp_model *model = vpl_check_model(L, 2);
  vp_status status;
  if (lua_isuserdata(L, 4))
    status =
        vp_simulation_load(vpl_check_reader(L, 4), model, &options, VP_SAME_STATE, handle, &error);
  else if (lua_toboolean(L, 4))
    status = vp_simulation_create_format_1(model, &options, handle, &error);
  else
    status = vp_simulation_create(model, &options, handle, &error);
  check_creation(L, status, &error);
  return 1;
}

/* again(options, handle) */
static int simulation_again(lua_State *L) {
  lua_settop(L, 2);
  vp_simulation_options options = vpl_read_options(L);
  vp_simulation **handle = new_handle(L, vp_settings_cells(&options));
  vp_error error;
  check_creation(L, vp_simulation_again(vpl_check_simulation(L, 2), &options, handle, &error),
                 &error);
  return 1;
}

/* Reads the options at an index, which change places with the first argument. */
static vp_simulation_options settled_options(lua_State *L, int index) {
  vp_simulation_options settings;
  vp_error error;
  lua_pushvalue(L, 1);
  lua_copy(L, index, 1);
  lua_replace(L, index);
  const vp_simulation_options options = vpl_read_options(L);
  vpl_check(L, vp_simulation_settle(&options, &settings, &error), &error);
  return settings;
}

/* regrid(from, to, values, way [, along]): the first two are options. */
static int simulation_regrid(lua_State *L) {
  static const char *const WAYS[] = {"waves", "means", "points", "density", NULL};
  lua_settop(L, 5);
  const vp_regrid_way way = (vp_regrid_way)luaL_checkoption(L, 4, NULL, WAYS);
  const int along = (int)luaL_optinteger(L, 5, 0) - 1;
  const vp_simulation_options from = settled_options(L, 1), to = settled_options(L, 2);
  const double *values = sized_array(L, 3, "the field", vp_settings_cells(&from));
  vpl_array *result = vpl_new_array(L, to.cells[0], to.cells[1]);
  if (!vp_regrid_values(&from, values, &to, result->values, way, along))
    vpl_error(L, "out of memory");
  return 1;
}

/* bind(handle, object) lets vp_lua_tosimulation find the handle of a script's object. */
static int handle_bind(lua_State *L) {
  vpl_check_simulation(L, 1);
  luaL_checktype(L, 2, LUA_TTABLE);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, owners_key);
  lua_pushvalue(L, 2);
  lua_pushvalue(L, 1);
  lua_rawset(L, -3);
  return 0;
}

static int handle_close(lua_State *L) {
  vp_simulation **handle = (vp_simulation **)luaL_checkudata(L, 1, handle_type);
  vp_simulation_free(*handle);
  *handle = NULL;
  return 0;
}

/* ---- Time ---- */

/* Returns the time reached. */
static int handle_step(lua_State *L) {
  vp_simulation *simulation = vpl_check_simulation(L, 1);
  vp_error error;
  vpl_check(L, vp_simulation_step(simulation, &error), &error);
  lua_pushnumber(L, vp_simulation_reached(simulation));
  return 1;
}

static int handle_advance(lua_State *L) {
  vp_simulation *simulation = vpl_check_simulation(L, 1);
  double t = luaL_checknumber(L, 2);
  vp_error error;
  if (t != vp_simulation_time(simulation))
    vpl_check(L, vp_simulation_advance(simulation, t, &error), &error);
  return 0;
}

/* restore(t, state [, check]) */
static int handle_restore(lua_State *L) {
  lua_settop(L, 4);
  const vpl_array *check = lua_isnil(L, 4) ? NULL : vpl_check_array(L, 4, "the check");
  double t = luaL_checknumber(L, 2);
  size_t size = vp_simulation_state_size(vpl_check_simulation(L, 1));
  const double *y = sized_array(L, 3, "the checkpoint", size);
  vp_error error;
  vpl_check(L, vp_simulation_restore(vpl_check_simulation(L, 1), t, y, &error), &error);
  vp_simulation_restore_check(vpl_check_simulation(L, 1), check ? check->count : 0,
                              check ? check->values : NULL);
  return 0;
}

/* begin_at(y) replaces the start. */
static int handle_begin_at(lua_State *L) {
  size_t size = vp_simulation_state_size(vpl_check_simulation(L, 1));
  const double *y = sized_array(L, 2, "the state", size);
  vp_error error;
  vpl_check(L, vp_simulation_begin_at(vpl_check_simulation(L, 1), 0, y, &error), &error);
  return 0;
}

static int handle_time(lua_State *L) {
  lua_pushnumber(L, vp_simulation_time(vpl_check_simulation(L, 1)));
  return 1;
}

static int handle_reached(lua_State *L) {
  lua_pushnumber(L, vp_simulation_reached(vpl_check_simulation(L, 1)));
  return 1;
}

static int handle_is_steady(lua_State *L) {
  lua_pushboolean(L, vp_simulation_is_steady(vpl_check_simulation(L, 1), luaL_checknumber(L, 2)));
  return 1;
}

/* ---- Results ---- */

/* name(index), from 1; nil after the last. */
static int handle_name(lua_State *L) {
  size_t index = (size_t)luaL_checkinteger(L, 2) - 1;
  lua_pushstring(L, vp_simulation_name(vpl_check_simulation(L, 1), index));
  return 1;
}

/* edge(side) gives the force and the displacement. */
static int handle_edge(lua_State *L) {
  vp_side side = (vp_side)luaL_checkoption(L, 2, NULL, vp_side_words);
  double force, displacement;
  vp_error error;
  const vp_simulation *simulation = vpl_check_simulation(L, 1);
  vpl_check(L, vp_simulation_edge(simulation, side, &force, &displacement, &error), &error);
  lua_pushnumber(L, force);
  lua_pushnumber(L, displacement);
  return 2;
}

static int handle_field(lua_State *L) {
  const char *name = luaL_checkstring(L, 2);
  const size_t *cells = vp_simulation_settings(vpl_check_simulation(L, 1))->cells;
  vpl_array *array = vpl_new_array(L, cells[0], cells[1]);
  const vp_simulation *simulation = vpl_check_simulation(L, 1);
  vp_error error;
  vpl_check(L, vp_simulation_values(simulation, name, array->count, array->values, &error), &error);
  return 1;
}

static int handle_state_size(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)vp_simulation_state_size(vpl_check_simulation(L, 1)));
  return 1;
}

static int handle_state(lua_State *L) {
  size_t size = vp_simulation_state_size(vpl_check_simulation(L, 1));
  vpl_array *y = vpl_new_array(L, size, 0);
  vpl_array *yp = vpl_new_array(L, size, 0);
  vp_simulation_state(vpl_check_simulation(L, 1), y->values, yp->values);
  return 2;
}

static int handle_residual(lua_State *L) {
  lua_settop(L, 3);
  size_t size = vp_simulation_state_size(vpl_check_simulation(L, 1));
  const double *y = sized_array(L, 2, "sim:residual: y", size);
  const double *yp = sized_array(L, 3, "sim:residual: yp", size);
  vpl_array *residual = vpl_new_array(L, size, 0);
  vp_simulation *simulation = vpl_check_simulation(L, 1);
  vp_error error;
  vpl_check(L, vp_simulation_residual(simulation, y, yp, residual->values, &error), &error);
  return 1;
}

static int push_pattern(lua_State *L, const vp_pattern *pattern) {
  lua_newtable(L);
  set_integer(L, "peaks", (lua_Integer)pattern->peaks);
  vpl_set_number(L, "amplitude", pattern->amplitude);
  vpl_set_number(L, "wavenumber", pattern->wavenumber);
  return 1;
}

static int handle_pattern(lua_State *L) {
  const char *field = luaL_optstring(L, 2, NULL);
  vp_pattern pattern;
  vp_error error;
  vpl_check(L, vp_simulation_pattern(vpl_check_simulation(L, 1), field, &pattern, &error), &error);
  return push_pattern(L, &pattern);
}

/* pattern(options, n), for a field that no simulation holds. */
static int simulation_pattern(lua_State *L) {
  lua_settop(L, 2);
  vp_simulation_options options = vpl_read_options(L);
  vp_simulation_options settings;
  vp_pattern pattern;
  vp_error error;
  vpl_check(L, vp_simulation_settle(&options, &settings, &error), &error);
  const double *n = sized_array(L, 2, "n", vp_settings_cells(&settings));
  vpl_check(L, vp_pattern_of(&settings, n, &pattern, &error), &error);
  return push_pattern(L, &pattern);
}

static int handle_stats(lua_State *L) {
  const vp_simulation *simulation = vpl_check_simulation(L, 1);
  vp_stats stats = vp_simulation_stats(simulation);
  vp_simulation_options settings = *vp_simulation_settings(simulation);
  lua_newtable(L);
  set_integer(L, "steps", stats.steps);
  set_integer(L, "failed_steps", stats.failed_steps);
  set_integer(L, "residuals", stats.residuals);
  set_integer(L, "jacobians", stats.jacobians);
  set_integer(L, "newton_iterations", stats.newton_iterations);
  set_integer(L, "linear_iterations", stats.linear_iterations);
  vpl_set_number(L, "seconds", stats.seconds);
  vpl_set_number(L, "check_seconds", stats.check_seconds);
  vpl_set_number(L, "step_size", stats.step_size);
  vpl_set_number(L, "least_strain", stats.least_strain);
  vpl_set_number(L, "greatest_strain", stats.greatest_strain);
  set_integer(L, "threads", settings.threads);
  lua_pushstring(L, vp_linear_words[settings.linear]);
  lua_setfield(L, -2, "linear");
  return 1;
}

static int handle_check_resolution(lua_State *L) {
  vp_simulation_check_resolution(vpl_check_simulation(L, 1));
  return 0;
}

/* measured(t, error) */
static int handle_measured(lua_State *L) {
  vp_simulation_measured(vpl_check_simulation(L, 1), luaL_checknumber(L, 2),
                         luaL_checknumber(L, 3));
  return 0;
}

static int handle_notice(lua_State *L) {
  lua_pushstring(L, vp_simulation_notice(vpl_check_simulation(L, 1)));
  return 1;
}

int vpl_open_simulation(lua_State *L) {
  static const luaL_Reg methods[] = {
      {"bind", handle_bind},
      {"close", handle_close},
      {"step", handle_step},
      {"advance", handle_advance},
      {"restore", handle_restore},
      {"begin_at", handle_begin_at},
      {"time", handle_time},
      {"reached", handle_reached},
      {"is_steady", handle_is_steady},
      {"name", handle_name},
      {"field", handle_field},
      {"edge", handle_edge},
      {"state_size", handle_state_size},
      {"state", handle_state},
      {"residual", handle_residual},
      {"pattern", handle_pattern},
      {"stats", handle_stats},
      {"check_resolution", handle_check_resolution},
      {"measured", handle_measured},
      {"notice", handle_notice},
      {NULL, NULL},
  };
  static const luaL_Reg functions[] = {
      {"settle", simulation_settle},
      {"fields", simulation_fields},
      {"create", simulation_create},
      {"again", simulation_again},
      {"regrid", simulation_regrid},
      {"pattern", simulation_pattern},
      {NULL, NULL},
  };

  luaL_newmetatable(L, handle_type);
  luaL_newlib(L, methods);
  lua_setfield(L, -2, "__index");
  lua_pushcfunction(L, handle_close);
  lua_setfield(L, -2, "__gc");

  luaL_getsubtable(L, LUA_REGISTRYINDEX, owners_key);
  lua_newtable(L);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);

  luaL_newlib(L, functions);
  set_integer(L, "max_cells", VP_MAX_CELLS);
  return 1;
}
