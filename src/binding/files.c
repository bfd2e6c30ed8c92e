/* The files that the program carries, so that it needs none beside it: the gallery, the paper's
 * scripts and the editor definitions. */
#include "binding/binding.h"
#include "binding/embedded.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>

/* create(path, text) writes a file that does not exist yet. It returns true, or nil, a message and
 * whether the name was taken. */
static int files_create(lua_State *L) {
  size_t size;
  const char *path = luaL_checkstring(L, 1), *text = luaL_checklstring(L, 2, &size);
  FILE *file = fopen(path, "wbx");
  bool written = file && fwrite(text, 1, size, file) == size;
  written = file && fclose(file) == 0 && written;
  const int cause = errno;
  if (file && !written)
    (void)remove(path);
  errno = cause;
  if (luaL_fileresult(L, written, path) == 1)
    return 1;
  lua_pop(L, 1);
  lua_pushboolean(L, cause == EEXIST);
  return 3;
}

/* `texts` holds each file by its path in the source tree. */
int vpl_open_files(lua_State *L) {
  static const luaL_Reg functions[] = {{"create", files_create}, {NULL, NULL}};
  luaL_newlib(L, functions);
  lua_newtable(L);
  for (const vpl_script *file = vpl_files; file->name; file++) {
    lua_pushlstring(L, file->text, file->size);
    lua_setfield(L, -2, file->name);
  }
  lua_setfield(L, -2, "texts");
  return 1;
}
