/* viscopat.core.store: writing and reading a run's file. No Lua call is made inside HDF5. */
#include "binding/simulation.h"
#include "store/layout.h"
#include "store/output.h"
#include "store/problem.h"

#include <string.h>
#include <sys/stat.h>

static const char attributes_type[] = "viscopat.core.attributes";
static const char writer_type[] = "viscopat.core.writer";
static const char reader_type[] = "viscopat.core.reader";

/* Pushes a userdata of zeros. */
static void *new_object(lua_State *L, size_t size, const char *type) {
  void *object = memset(lua_newuserdatauv(L, size, 0), 0, size);
  luaL_setmetatable(L, type);
  return object;
}

/* ---- Attributes ---- */

static int attributes_free(lua_State *L) {
  vp_attributes_free(luaL_checkudata(L, 1, attributes_type));
  return 0;
}

static void push_attribute(lua_State *L, const vp_attribute *item) {
  const double *numbers = item->value;
  if (item->type == VP_TEXT)
    lua_pushstring(L, item->value);
  else if (item->type == VP_INTEGER)
    lua_pushinteger(L, *(const int64_t *)item->value);
  else if (item->type == VP_NUMBER)
    lua_pushnumber(L, *numbers);
  else {
    lua_newtable(L);
    for (size_t i = 0; i < item->size / sizeof *numbers; i++) {
      lua_pushnumber(L, numbers[i]);
      lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
  }
}

static int push_attributes(lua_State *L, const vp_attributes *list) {
  lua_newtable(L);
  for (size_t i = 0; i < list->count; i++) {
    push_attribute(L, &list->items[i]);
    lua_setfield(L, -2, list->items[i].name);
  }
  return 1;
}

/* describe(simulation) gives the attributes that its file would have. */
static int store_describe(lua_State *L) {
  lua_settop(L, 1);
  vp_attributes *list = new_object(L, sizeof *list, attributes_type);
  vp_error error;
  vpl_check(L, vp_problem_describe(list, vpl_check_simulation(L, 1), &error), &error);
  return push_attributes(L, list);
}

/* ---- Writers ---- */

typedef vp_status output_saver(vp_output *, const vp_simulation *, vp_error *);

/* begin(path, simulation [, derived]), the last being a list of names. */
static int store_begin(lua_State *L) {
  lua_settop(L, 3);
  const char *path = luaL_checkstring(L, 1), *names[VP_MOST_SERIES + 1] = {NULL};
  luaL_checkstack(L, VP_MOST_SERIES + LUA_MINSTACK, NULL);
  for (int i = 0; lua_istable(L, 3) && i < VP_MOST_SERIES && lua_rawgeti(L, 3, i + 1) != LUA_TNIL;
       i++)
    names[i] = luaL_checkstring(L, -1);
  vp_output **output = (vp_output **)new_object(L, sizeof(vp_output *), writer_type);
  const char *const *derived = lua_istable(L, 3) ? names : NULL;
  vp_error error;
  vpl_check(L, vp_output_begin(path, vpl_check_simulation(L, 2), derived, output, &error), &error);
  return 1;
}

static int store_reopen(lua_State *L) {
  lua_settop(L, 2);
  const char *path = luaL_checkstring(L, 1);
  vp_output **output = (vp_output **)new_object(L, sizeof(vp_output *), writer_type);
  vp_error error;
  vpl_check(L, vp_output_reopen(path, vpl_check_simulation(L, 2), output, &error), &error);
  return 1;
}

static vp_output *check_writer(lua_State *L) {
  vp_output **output = (vp_output **)luaL_checkudata(L, 1, writer_type);
  if (!*output)
    vpl_error(L, "the output file is closed");
  return *output;
}

static int save_with(lua_State *L, output_saver *save) {
  vp_error error;
  vpl_check(L, save(check_writer(L), vpl_check_simulation(L, 2), &error), &error);
  return 0;
}

static int writer_append(lua_State *L) {
  return save_with(L, vp_output_append);
}

static int writer_checkpoint(lua_State *L) {
  return save_with(L, vp_output_checkpoint);
}

/* annotate(name, value), for a text or a number. */
static int writer_annotate(lua_State *L) {
  const char *name = luaL_checkstring(L, 2);
  vp_output *output = check_writer(L);
  vp_attributes list = {0};
  if (lua_type(L, 3) == LUA_TSTRING)
    vp_attributes_add_text(&list, name, lua_tostring(L, 3));
  else if (lua_isinteger(L, 3))
    vp_attributes_add_integer(&list, name, lua_tointeger(L, 3));
  else
    vp_attributes_add_number(&list, name, luaL_checknumber(L, 3));
  vp_error error;
  vp_status status = vp_output_annotate(output, &list, &error);
  vp_attributes_free(&list);
  vpl_check(L, status, &error);
  return 0;
}

static int writer_add_stop(lua_State *L) {
  double t = luaL_checknumber(L, 2);
  double tolerance = luaL_checknumber(L, 3);
  vp_error error;
  vpl_check(L, vp_output_add_stop(check_writer(L), t, tolerance, &error), &error);
  return 0;
}

static int writer_commit(lua_State *L) {
  vp_error error;
  vpl_check(L, vp_output_commit(check_writer(L), lua_toboolean(L, 2), &error), &error);
  return 0;
}

static int writer_previous(lua_State *L) {
  lua_pushstring(L, vp_output_previous(check_writer(L)));
  return 1;
}

static int writer_close(lua_State *L) {
  vp_output **output = (vp_output **)luaL_checkudata(L, 1, writer_type);
  vp_output_free(*output);
  *output = NULL;
  return 0;
}

/* ---- Readers ---- */

enum { OPEN_FILE_KILOBYTES = 512 };

/* has_contents(path), without opening it. */
static int store_has_contents(lua_State *L) {
  struct stat status;
  lua_pushboolean(L, stat(luaL_checkstring(L, 1), &status) == 0 && status.st_size > 0);
  return 1;
}

static int store_open(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  /* Files that the script has dropped hold descriptors, and memory that Lua cannot see. */
  lua_gc(L, LUA_GCSTEP, OPEN_FILE_KILOBYTES);
  vp_file **file = (vp_file **)new_object(L, sizeof(vp_file *), reader_type);
  vp_error error;
  vp_hdf5_guard guard = vp_hdf5_enter();
  vp_status status = vp_file_open(path, file, &error);
  vp_hdf5_leave(guard);
  vpl_check(L, status, &error);
  return 1;
}

vp_file *vpl_check_reader(lua_State *L, int index) {
  vp_file **file = (vp_file **)luaL_checkudata(L, index, reader_type);
  if (!*file)
    vpl_error(L, "the saved run is closed");
  return *file;
}

static void read_with(lua_State *L, bool (*read)(hid_t, void *), void *context) {
  vp_file *file = vpl_check_reader(L, 1);
  vp_error error;
  vp_hdf5_guard guard = vp_hdf5_enter();
  vp_status status = vp_file_read(file, read, context, &error);
  vp_hdf5_leave(guard);
  vpl_check(L, status, &error);
}

static bool read_attributes(hid_t file, void *list) {
  return vp_attributes_read(list, file);
}

static int reader_attributes(lua_State *L) {
  vp_attributes *list = new_object(L, sizeof *list, attributes_type);
  read_with(L, read_attributes, list);
  return push_attributes(L, list);
}

typedef struct {
  const char *name;
  int rank; /* 0 if there is no such dataset */
  hsize_t shape[VP_HDF5_MAX_RANK];
  size_t first, rows;
  vpl_array *array;
} request;

static bool read_shape(hid_t file, void *context) {
  request *r = context;
  r->rank = 0;
  if (H5Lexists(file, r->name, H5P_DEFAULT) <= 0)
    return true;
  hid_t dataset = H5Dopen2(file, r->name, H5P_DEFAULT);
  r->rank = vp_hdf5_shape(dataset, r->shape);
  vp_hdf5_close(dataset);
  return r->rank > 0;
}

/* shape(name) gives a dataset's extents, the slowest first; nothing if it is absent. */
static int reader_shape(lua_State *L) {
  request r = {.name = luaL_checkstring(L, 2)};
  read_with(L, read_shape, &r);
  for (int axis = 0; axis < r.rank; axis++)
    lua_pushinteger(L, (lua_Integer)r.shape[axis]);
  return r.rank;
}

static bool read_rows(hid_t file, void *context) {
  const request *r = context;
  hid_t dataset = H5Dopen2(file, r->name, H5P_DEFAULT);
  bool done = vp_hdf5_read_rows(dataset, r->first, r->rows, r->array->count, r->array->values);
  vp_hdf5_close(dataset);
  return done;
}

static size_t check_size(lua_State *L, int index) {
  lua_Integer size = luaL_checkinteger(L, index);
  luaL_argcheck(L, size >= 0, index, "negative");
  return (size_t)size;
}

/* read(name, first, rows, nx, ny) gives rows, counted from 0, as an array of that shape. */
static int reader_read(lua_State *L) {
  request r = {.name = luaL_checkstring(L, 2), .first = check_size(L, 3), .rows = check_size(L, 4)};
  r.array = vpl_new_array(L, check_size(L, 5), check_size(L, 6));
  if (r.rows > 0)
    read_with(L, read_rows, &r);
  return 1;
}

/* differences(simulation) says how the file's problem differs from it; "" if it does not. */
static int reader_differences(lua_State *L) {
  lua_settop(L, 2);
  vp_attributes *list = new_object(L, sizeof *list, attributes_type);
  read_with(L, read_attributes, list);
  vp_differences found;
  vp_error error;
  const vp_simulation *simulation = vpl_check_simulation(L, 2);
  vpl_check(L, vp_problem_compare(list, simulation, VP_SAME_PROBLEM, &found, &error), &error);
  lua_pushstring(L, found.text);
  return 1;
}

static int reader_is_live(lua_State *L) {
  lua_pushboolean(L, vp_file_is_live(vpl_check_reader(L, 1)));
  return 1;
}

static int reader_close(lua_State *L) {
  vp_file **file = (vp_file **)luaL_checkudata(L, 1, reader_type);
  if (*file) {
    vp_hdf5_guard guard = vp_hdf5_enter();
    vp_file_close(*file);
    vp_hdf5_leave(guard);
    *file = NULL;
  }
  return 0;
}

/* ---- The module ---- */

static void declare_type(lua_State *L, const char *type, const luaL_Reg *methods) {
  luaL_newmetatable(L, type);
  luaL_setfuncs(L, methods, 0);
  lua_pushvalue(L, -1);
  lua_setfield(L, -2, "__index");
  lua_pop(L, 1);
}

int vpl_open_store(lua_State *L) {
  static const luaL_Reg attributes[] = {{"__gc", attributes_free}, {NULL, NULL}};
  static const luaL_Reg writer[] = {
      {"append", writer_append},
      {"checkpoint", writer_checkpoint},
      {"annotate", writer_annotate},
      {"add_stop", writer_add_stop},
      {"commit", writer_commit},
      {"previous", writer_previous},
      {"close", writer_close},
      {"__gc", writer_close},
      {NULL, NULL},
  };
  static const luaL_Reg reader[] = {
      {"attributes", reader_attributes},
      {"shape", reader_shape},
      {"read", reader_read},
      {"differences", reader_differences},
      {"is_live", reader_is_live},
      {"close", reader_close},
      {"__gc", reader_close},
      {NULL, NULL},
  };
  static const luaL_Reg functions[] = {
      {"describe", store_describe},
      {"begin", store_begin},
      {"reopen", store_reopen},
      {"open", store_open},
      {"has_contents", store_has_contents},
      {NULL, NULL},
  };
  declare_type(L, attributes_type, attributes);
  declare_type(L, writer_type, writer);
  declare_type(L, reader_type, reader);
  luaL_newlib(L, functions);
  return 1;
}
