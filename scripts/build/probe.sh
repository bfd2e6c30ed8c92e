#!/bin/sh
# Builds and runs a small program with each library, and names those that fail. The programs also
# check that a header and a library belong together. The Makefile sets each NAME_LIBS.
# Usage: probe.sh COMPILER FLAG...
set -u

work=$(mktemp -d) || exit 1
trap 'rm -rf "$work"' EXIT
missing=0

# try NAME PACKAGE LIBS COMPILER FLAG..., with the program as input
try() {
  name=$1 package=$2 libs=$3
  shift 3
  { echo '#include <stdio.h>' && cat; } >"$work/probe.c"
  # shellcheck disable=SC2086  # several words
  if "$@" "$work/probe.c" $libs -lm -o "$work/probe" >"$work/log" 2>&1; then
    "$work/probe" >"$work/log" 2>&1
    # 126: it cannot run here, as when it is built for another processor.
    case $? in 0 | 126) return ;; esac
  fi
  {
    echo "Cannot build with $name. On Debian it is in the package $package."
    grep -v '^In file included\|^ *from ' "$work/log" | head -n 4 | sed 's/^/  | /'
  } >&2
  missing=1
}

finish() {
  [ $missing = 0 ] || cat >&2 <<'END'
scripts/setup.sh installs Debian's packages. For a library that lies elsewhere, give its prefix:
make PREFIXES=/opt/... Without root, environment.yml gives them all; see doc/install.md.
END
  exit $missing
}

try 'the C compiler' gcc '' "$@" <<'END'
int main(void) { return 0; }
END
[ $missing = 0 ] || finish

try 'Lua 5.4' 'liblua5.4-dev (and pkg-config)' "$LUA_LIBS" "$@" <<'END'
#include <lauxlib.h>
int main(void) {
  if (LUA_VERSION_NUM != 504)
    return puts("lua.h is that of " LUA_VERSION "; viscopat needs Lua 5.4 and no other");
  return lua_version(luaL_newstate()) != 504 && puts("lua.h and the library are of different Luas");
}
END

try 'SUNDIALS 6.2 or later' libsundials-dev "$SUNDIALS_LIBS $MPI_LIBS" "$@" <<'END'
#include "solver/sundials.h"
#include <sundials/sundials_version.h>
int main(void) {
  int major, minor, patch;
  char label[64];
  SUNDIALSGetVersionNumber(&major, &minor, &patch, label, sizeof label);
  if (major != SUNDIALS_VERSION_MAJOR || minor < SUNDIALS_VERSION_MINOR)
    return printf("the headers are of %s, the library of %d.%d\n", SUNDIALS_VERSION, major, minor);
  SUNContext context;
  return !(vp_sundials_open(&context) && IDACreate(context) && N_VNew_Serial(1, context));
}
END

try KLU libsuitesparse-dev "$KLU_LIBS" "$@" <<'END'
#include <camd.h>
#include <klu.h>
int main(void) { camd_defaults(NULL); return !klu_defaults(&(klu_common){0}); }
END

try HDF5 libhdf5-dev "$HDF5_LIBS" "$@" <<'END'
#include <hdf5.h>
#include <hdf5_hl.h>
int main(int count, char **words) { return count > 1 ? H5DSis_scale(0) : H5check() < 0; }
END

try cminpack libcminpack-dev "$CMINPACK_LIBS" "$@" <<'END'
#include <cminpack.h>
int main(void) { return !(dpmpar(1) > 0); }
END

try LAPACK liblapack-dev "$LAPACK_LIBS" "$@" <<'END'
int dgeev_(void);
int main(int count, char **words) { return count > 1 && dgeev_(); }
END

try iconv libc6-dev "$ICONV_LIBS" "$@" <<'END'
#include <iconv.h>
int main(void) { return iconv_open("UTF-8", "UTF-8") == (iconv_t)-1; }
END

finish
