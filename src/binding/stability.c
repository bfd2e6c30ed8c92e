/* viscopat.core.stability: the dispersion relation. Each function takes a model and the dimension
 * first. */
#include "stability/stability.h"
#include "binding/binding.h"
#include "stability/steady.h"

#include <stdlib.h>
#include <string.h>

/* The functions share the last relation that was made, which holds on to its model. */
typedef struct {
  vp_model *model;
  vp_dispersion *dispersion; /* apart, since Lua does not align long doubles */
} remembered;

static const vp_dispersion *check_dispersion(lua_State *L) {
  const vp_model *model = vpl_check_model(L, 1);
  const int dim = vpl_check_dim(L, 2);
  remembered *last = lua_touserdata(L, lua_upvalueindex(1));
  if (!last->dispersion && !(last->dispersion = calloc(1, sizeof *last->dispersion)))
    vpl_error(L, "out of memory");
  if (last->model != model || last->dispersion->linearised.dim != dim) {
    vp_model_free(last->model);
    last->model = NULL;
    vp_error error;
    vpl_check(L, vp_dispersion_init(model, dim, NULL, last->dispersion, &error), &error);
    last->model = vp_model_retain(model);
  }
  return last->dispersion;
}

static int forget(lua_State *L) {
  remembered *last = lua_touserdata(L, 1);
  vp_model_free(last->model);
  free(last->dispersion);
  *last = (remembered){0};
  return 0;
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
  const vp_dispersion *dispersion = check_dispersion(L);
  double k = luaL_checknumber(L, 3), p[VP_DISPERSION_DEGREE + 1];
  int degree;
  vp_error error;
  vpl_check(L, vp_dispersion_polynomial(dispersion, k, p, &degree, &error), &error);
  push_list(L, p, degree + 1);
  return 1;
}

/* roots(model, dim, k) returns a list of { re=, im= }. */
static int roots(lua_State *L) {
  const vp_dispersion *dispersion = check_dispersion(L);
  double complex psi[VP_DISPERSION_DEGREE];
  int count;
  vp_error error;
  vpl_check(L, vp_dispersion_roots(dispersion, luaL_checknumber(L, 3), psi, &count, &error),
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
  vp_error error;
  if (lua_type(L, 3) == LUA_TNUMBER) {
    double k = lua_tonumber(L, 3), rate;
    vpl_check(L, vp_dispersion_rates(check_dispersion(L), 1, &k, &rate, &error), &error);
    lua_pushnumber(L, rate + 0.0);
    return 1;
  }
  const vpl_array *k = vpl_check_array(L, 3, "model:growth_rate: k");
  vpl_array *rate = vpl_new_array(L, k->shape[0], k->shape[1]);
  vpl_check(L, vp_dispersion_rates(check_dispersion(L), k->count, k->values, rate->values, &error),
            &error);
  return 1;
}

static void push_state(lua_State *L, const vp_tissue *tissue, const double *state) {
  lua_createtable(L, 0, tissue->field_count);
  for (int i = 0; i < tissue->field_count; i++)
    set_field(L, tissue->fields[i].name, state[i]);
}

static void set_mode(lua_State *L, const char *key, vp_mode mode) {
  lua_createtable(L, 0, 3);
  set_field(L, "k", sqrt(mode.q));
  set_field(L, "rate", mode.rate);
  set_field(L, "frequency", mode.frequency);
  lua_setfield(L, -2, key);
}

static void set_flag(lua_State *L, const char *key, bool value) {
  lua_pushboolean(L, value);
  lua_setfield(L, -2, key);
}

/* analyse(model, dim, summit) returns { k=, growth_rate=, frequency=, bands=, poles=, passive= }
 * and { state=, scale=, corner=, uniform=, summit= }. The last two are modes, { k=, rate=,
 * frequency= }, and the summit is there only if it was asked for. */
static int analyse(lua_State *L) {
  const vp_dispersion *dispersion = check_dispersion(L);
  const bool wants_summit = lua_toboolean(L, 3);
  vp_stability stability;
  vp_error error;
  vpl_check(L, vp_stability_analyse(dispersion, &stability, &error), &error);
  /* All is read before Lua allocates, since a finalizer could ask for another relation. */
  const vp_mode uniform = vp_uniform_mode(dispersion);
  const vp_mode summit = wants_summit ? vp_stability_summit(dispersion, &stability) : uniform;
  const vp_linearised *l = &dispersion->linearised;
  const bool is_passive = l->is_passive, has_corner = l->has_corner;
  double state[VP_MAX_FIELDS];
  memcpy(state, l->state, sizeof state);
  lua_createtable(L, 0, 8);
  set_flag(L, "passive", is_passive);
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
  lua_createtable(L, 0, 4);
  push_state(L, vp_model_tissue(vpl_check_model(L, 1)), state);
  lua_setfield(L, -2, "state");
  set_field(L, "scale", stability.scale);
  set_flag(L, "corner", has_corner);
  set_mode(L, "uniform", uniform);
  if (wants_summit)
    set_mode(L, "summit", summit);
  return 2;
}

/* steady_state(model) returns a table by field. */
static int steady_state(lua_State *L) {
  const vp_model *model = vpl_check_model(L, 1);
  double state[VP_MAX_FIELDS];
  vp_error error;
  vpl_check(L, vp_steady_state(model, NULL, state, &error), &error);
  push_state(L, vp_model_tissue(model), state);
  return 1;
}

int vpl_open_stability(lua_State *L) {
  static const luaL_Reg functions[] = {{"polynomial", polynomial},     {"roots", roots},
                                       {"growth_rate", growth_rate},   {"analyse", analyse},
                                       {"steady_state", steady_state}, {NULL, NULL}};
  luaL_newlibtable(L, functions);
  remembered *last = lua_newuserdatauv(L, sizeof *last, 0);
  *last = (remembered){0};
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, forget);
  lua_setfield(L, -2, "__gc");
  lua_setmetatable(L, -2);
  luaL_setfuncs(L, functions, 1);
  return 1;
}
