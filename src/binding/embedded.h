/* The modules that are built in. The build writes these tables; each ends with a NULL name. */
#ifndef VP_BINDING_EMBEDDED_H
#define VP_BINDING_EMBEDDED_H

#include <lauxlib.h>

typedef struct {
  const char *name;
  const char *chunk_name;
  const char *text;
  size_t size;
} vpl_script;

extern const vpl_script vpl_scripts[];
extern const luaL_Reg vpl_natives[];

/* Files that are no modules, each named by its path in the source tree. */
extern const vpl_script vpl_files[];

/* Enters the modules in package.preload. */
void vpl_preload(lua_State *L);

#endif
