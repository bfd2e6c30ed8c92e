# Where the libraries are. Each NAME_CFLAGS and NAME_LIBS may be given on the command line, and
# PREFIXES lists further folders that hold an include and a lib.

under = $(wildcard $(foreach prefix,$(abspath $(PREFIXES)),$(addprefix $(prefix)/,$1)))
PREFIX_LIBS := $(call under,lib lib64)
PREFIX_CPPFLAGS := $(addprefix -I,$(call under,include include/suitesparse include/cminpack-1))
PREFIX_LDFLAGS := $(foreach folder,$(PREFIX_LIBS),-L$(folder) -Wl,-rpath,$(folder))
ASK := PKG_CONFIG_PATH="$(subst : ,:,$(PREFIX_LIBS:=/pkgconfig:))$(PKG_CONFIG_PATH)" $(PKG_CONFIG)

# The first of these names that pkg-config knows; and its flags, or else the usual ones.
package = $(firstword $(foreach name,$1,$(shell $(ASK) --exists $(name) 2>/dev/null && \
  echo $(name))))
flags = $(if $1,$(shell $(ASK) $2 $1),$3)

LUA_PACKAGE := $(call package,lua5.4 lua-5.4 lua54 lua)
LUA_CFLAGS := $(call flags,$(LUA_PACKAGE),--cflags)
LUA_LIBS := $(call flags,$(LUA_PACKAGE),--libs,-llua)

HDF5_PACKAGE := $(call package,hdf5-serial hdf5)
HDF5_CFLAGS := $(call flags,$(HDF5_PACKAGE),--cflags)
HDF5_LIBS := -lhdf5_hl $(call flags,$(HDF5_PACKAGE),--libs,-lhdf5)

CMINPACK_PACKAGE := $(call package,cminpack)
CMINPACK_CFLAGS := $(call flags,$(CMINPACK_PACKAGE),--cflags)
CMINPACK_LIBS := $(call flags,$(CMINPACK_PACKAGE),--libs,-lcminpack)

SUNDIALS_CFLAGS :=
SUNDIALS_LIBS := -lsundials_ida -lsundials_nvecserial

KLU_CFLAGS := -I/usr/include/suitesparse
KLU_LIBS := -lklu -lcamd

# Both are called by their Fortran names, so they need no header.
LAPACK_LIBS := -llapack -lblas
ARPACK_LIBS := -larpack

LIBRARY_CPPFLAGS = $(patsubst -I%,-isystem %,$(filter-out -I/usr/include,$(PREFIX_CPPFLAGS) \
  $(LUA_CFLAGS) $(HDF5_CFLAGS) $(CMINPACK_CFLAGS) $(SUNDIALS_CFLAGS) $(KLU_CFLAGS)))
CORE_LIBS = $(SUNDIALS_LIBS) $(KLU_LIBS) $(HDF5_LIBS) $(CMINPACK_LIBS) $(ARPACK_LIBS) \
  $(LAPACK_LIBS) -lm -ldl $(LDLIBS)

probe = sh scripts/build/probe.sh '$1' $2 $3 '$4' $(call quote,$5 -lm) $(CC) $(ALL_CPPFLAGS) \
  $(PREFIX_LDFLAGS) $(LDFLAGS)

$(BUILD)/libraries-found: $(BUILD)/flags
	@$(call probe,the C compiler,gcc,stdio.h,getchar()) || exit 1; missing=0; \
	$(call probe,Lua 5.4,"liblua5.4-dev (and pkg-config)",lua.h,lua_newuserdatauv(0,0,0),\
	  $(LUA_LIBS)) || missing=1; \
	$(call probe,SUNDIALS 6 or later,libsundials-dev,ida/ida.h,IDACreate(0),\
	  $(SUNDIALS_LIBS)) || missing=1; \
	$(call probe,KLU,libsuitesparse-dev,klu.h,klu_defaults(0),$(KLU_LIBS)) || missing=1; \
	$(call probe,HDF5,libhdf5-dev,hdf5_hl.h,H5DSis_scale(H5open()),$(HDF5_LIBS)) || missing=1; \
	$(call probe,cminpack,libcminpack-dev,cminpack.h,dpmpar(1),$(CMINPACK_LIBS)) || missing=1; \
	$(call probe,LAPACK,liblapack-dev,stdio.h,({ int dggev_(void); dggev_(); }),\
	  $(LAPACK_LIBS)) || missing=1; \
	$(call probe,ARPACK,libarpack2-dev,stdio.h,({ int dnaupd_(void); dnaupd_(); }),\
	  $(ARPACK_LIBS) $(LAPACK_LIBS)) || missing=1; \
	[ $$missing = 0 ] && touch $@
