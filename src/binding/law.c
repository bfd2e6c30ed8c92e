/* viscopat.core.law. A law is a userdata that holds a vp_law and, as its user value, the table in
 * which the Lua layer describes it. Each constructor takes that table first. */
#include "binding/binding.h"
#include "law/response.h"

#define LAW "viscopat.law"

const vp_law *vpl_check_law(lua_State *L, int index) {
  vp_law **law = luaL_testudata(L, index, LAW);
  if (!law || !*law)
    vpl_error(L, "expected a law, such as vp.maxwell{}, got %s", luaL_typename(L, index));
  return *law;
}

static vp_law **push_empty(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  vp_law **law = lua_newuserdatauv(L, sizeof(vp_law *), 1);
  *law = NULL;
  luaL_setmetatable(L, LAW);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1);
  return law;
}

static int collect(lua_State *L) {
  vp_law **law = luaL_checkudata(L, 1, LAW);
  vp_law_free(*law);
  *law = NULL;
  return 0;
}

static int description(lua_State *L) {
  (void)vpl_check_law(L, 1);
  lua_getiuservalue(L, 1, 1);
  return 1;
}

/* (description, a, b, c), three lists of one length from the power 0. */
static int create(lua_State *L) {
  const vpl_array *a = vpl_check_array(L, 2, "a"), *b = vpl_check_array(L, 3, "b");
  const vpl_array *c = vpl_check_array(L, 4, "c");
  luaL_argcheck(L, a->count == b->count && a->count == c->count, 2, "lengths differ");
  vp_error error;
  vpl_check(L, vp_law_create(a->count, a->values, b->values, c->values, push_empty(L), &error),
            &error);
  return 1;
}

/* (description, modulus [, nu or mu]), where the modulus is a number or a term's text. */
static int element(lua_State *L,
                   vp_status (*constant)(double, const double *, vp_law **, vp_error *),
                   vp_status (*varying)(const char *, const double *, vp_law **, vp_error *)) {
  const char *term = lua_type(L, 2) == LUA_TSTRING ? lua_tostring(L, 2) : NULL;
  const double modulus = term ? 0 : luaL_checknumber(L, 2), number = luaL_optnumber(L, 3, 0);
  const double *own = lua_isnoneornil(L, 3) ? NULL : &number;
  vp_law **law = push_empty(L);
  vp_error error;
  vpl_check(L, term ? varying(term, own, law, &error) : constant(modulus, own, law, &error),
            &error);
  return 1;
}

static int spring(lua_State *L) {
  return element(L, vp_law_spring, vp_law_varying_spring);
}

static int dashpot(lua_State *L) {
  return element(L, vp_law_dashpot, vp_law_varying_dashpot);
}

/* (description, law, ...) */
static int join(lua_State *L,
                vp_status (*make)(size_t, const vp_law *const *, vp_law **, vp_error *)) {
  luaL_checkany(L, 1);
  int count = lua_gettop(L) - 1;
  const vp_law **parts = lua_newuserdatauv(L, (size_t)count * sizeof(vp_law *), 0);
  vp_law **law = push_empty(L);
  for (int i = 0; i < count; i++)
    parts[i] = vpl_check_law(L, i + 2);
  vp_error error;
  vpl_check(L, make((size_t)count, parts, law, &error), &error);
  return 1;
}

static int series(lua_State *L) {
  return join(L, vp_law_series);
}

static int parallel(lua_State *L) {
  return join(L, vp_law_parallel);
}

/* (law, dim, nu) gives the lists a, b and c. */
static int coefficients(lua_State *L) {
  const vp_law *law = vpl_check_law(L, 1);
  vp_coefficients found;
  vp_error error;
  vpl_check(L,
            vp_law_coefficients(law, vpl_check_dim(L, 2), luaL_checknumber(L, 3), &found, &error),
            &error);
  const double *rows[] = {found.a, found.b, found.c};
  for (int row = 0; row < 3; row++) {
    lua_createtable(L, found.order + 1, 0);
    for (int j = 0; j <= found.order; j++) {
      lua_pushnumber(L, rows[row][j]);
      lua_rawseti(L, -2, j + 1);
    }
  }
  return 3;
}

static double *push_like(lua_State *L, const vpl_array *array) {
  return vpl_new_array(L, array->shape[0], array->shape[1])->values;
}

