/* viscopat.core.model: models. viscopat.model adds the methods to `metatable`. */
#include "binding/binding.h"
#include "tissue/equations.h"

#include <math.h>

static const char *const MODEL = "viscopat.model";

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

static vp_model **push_empty(lua_State *L) {
  vp_model **model = lua_newuserdatauv(L, sizeof(vp_model *), 0);
  *model = NULL;
  luaL_setmetatable(L, MODEL);
  return model;
}

static int free_model(lua_State *L) {
  vp_model **model = luaL_checkudata(L, 1, MODEL);
  vp_model_free(*model);
  *model = NULL;
  return 0;
}

/* A string, which lasts as long as the table at `index` does, or NULL. */
static const char *text_at(lua_State *L, int index, const char *key) {
  lua_pushstring(L, key);
  const char *text = lua_rawget(L, index) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
  lua_pop(L, 1);
  return text;
}

static double number_at(lua_State *L, int index, const char *key) {
  const double number = lua_getfield(L, index, key) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
  lua_pop(L, 1);
  return number;
}

static bool flag_at(lua_State *L, int index, const char *key) {
  lua_getfield(L, index, key);
  const bool flag = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return flag;
}

/* paper(law, numbers, terms, texts): the last two hold the script's terms by name. */
static int new_paper(lua_State *L) {
  for (int i = 2; i <= 4; i++)
    luaL_checktype(L, i, LUA_TTABLE);
  vp_parameter parameters[VP_PARAMETER_COUNT];
  for (int i = 0; i < VP_PARAMETER_COUNT; i++) {
    const char *name = vp_parameter_table[i].name;
    parameters[i] = (vp_parameter){name, number_at(L, 2, name)};
  }
  const char *terms[VP_TERM_COUNT], *texts[VP_TERM_COUNT];
  for (int i = 0; i < VP_TERM_COUNT; i++) {
    terms[i] = text_at(L, 3, vp_term_names[i]);
    texts[i] = text_at(L, 4, vp_term_names[i]);
  }
  vp_error error;
  vpl_check(L,
            vp_paper_create(vpl_check_law(L, 1), VP_PARAMETER_COUNT, parameters, terms, texts,
                            push_empty(L), &error),
            &error);
  return 1;
}

/* Reads the list of tables under `key` into an array. It stays on the stack, as does all that
 * `read` pushes. */
static void *read_list(lua_State *L, int index, const char *key, size_t size, size_t *count,
                       void (*read)(lua_State *L, int index, void *item)) {
  luaL_checkstack(L, 8, "too many terms");
  luaL_argcheck(L, lua_getfield(L, index, key) == LUA_TTABLE, 1, "expected a list");
  const int list = lua_gettop(L);
  *count = lua_rawlen(L, list);
  luaL_argcheck(L, *count < LUAI_MAXSTACK, 1, "a list is too long");
  char *items = lua_newuserdatauv(L, *count * size, 0);
  for (size_t i = 0; i < *count; i++) {
    luaL_checkstack(L, 8, "too many terms");
    luaL_argcheck(L, lua_rawgeti(L, list, (lua_Integer)i + 1) == LUA_TTABLE, 1, "expected a table");
    read(L, lua_gettop(L), items + i * size);
  }
  return items;
}

static void read_parameter(lua_State *L, int index, void *item) {
  *(vp_parameter *)item = (vp_parameter){text_at(L, index, "name"), number_at(L, index, "value")};
}

static void read_taxis(lua_State *L, int index, void *item) {
  *(vp_named_term *)item = (vp_named_term){text_at(L, index, "name"), text_at(L, index, "value")};
}

static void read_field(lua_State *L, int index, void *item) {
  vp_tissue_field *field = item;
  *field = (vp_tissue_field){.name = text_at(L, index, "name"),
                             .uniform = text_at(L, index, "uniform"),
                             .diffusion = text_at(L, index, "diffusion"),
                             .long_range_diffusion = text_at(L, index, "long_range_diffusion"),
                             .source = text_at(L, index, "source"),
                             .not_carried = !flag_at(L, index, "carried"),
                             .is_signed = flag_at(L, index, "signed")};
  field->taxis =
      read_list(L, index, "taxis", sizeof(vp_named_term), &field->taxis_count, read_taxis);
  field->long_range_taxis = read_list(L, index, "long_range_taxis", sizeof(vp_named_term),
                                      &field->long_range_taxis_count, read_taxis);
}

