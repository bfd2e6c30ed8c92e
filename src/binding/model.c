/* viscopat.core.model: models. viscopat.model adds the methods to `metatable`. */
#include "tissue/model.h"
#include "binding/binding.h"

#include <math.h>

static const char *const MODEL = "viscopat.model";
static const char *const EXPRESSION = "viscopat.expression";

/* As vp_xop. */
static const char *const op_names[] = {"number", "n",    "rho", "neg", "exp", "log",
                                       "sqrt",   "tanh", "abs", "add", "sub", "mul",
                                       "div",    "pow",  "min", "max", NULL};

const vp_model *vp_lua_tomodel(lua_State *L, int index) {
  vp_model **model = luaL_testudata(L, index, MODEL);
  return model ? *model : NULL;
}

const vp_model *vpl_check_model(lua_State *L, int index) {
  const vp_model *model = vp_lua_tomodel(L, index);
  if (!model)
    vpl_error(L, "expected a model, got %s (a method takes a colon: model:name())",
              luaL_typename(L, index));
  return model;
}

/* Pushes an empty handle of this kind. */
static void *new_handle(lua_State *L, const char *kind) {
  void **handle = lua_newuserdatauv(L, sizeof *handle, 0);
  *handle = NULL;
  luaL_setmetatable(L, kind);
  return handle;
}

static int free_model(lua_State *L) {
  vp_model **model = luaL_checkudata(L, 1, MODEL);
  vp_model_free(*model);
  *model = NULL;
  return 0;
}

static int free_expression(lua_State *L) {
  vp_expression **expression = luaL_checkudata(L, 1, EXPRESSION);
  vp_expression_free(*expression);
  *expression = NULL;
  return 0;
}

/* The position, from 1, in a field of the table on top; -1 for anything else. */
static int read_operand(lua_State *L, const char *key) {
  lua_getfield(L, -1, key);
  lua_Integer position = lua_tointeger(L, -1);
  lua_pop(L, 1);
  return position >= 1 && position <= VP_MAX_NODES ? (int)position - 1 : -1;
}

/* expression({ { op=, a=, b=, number= }, ... }, text) */
static int new_expression(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  const char *text = luaL_checkstring(L, 2);
  size_t count = lua_rawlen(L, 1);
  luaL_argcheck(L, count <= VP_MAX_NODES, 1, "too many nodes");
  vp_expression_node nodes[VP_MAX_NODES];
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, 1, (lua_Integer)i + 1);
    nodes[i] = (vp_expression_node){.a = read_operand(L, "a"), .b = read_operand(L, "b")};
    lua_getfield(L, -1, "op");
    nodes[i].op = (vp_xop)luaL_checkoption(L, lua_gettop(L), NULL, op_names);
    lua_getfield(L, -2, "number");
    nodes[i].number = lua_tonumber(L, -1);
    lua_pop(L, 3);
  }
  vp_error error;
  vpl_check(L, vp_expression_create(count, nodes, text, new_handle(L, EXPRESSION), &error), &error);
  return 1;
}

/* new(law, numbers [, traction, proliferation, turnover]), the last three being expressions. */
static int new_model(lua_State *L) {
  lua_settop(L, 2 + VP_TERM_COUNT);
  luaL_checktype(L, 2, LUA_TTABLE);
  vp_parameter parameters[VP_PARAMETER_COUNT];
  for (int i = 0; i < VP_PARAMETER_COUNT; i++) {
    const char *name = vp_parameter_table[i].name;
    bool is_number = lua_getfield(L, 2, name) == LUA_TNUMBER;
    parameters[i] = (vp_parameter){name, is_number ? lua_tonumber(L, -1) : NAN};
    lua_pop(L, 1);
  }
  vp_model **model = new_handle(L, MODEL);
  vp_expression *terms[VP_TERM_COUNT] = {NULL};
  for (int term = 0; term < VP_TERM_COUNT; term++)
    if (lua_toboolean(L, 3 + term))
      terms[term] = *(vp_expression **)luaL_checkudata(L, 3 + term, EXPRESSION);
  vp_error error;
  vp_model *plain;
  vp_status status =
      vp_model_create(vpl_check_law(L, 1), VP_PARAMETER_COUNT, parameters, &plain, &error);
  if (status == VP_OK)
    status = vp_model_with_terms(plain, terms, model, &error);
  vp_model_free(plain);
  vpl_check(L, status, &error);
  return 1;
}

/* term(model, position, n, rho) returns arrays of the value and its derivatives by n and rho. */
static int evaluate_term(lua_State *L) {
  lua_Integer position = luaL_checkinteger(L, 2);
  luaL_argcheck(L, position >= 1 && position <= VP_TERM_COUNT, 2, "no such term");
  const vpl_array *n = vpl_check_array(L, 3, "n"), *rho = vpl_check_array(L, 4, "rho");
  if (n->count != rho->count)
    vpl_error(L, "model:term: n has %zu values, but rho has %zu", n->count, rho->count);
  double *results[3];
  for (int k = 0; k < 3; k++)
    results[k] = vpl_new_array(L, n->shape[0], n->shape[1])->values;
  vp_model_term(vpl_check_model(L, 1), (vp_term)(position - 1), n->count, n->values, rho->values,
                results[0], results[1], results[2]);
  return 3;
}

static void set_number(lua_State *L, const char *key, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, key);
}

/* A list of { name=, default= }, each with its range as viscopat.check takes it. */
static void push_parameters(lua_State *L) {
  lua_newtable(L);
  for (int i = 0; i < VP_PARAMETER_COUNT; i++) {
    const vp_parameter_info *info = &vp_parameter_table[i];
    lua_newtable(L);
    lua_pushstring(L, info->name);
    lua_setfield(L, -2, "name");
    set_number(L, "default", info->fallback);
    set_number(L, info->low_open ? "above" : "min", info->low);
    if (isfinite(info->high))
      set_number(L, info->high_open ? "below" : "max", info->high);
    lua_rawseti(L, -2, i + 1);
  }
}

static void push_term_names(lua_State *L) {
  lua_newtable(L);
  for (int term = 0; term < VP_TERM_COUNT; term++) {
    lua_pushstring(L, vp_term_names[term]);
    lua_rawseti(L, -2, term + 1);
  }
}

static void push_metatable(lua_State *L, const char *kind, lua_CFunction release) {
  luaL_newmetatable(L, kind);
  lua_pushcfunction(L, release);
  lua_setfield(L, -2, "__gc");
  lua_pushstring(L, kind);
  lua_setfield(L, -2, "__metatable");
}

int vpl_open_model(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"expression", new_expression}, {"new", new_model}, {"term", evaluate_term}, {NULL, NULL}};
  push_metatable(L, EXPRESSION, free_expression);
  luaL_newlib(L, functions);
  push_metatable(L, MODEL, free_model);
  lua_setfield(L, -2, "metatable");
  push_parameters(L);
  lua_setfield(L, -2, "parameters");
  push_term_names(L);
  lua_setfield(L, -2, "terms");
  set_number(L, "max_nodes", VP_MAX_NODES);
  return 1;
}
