/* viscopat.core.branch_file: writes a branch's file, whose datasets have a row for each point.
 * viscopat.core.store reads it. */
#include "base/error.h"
#include "binding/simulation.h"
#include "store/problem.h"

static const char writer_type[] = "viscopat.core.branch_file";

/* Small rows are stored together, up to this many numbers. */
enum { CHUNK = 256 };

static vp_file *writer(lua_State *L) {
  vp_file **file = (vp_file **)luaL_checkudata(L, 1, writer_type);
  if (!*file)
    vpl_error(L, "the branch's file is closed");
  return *file;
}

/* Leaves HDF5, and raises an error unless all was written. */
static int finish(lua_State *L, vp_hdf5_guard guard, const vp_file *file, bool written) {
  vp_error error;
  vp_status status = vp_file_check(file, &error);
  if (status == VP_OK && !written)
    status = vp_fail(&error, VP_IO, "cannot write %s: HDF5 failed", vp_file_path(file));
  vp_hdf5_leave(guard);
  vpl_check(L, status, &error);
  return 0;
}

/* create(path, simulation) begins a file with the attributes that say what the simulation solves.
 */
static int file_create(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  vp_file **file = (vp_file **)lua_newuserdatauv(L, sizeof(vp_file *), 0);
  *file = NULL;
  luaL_setmetatable(L, writer_type);
  vp_attributes list = {0};
  vp_error error;
  vp_status status = vp_problem_describe(&list, vpl_check_simulation(L, 2), &error);
  const vp_hdf5_guard guard = vp_hdf5_enter();
  if (status == VP_OK)
    status = vp_file_create(path, "branch", file, &error);
  if (status == VP_OK && !vp_attributes_write(&list, vp_file_id(*file)))
    status = vp_fail(&error, VP_IO, "cannot write %s: HDF5 failed", path);
  vp_hdf5_leave(guard);
  vp_attributes_free(&list);
  vpl_check(L, status, &error);
  return 1;
}

/* attribute(name, value), for a text or a number. */
static int writer_attribute(lua_State *L) {
  const char *name = luaL_checkstring(L, 2);
  const char *text = lua_type(L, 3) == LUA_TSTRING ? lua_tostring(L, 3) : NULL;
  const double number = text ? 0 : luaL_checknumber(L, 3);
  const vp_file *file = writer(L);
  const vp_hdf5_guard guard = vp_hdf5_enter();
  return finish(L, guard, file,
                text ? vp_hdf5_set_text(vp_file_id(file), name, text)
                     : vp_hdf5_set_number(vp_file_id(file), name, number));
}

/* list(name, array) writes a dataset that does not grow. */
static int writer_list(lua_State *L) {
  const char *name = luaL_checkstring(L, 2);
  const vpl_array *array = vpl_check_array(L, 3, name);
  const vp_file *file = writer(L);
  const vp_hdf5_guard guard = vp_hdf5_enter();
  const hid_t dataset = vp_hdf5_create_list(vp_file_id(file), name, array->count, array->values);
  vp_hdf5_close(dataset);
  return finish(L, guard, file, dataset >= 0);
}

static bool append(hid_t file, const char *name, int rank, const hsize_t *chunk,
                   const double *values) {
  const hid_t dataset = H5Lexists(file, name, H5P_DEFAULT) > 0
                            ? H5Dopen2(file, name, H5P_DEFAULT)
                            : vp_hdf5_create_rows(file, name, rank, chunk);
  hsize_t shape[VP_HDF5_MAX_RANK];
  bool fits = vp_hdf5_shape(dataset, shape) == rank;
  for (int axis = 1; axis < rank && fits; axis++)
    fits = shape[axis] == chunk[axis];
  fits = fits && vp_hdf5_append_rows(dataset, 1, values);
  vp_hdf5_close(dataset);
  return fits;
}

/* append(name, row), for a number or an array. The first row makes the dataset. */
static int writer_append(lua_State *L) {
  const char *name = luaL_checkstring(L, 2);
  const vpl_array *array = vpl_test_array(L, 3);
  const double number = array ? 0 : luaL_checknumber(L, 3);
  hsize_t chunk[VP_HDF5_MAX_RANK] = {array ? 1 + CHUNK / (array->count + 1) : CHUNK};
  int rank = 1;
  for (int axis = 1; array && axis >= 0; axis--)
    if (array->shape[axis] > 0)
      chunk[rank++] = array->shape[axis];
  const vp_file *file = writer(L);
  const vp_hdf5_guard guard = vp_hdf5_enter();
  return finish(L, guard, file,
                append(vp_file_id(file), name, rank, chunk, array ? array->values : &number));
}

/* commit(more) returns where an earlier output was moved, if there was one. */
static int writer_commit(lua_State *L) {
  vp_file *file = writer(L);
  vp_error error;
  const vp_hdf5_guard guard = vp_hdf5_enter();
  const vp_status status = vp_file_commit(file, lua_toboolean(L, 2), &error);
  vp_hdf5_leave(guard);
  vpl_check(L, status, &error);
  lua_pushstring(L, vp_file_previous(file));
  return 1;
}

static int writer_close(lua_State *L) {
  vp_file **file = (vp_file **)luaL_checkudata(L, 1, writer_type);
  const vp_hdf5_guard guard = vp_hdf5_enter();
  vp_file_close(*file);
  vp_hdf5_leave(guard);
  *file = NULL;
  return 0;
}

int vpl_open_branch_file(lua_State *L) {
  static const luaL_Reg methods[] = {{"attribute", writer_attribute}, {"list", writer_list},
                                     {"append", writer_append},       {"commit", writer_commit},
                                     {"close", writer_close},         {NULL, NULL}};
  static const luaL_Reg functions[] = {{"create", file_create}, {NULL, NULL}};
  luaL_newmetatable(L, writer_type);
  luaL_newlib(L, methods);
  lua_setfield(L, -2, "__index");
  lua_pushcfunction(L, writer_close);
  lua_setfield(L, -2, "__gc");
  lua_pushcfunction(L, writer_close);
  lua_setfield(L, -2, "__close");
  luaL_newlib(L, functions);
  return 1;
}
