/* The handle of a simulation, for the bindings that take one. */
#ifndef VP_BINDING_SIMULATION_H
#define VP_BINDING_SIMULATION_H

#include "binding/binding.h"
#include "store/file.h"

/* The open simulation behind the handle at `index`, or an error. A finalizer may close it, so ask
 * again after anything that lets Lua allocate. */
vp_simulation *vpl_check_simulation(lua_State *L, int index);

/* The same for a saved run's reader. */
vp_file *vpl_check_reader(lua_State *L, int index);

/* The options in the table at index 1. What they point to is left on the stack. */
vp_simulation_options vpl_read_options(lua_State *L);

/* Pushes each name and value of the table or nil at `index`, and returns how many pairs. */
size_t vpl_push_members(lua_State *L, int index, size_t most);

#endif
