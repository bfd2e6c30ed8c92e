/* viscopat.core.onset: how growing waves act on one another. */
#include "analysis/onset.h"
#include "binding/binding.h"
#include "tissue/tissue.h"

#include <math.h>

static void set_complex(lua_State *L, const char *key, double complex value) {
  lua_createtable(L, 0, 2);
  lua_pushnumber(L, creal(value));
  lua_setfield(L, -2, "re");
  lua_pushnumber(L, cimag(value));
  lua_setfield(L, -2, "im");
  lua_setfield(L, -2, key);
}

/* meet(model, dim, field, k, re, im, cosine...) returns a { pair=, triple= } for each cosine, in a
 * list that also has `root`; or nil and the reason. */
static int meet(lua_State *L) {
  const vp_model *model = vpl_check_model(L, 1);
  const lua_Integer dim = luaL_checkinteger(L, 2);
  luaL_argcheck(L, dim == 1 || dim == 2, 2, "dim must be 1 or 2");
  vp_waves waves = {.dim = (int)dim,
                    .field = vp_tissue_find(vp_model_tissue(model), luaL_checkstring(L, 3)),
                    .k = luaL_checknumber(L, 4),
                    .root = luaL_checknumber(L, 5) + I * luaL_checknumber(L, 6),
                    .count = lua_gettop(L) - 6};
  luaL_argcheck(L, waves.field >= 0, 3, "no such field");
  luaL_argcheck(L, waves.count <= VP_MAX_MEETINGS, 7, "too many cosines");
  for (int i = 0; i < waves.count; i++) {
    const double size = fabs(waves.meetings[i].cosine = luaL_checknumber(L, 7 + i));
    luaL_argcheck(L, size == 1 || (dim == 2 && size < 1), 7 + i, "no such angle");
  }
  vp_error error;
  vpl_check(L, vp_waves_meet(model, &waves, &error), &error);
  if (waves.obstacle[0]) {
    lua_pushnil(L);
    lua_pushstring(L, waves.obstacle);
    return 2;
  }
  lua_createtable(L, waves.count, 1);
  set_complex(L, "root", waves.root);
  for (int i = 0; i < waves.count; i++) {
    lua_createtable(L, 0, 2);
    set_complex(L, "pair", waves.meetings[i].pair);
    set_complex(L, "triple", waves.meetings[i].triple);
    lua_rawseti(L, -2, i + 1);
  }
  return 1;
}

static bool is_only_carried(const vp_tissue *tissue, const vp_species *field) {
  bool only = tissue->law && field->carried && field->source == VP_ZERO &&
              field->diffusion == VP_ZERO && field->long_range_diffusion == VP_ZERO;
  for (int b = 0; b < tissue->field_count; b++)
    only = only && field->taxis[b] == VP_ZERO && field->long_range_taxis[b] == VP_ZERO;
  return only;
}

/* fields(model) returns the main field's name, and a table of whether each is only carried. */
static int fields(lua_State *L) {
  const vp_tissue *tissue = vp_model_tissue(vpl_check_model(L, 1));
  lua_pushstring(L, tissue->fields[vp_tissue_main_field(tissue)].name);
  lua_createtable(L, 0, tissue->field_count);
  for (int i = 0; i < tissue->field_count; i++) {
    lua_pushboolean(L, is_only_carried(tissue, &tissue->fields[i]));
    lua_setfield(L, -2, tissue->fields[i].name);
  }
  return 2;
}

int vpl_open_onset(lua_State *L) {
  static const luaL_Reg functions[] = {{"meet", meet}, {"fields", fields}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
