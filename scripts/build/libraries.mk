# Where the libraries are. Each NAME_CFLAGS and NAME_LIBS may be given on the command line, and
# PREFIXES lists further folders that hold an include and a lib.

# An active conda environment counts if it was made for this. Many users always have one active.
PREFIXES ?= $(if $(word 2,$(wildcard $(CONDA_PREFIX:=/include/lua.h) \
  $(CONDA_PREFIX:=/include/ida/ida.h))),$(CONDA_PREFIX))

under = $(wildcard $(foreach prefix,$(abspath $(PREFIXES)),$(addprefix $(prefix)/,$1)))
joined = $(subst : ,:,$(1:=:))
PREFIX_LIBS := $(call under,lib lib64)
PREFIX_CPPFLAGS := $(addprefix -I,$(call under,include include/suitesparse include/cminpack-1))
PREFIX_LDFLAGS := $(foreach folder,$(PREFIX_LIBS),-L$(folder) -Wl,-rpath,$(folder))
PREFIX_PACKAGES := $(call joined,$(PREFIX_LIBS:=/pkgconfig))
ASK := PKG_CONFIG_PATH="$(PREFIX_PACKAGES)$(PKG_CONFIG_PATH)" $(PKG_CONFIG)

# A prefix may hold gnuplot too.
export PATH := $(PATH)$(subst $() :,:,$(addprefix :,$(call under,bin)))

# The first of these names that pkg-config knows, in a version that meets the bounds if there are
# any. Those of the prefixes come first, as their headers do.
known = $(foreach name,$1,$(shell $(ASK) --exists $(name) $(foreach bound,$2,\
  '$(name) $(subst _, ,$(bound))') 2>/dev/null && echo $(name)))
in_prefixes = $(foreach name,$1,$(if $(wildcard $(PREFIX_LIBS:=/pkgconfig/$(name).pc)),$(name)))
package = $(firstword $(call known,$(call in_prefixes,$1) $1,$2))

# A package's flags, or else the usual ones.
flags = $(if $1,$(shell $(ASK) $2 $1),$3)

LUA_PACKAGE := $(call package,lua5.4 lua-5.4 lua54 lua,>=_5.4 <_5.5)
LUA_CFLAGS := $(call flags,$(LUA_PACKAGE),--cflags)
LUA_LIBS := $(call flags,$(LUA_PACKAGE),--libs,-llua -ldl)

HDF5_PACKAGE := $(call package,hdf5-serial hdf5)
HDF5_CFLAGS := $(call flags,$(HDF5_PACKAGE),--cflags)
HDF5_LIBS := -lhdf5_hl $(call flags,$(HDF5_PACKAGE),--libs,-lhdf5)

CMINPACK_PACKAGE := $(call package,cminpack)
CMINPACK_CFLAGS := $(call flags,$(CMINPACK_PACKAGE),--cflags)
CMINPACK_LIBS := $(call flags,$(CMINPACK_PACKAGE),--libs,-lcminpack)

KLU_CFLAGS := -I/usr/include/suitesparse
KLU_LIBS := -lklu -lcamd

# It is called by its Fortran names, so it needs no header.
LAPACK_LIBS := -llapack -lblas

# The value of a macro in the header of this name that the compiler will find.
SUNDIALS_CFLAGS :=
macro = $(shell $(CC) $(CPPFLAGS) $(PREFIX_CPPFLAGS) $(SUNDIALS_CFLAGS) $(HDF5_CFLAGS) \
  $(LUA_CFLAGS) -E -dM -include $1 -x c /dev/null 2>/dev/null | sed -n 's/^.define $2 //p')

# SUNDIALS 7 has a library of common parts. If it was built with MPI, even its serial headers
# include mpi.h and name MPI's objects.
SUNDIALS_7 := $(filter-out 5 6,$(call macro,sundials/sundials_config.h,SUNDIALS_VERSION_MAJOR))
SUNDIALS_LIBS := -lsundials_ida -lsundials_nvecserial $(if $(SUNDIALS_7),-lsundials_core)
MPICC ?= $(firstword $(call under,bin/mpicc) mpicc)
MPI_COMMAND := $(if $(SUNDIALS_7),$(if $(filter 1,\
  $(call macro,sundials/sundials_config.h,SUNDIALS_MPI_ENABLED)),$(shell $(MPICC) -show)))
MPI_CFLAGS := $(filter -I%,$(MPI_COMMAND))
MPI_FOLDERS := $(patsubst -L%,%,$(filter -L%,$(MPI_COMMAND)))
MPI_LIBS := $(foreach folder,$(MPI_FOLDERS),-L$(folder) -Wl,-rpath,$(folder)) \
  $(filter -l%,$(MPI_COMMAND))

# GNU libiconv's header, in a prefix, hides the C library's.
ICONV_LIBS := $(if $(call macro,iconv.h,_LIBICONV_VERSION),-liconv)

# A Lua from outside the prefixes comes before them, since they may hold another version.
LIBRARY_CPPFLAGS = $(patsubst -I%,-isystem %,$(filter-out -I/usr/include,\
  $(filter-out $(PREFIX_CPPFLAGS),$(LUA_CFLAGS)) $(PREFIX_CPPFLAGS) $(HDF5_CFLAGS) \
  $(CMINPACK_CFLAGS) $(SUNDIALS_CFLAGS) $(MPI_CFLAGS) $(KLU_CFLAGS)))
CORE_LIBS = $(SUNDIALS_LIBS) $(MPI_LIBS) $(KLU_LIBS) $(HDF5_LIBS) $(CMINPACK_LIBS) \
  $(LAPACK_LIBS) $(ICONV_LIBS) -lm -ldl $(LDLIBS)

PROBE = $(foreach name,LUA SUNDIALS MPI KLU HDF5 CMINPACK LAPACK ICONV,\
  $(name)_LIBS=$(call quote,$($(name)_LIBS) $(LDLIBS))) \
  sh scripts/build/probe.sh $(CC) $(ALL_CPPFLAGS) $(PREFIX_LDFLAGS) $(LDFLAGS)

$(BUILD)/libraries-found: $(BUILD)/flags
	@$(PROBE) && touch $@