/* (law, t) */
static int step_test(lua_State *L, vp_status (*test)(const vp_law *, size_t, const double *,
                                                     double *, vp_error *)) {
  const vpl_array *t = vpl_check_array(L, 2, "t");
  double *response = push_like(L, t);
  vp_error error;
  vpl_check(L, test(vpl_check_law(L, 1), t->count, t->values, response, &error), &error);
  return 1;
}

static int creep(lua_State *L) {
  return step_test(L, vp_law_creep);
}

static int relaxation(lua_State *L) {
  return step_test(L, vp_law_relaxation);
}

/* (law, omega) gives storage and loss. */
static int modulus(lua_State *L) {
  const vpl_array *omega = vpl_check_array(L, 2, "omega");
  double *storage = push_like(L, omega), *loss = push_like(L, omega);
  vp_error error;
  vpl_check(L,
            vp_law_modulus(vpl_check_law(L, 1), omega->count, omega->values, storage, loss, &error),
            &error);
  return 2;
}

/* (law, t, strain) */
static int stress(lua_State *L) {
  const vpl_array *t = vpl_check_array(L, 2, "t"), *strain = vpl_check_array(L, 3, "strain");
  if (t->count != strain->count)
    vpl_error(L, "t has %zu values, but strain has %zu", t->count, strain->count);
  double *result = push_like(L, t);
  vp_error error;
  vpl_check(L,
            vp_law_stress(vpl_check_law(L, 1), t->count, t->values, strain->values, result, &error),
            &error);
  return 1;
}

/* (law) gives the members of vp_properties, in order. */
static int properties(lua_State *L) {
  vp_properties found;
  vp_error error;
  vpl_check(L, vp_law_properties(vpl_check_law(L, 1), &found, &error), &error);
  lua_pushboolean(L, found.instantaneous);
  lua_pushboolean(L, found.delayed);
  lua_pushboolean(L, found.flows);
  lua_pushboolean(L, found.relaxes);
  return 4;
}

/* (law, dim, nu) */
static int passive(lua_State *L) {
  const vp_law *law = vpl_check_law(L, 1);
  bool holds = false;
  vp_error error;
  vpl_check(L, vp_law_passive(law, vpl_check_dim(L, 2), luaL_checknumber(L, 3), &holds, &error),
            &error);
  lua_pushboolean(L, holds);
  return 1;
}

/* (law) */
static int blur(lua_State *L) {
  double found;
  vp_error error;
  vpl_check(L, vp_law_blur(vpl_check_law(L, 1), &found, &error), &error);
  lua_pushnumber(L, found);
  return 1;
}

/* (index, tostring) are the metamethods that the Lua layer provides. */
static int set_behaviour(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  luaL_checktype(L, 2, LUA_TFUNCTION);
  luaL_getmetatable(L, LAW);
  lua_pushvalue(L, 1);
  lua_setfield(L, -2, "__index");
  lua_pushvalue(L, 2);
  lua_setfield(L, -2, "__tostring");
  return 0;
}

static int refuse_change(lua_State *L) {
  vpl_error(L, "a law never changes; make a new one");
}

int vpl_open_law(lua_State *L) {
  static const luaL_Reg meta[] = {{"__gc", collect}, {"__newindex", refuse_change}, {NULL, NULL}};
  static const luaL_Reg functions[] = {{"create", create},
                                       {"spring", spring},
                                       {"dashpot", dashpot},
                                       {"series", series},
                                       {"parallel", parallel},
                                       {"description", description},
                                       {"coefficients", coefficients},
                                       {"creep", creep},
                                       {"relaxation", relaxation},
                                       {"modulus", modulus},
                                       {"stress", stress},
                                       {"properties", properties},
                                       {"passive", passive},
                                       {"blur", blur},
                                       {"set_behaviour", set_behaviour},
                                       {NULL, NULL}};
  luaL_newmetatable(L, LAW);
  luaL_setfuncs(L, meta, 0);
  lua_pushliteral(L, LAW);
  lua_setfield(L, -2, "__metatable");
  luaL_newlib(L, functions);
  lua_pushinteger(L, VP_MAX_ORDER);
  lua_setfield(L, -2, "max_order");
  return 1;
}
