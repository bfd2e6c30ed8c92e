/* What the bindings share.
 *
 * A file that defines `int vpl_open_NAME(lua_State *L)` is the private module
 * "viscopat.core.NAME". These modules are thin: the Lua layer reads options and words the errors.
 * They still check every argument, since a script can reach them. */
#ifndef VP_BINDING_BINDING_H
#define VP_BINDING_BINDING_H

#include "viscopat.h"

#include <lauxlib.h>
#include <lua.h>

/* Raises "script:line: message", at the innermost line that is not viscopat's own. The format is
 * printf's. */
_Noreturn void vpl_error(lua_State *L, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Raises the error's message unless `status` is VP_OK. */
void vpl_check(lua_State *L, vp_status status, const vp_error *error);

/* The argument at `index`, which must be 1 or 2. */
int vpl_check_dim(lua_State *L, int index);

/* Sets a key of the table on top of the stack. */
void vpl_set_number(lua_State *L, const char *key, double value);

/* Doubles inside a userdata. `shape` is {count, 0} in 1D and {nx, ny} in 2D, x fastest. */
typedef struct {
  size_t count;
  size_t shape[2];
  double values[];
} vpl_array;

/* Pushes an array of zeros; `ny` is 0 in 1D. */
vpl_array *vpl_new_array(lua_State *L, size_t nx, size_t ny);

/* The array at `index`, or NULL. */
vpl_array *vpl_test_array(lua_State *L, int index);

/* The array at `index`. A Lua list there is replaced by an array; anything else is an error about
 * `name`. */
vpl_array *vpl_check_array(lua_State *L, int index, const char *name);

/* The object at `index`, or an error. Lua owns it. */
const vp_law *vpl_check_law(lua_State *L, int index);
const vp_model *vpl_check_model(lua_State *L, int index);

#endif
