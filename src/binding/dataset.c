/* viscopat.core.dataset: numbers from any HDF5 file. No Lua call is made inside HDF5. */
#include "store/dataset.h"
#include "binding/binding.h"

/* shape(path [, name]) gives a dataset's extents, the slowest first. */
static int dataset_shape(lua_State *L) {
  vp_dataset dataset = {.path = luaL_checkstring(L, 1), .name = luaL_optstring(L, 2, NULL)};
  vp_error error;
  vpl_check(L, vp_dataset_read(&dataset, &error), &error);
  for (int axis = 0; axis < dataset.rank; axis++)
    lua_pushinteger(L, (lua_Integer)dataset.shape[axis]);
  return dataset.rank;
}

/* read(path, name, first, rows, array) fills the array with rows, counted from 0. */
static int dataset_read(lua_State *L) {
  vp_dataset dataset = {.path = luaL_checkstring(L, 1),
                        .name = luaL_optstring(L, 2, NULL),
                        .first = (size_t)luaL_checkinteger(L, 3),
                        .rows = (size_t)luaL_checkinteger(L, 4)};
  vpl_array *array = vpl_check_array(L, 5, "the values");
  dataset.count = array->count;
  dataset.values = array->values;
  vp_error error;
  vpl_check(L, vp_dataset_read(&dataset, &error), &error);
  return 0;
}

int vpl_open_dataset(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"shape", dataset_shape}, {"read", dataset_read}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
