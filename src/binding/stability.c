/* viscopat.core.stability: the dispersion relation. Each function takes a model and the dimension
 * first. */
#include "stability/stability.h"
#include "binding/binding.h"
#include "stability/steady.h"

static int check_dim(lua_State *L) {
  lua_Integer dim = luaL_checkinteger(L, 2);
  luaL_argcheck(L, dim == 1 || dim == 2, 2, "dim must be 1 or 2");
  return (int)dim;
}

static void check_dispersion(lua_State *L, vp_dispersion *dispersion) {
  vp_error error;
  vpl_check(L, vp_dispersion_init(vpl_check_model(L, 1), check_dim(L), NULL, dispersion, &error),
            &error);
}

/* Adding zero turns −0 into 0. */
static void set_field(lua_State *L, const char *key, double value) {
  lua_pushnumber(L, value + 0.0);
  lua_setfield(L, -2, key);
}

static void push_list(lua_State *L, const double *values, int count) {
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    lua_pushnumber(L, values[i] + 0.0);
    lua_rawseti(L, -2, i + 1);
  }
}

/* polynomial(model, dim, k) returns a list of coefficients. */
static int polynomial(lua_State *L) {
  vp_dispersion dispersion;
  check_dispersion(L, &dispersion);
  double k = luaL_checknumber(L, 3), p[VP_DISPERSION_DEGREE + 1];
  int degree;
  vp_error error;
  vpl_check(L, vp_dispersion_polynomial(&dispersion, k, p, &degree, &error), &error);
  push_list(L, p, degree + 1);
  return 1;
}

/* roots(model, dim, k) returns a list of { re=, im= }. */
static int roots(lua_State *L) {
  vp_dispersion dispersion;
  check_dispersion(L, &dispersion);
  double complex psi[VP_DISPERSION_DEGREE];
  int count;
  vp_error error;
  vpl_check(L, vp_dispersion_roots(&dispersion, luaL_checknumber(L, 3), psi, &count, &error),
            &error);
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    lua_createtable(L, 0, 2);
    set_field(L, "re", creal(psi[i]));
    set_field(L, "im", cimag(psi[i]));
    lua_rawseti(L, -2, i + 1);
  }
  return 1;
}

/* growth_rate(model, dim, k) returns a number for a number, and otherwise an array. */
static int growth_rate(lua_State *L) {
  const vp_model *model = vpl_check_model(L, 1);
  int dim = check_dim(L);
  vp_error error;
  if (lua_type(L, 3) == LUA_TNUMBER) {
    double k = lua_tonumber(L, 3), rate;
    vpl_check(L, vp_model_growth_rate(model, dim, 1, &k, &rate, &error), &error);
    lua_pushnumber(L, rate);
    return 1;
  }
  const vpl_array *k = vpl_check_array(L, 3, "model:growth_rate: k");
  vpl_array *rate = vpl_new_array(L, k->shape[0], k->shape[1]);
  vpl_check(L, vp_model_growth_rate(model, dim, k->count, k->values, rate->values, &error), &error);
  return 1;
}

/* analyse(model, dim) returns { k=, growth_rate=, frequency=, bands=, poles= }, and the leading
 * root of a uniform disturbance as re, im. */
static int analyse(lua_State *L) {
  vp_dispersion dispersion;
  check_dispersion(L, &dispersion);
  vp_stability stability;
  vp_error error;
  vpl_check(L, vp_stability_analyse(&dispersion, &stability, &error), &error);
  lua_createtable(L, 0, 8);
  set_field(L, "k", stability.k);
  set_field(L, "growth_rate", stability.growth_rate);
  set_field(L, "frequency", stability.frequency);
  push_list(L, stability.poles, stability.pole_count);
  lua_setfield(L, -2, "poles");
  lua_createtable(L, stability.band_count, 0);
  for (int i = 0; i < stability.band_count; i++) {
    push_list(L, stability.bands[i], 2);
    lua_rawseti(L, -2, i + 1);
  }
  lua_setfield(L, -2, "bands");
  lua_pushnumber(L, creal(dispersion.uniform_root));
  lua_pushnumber(L, cimag(dispersion.uniform_root));
  return 3;
}

/* steady_state(model) returns the value of each field. */
static int steady_state(lua_State *L) {
  double state[2];
  vp_error error;
  vpl_check(L, vp_steady_state(vpl_check_model(L, 1), NULL, state, &error), &error);
  lua_pushnumber(L, state[0]);
  lua_pushnumber(L, state[1]);
  return 2;
}

int vpl_open_stability(lua_State *L) {
  static const luaL_Reg functions[] = {{"polynomial", polynomial},     {"roots", roots},
                                       {"growth_rate", growth_rate},   {"analyse", analyse},
                                       {"steady_state", steady_state}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