/* tissue(options, label [, law]): `options` mirrors vp_tissue_options, with { name=, value= } for a
 * parameter or a taxis. An error begins with the label. */
static int new_tissue(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  const char *label = luaL_checkstring(L, 2);
  vp_tissue_options options = {.law = lua_isnoneornil(L, 3) ? NULL : vpl_check_law(L, 3),
                               .nu = text_at(L, 1, "nu"),
                               .active_stress = text_at(L, 1, "active_stress"),
                               .tether = text_at(L, 1, "tether"),
                               .drag = text_at(L, 1, "drag"),
                               .force = {text_at(L, 1, "force_x"), text_at(L, 1, "force_y")}};
  options.fields =
      read_list(L, 1, "fields", sizeof(vp_tissue_field), &options.field_count, read_field);
  options.parameters =
      read_list(L, 1, "parameters", sizeof(vp_parameter), &options.parameter_count, read_parameter);
  const vp_tissue_extras extras = {.anchor = text_at(L, 1, "anchor")};
  vp_error error;
  if (vp_tissue_build(&options, &extras, push_empty(L), &error) != VP_OK)
    vpl_error(L, "%s: %s", label, error.message);
  return 1;
}

/* with(model, numbers, label): the same equations, with every parameter's value by name. */
static int with_values(lua_State *L) {
  const vp_model *model = vpl_check_model(L, 1);
  luaL_checktype(L, 2, LUA_TTABLE);
  const char *label = luaL_checkstring(L, 3);
  const vp_tissue *tissue = vp_model_tissue(model);
  double values[VP_MAX_PARAMETERS];
  for (int i = 0; i < tissue->parameter_count; i++)
    values[i] = number_at(L, 2, tissue->parameter_names[i]);
  vp_error error;
  if (vp_model_with_values(model, values, push_empty(L), &error) != VP_OK)
    vpl_error(L, "%s: %s", label, error.message);
  return 1;
}

/* term(model, position, n, rho) returns arrays of the value and its derivatives by n and rho. */
static int evaluate_term(lua_State *L) {
  lua_Integer position = luaL_checkinteger(L, 2);
  luaL_argcheck(L, position >= 1 && position <= VP_TERM_COUNT, 2, "no such term");
  luaL_argcheck(L, vp_model_tissue(vpl_check_model(L, 1))->is_paper, 1, "not a vp.model");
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

/* A list of { name=, default= }, each with its range as viscopat.check takes it. */
static void push_parameters(lua_State *L) {
  lua_newtable(L);
  for (int i = 0; i < VP_PARAMETER_COUNT; i++) {
    const vp_parameter_info *info = &vp_parameter_table[i];
    lua_newtable(L);
    lua_pushstring(L, info->name);
    lua_setfield(L, -2, "name");
    vpl_set_number(L, "default", info->fallback);
    vpl_set_number(L, info->low_open ? "above" : "min", info->low);
    if (isfinite(info->high))
      vpl_set_number(L, info->high_open ? "below" : "max", info->high);
    lua_rawseti(L, -2, i + 1);
  }
}

static void push_per_term(lua_State *L, const char *const texts[VP_TERM_COUNT]) {
  lua_newtable(L);
  for (int term = 0; term < VP_TERM_COUNT; term++) {
    lua_pushstring(L, texts[term]);
    lua_rawseti(L, -2, term + 1);
  }
}

static void push_metatable(lua_State *L) {
  luaL_newmetatable(L, MODEL);
  lua_pushcfunction(L, free_model);
  lua_setfield(L, -2, "__gc");
  lua_pushstring(L, MODEL);
  lua_setfield(L, -2, "__metatable");
}

int vpl_open_model(lua_State *L) {
  static const luaL_Reg functions[] = {{"paper", new_paper},
                                       {"tissue", new_tissue},
                                       {"with", with_values},

                                       {"term", evaluate_term},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  push_metatable(L);
  lua_setfield(L, -2, "metatable");
  push_parameters(L);
  lua_setfield(L, -2, "parameters");
  push_per_term(L, vp_term_names);
  lua_setfield(L, -2, "terms");
  push_per_term(L, vp_built_in_terms);
  lua_setfield(L, -2, "built_in");
  return 1;
}
