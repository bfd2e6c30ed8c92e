-- For `luarocks --lua-version 5.4 make`, in this folder.
rockspec_format = "3.0"
package = "viscopat"
version = "1.1.0-1"
source = { url = "file://viscopat-1.1.0.tar.gz" }
description = {
  summary = "Stability and simulation of patterns in viscoelastic tissues",
  detailed = "Needs SUNDIALS, SuiteSparse, HDF5, cminpack and LAPACK; see doc/install.md.",
}
supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }
build = {
  type = "make",
  variables = { BUILD = "build/rock", LUA_CFLAGS = "-I$(LUA_INCDIR)" },
  build_target = "module",
  install_target = "install-module",
  install_variables = { LUA_MODULE_DIR = "$(LIBDIR)" },
}
