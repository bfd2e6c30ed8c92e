# Builds viscopat. `make help` lists the targets, and doc/install.md explains the variables.

VERSION := $(shell sed -n 's/^.define VP_VERSION "\(.*\)"/\1/p' src/viscopat.h)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
BUILD = build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config

.SUFFIXES:
.DELETE_ON_ERROR:
.PHONY: all program module demo test paper help clean FORCE
all:

include scripts/build/libraries.mk

# The same input must give the same bits on every processor, so nothing is fused or reordered.
NUMERICS := -fopenmp-simd -ffp-contract=off -fno-math-errno -fno-trapping-math
ALL_CPPFLAGS = -Isrc -D_GNU_SOURCE $(CPPFLAGS) $(LIBRARY_CPPFLAGS)
ALL_CFLAGS = -std=c11 -Wall -Wextra $(WERROR) -fPIC -fvisibility=hidden \
  -ffile-prefix-map=$(call quote,$(CURDIR))=. -pthread $(CFLAGS) $(NUMERICS)
COMPILE = $(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS)
LINK = $(CC) $(CFLAGS) -pthread -Wl,--as-needed $(PREFIX_LDFLAGS) $(LDFLAGS)

files = $(sort $(shell find $1 -name '$2' ! -name '.*' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$1)

SOURCES := $(call files,src,*.c)
CLI_SOURCES := $(filter src/cli/%,$(SOURCES))
BINDING_SOURCES := $(filter src/binding/%,$(SOURCES))
LUA_SOURCES := $(call files,lua scripts/editor scripts/paper examples/gallery,*.lua) \
  scripts/paper/lib/report.html
CORE_OBJECTS := $(call objects,$(filter-out $(CLI_SOURCES) $(BINDING_SOURCES),$(SOURCES)))
BINDING_OBJECTS := $(call objects,$(BINDING_SOURCES)) $(BUILD)/obj/embedded.o
CLI_OBJECTS := $(call objects,$(CLI_SOURCES))

PROGRAM := $(BUILD)/viscopat
LIBRARIES := $(foreach name,libviscopat libviscopat-lua,$(BUILD)/$(name).a $(BUILD)/$(name).so)

all: $(PROGRAM) $(LIBRARIES) $(BUILD)/viscopat.so ## the program, the libraries and the Lua module
program: $(PROGRAM) ## the program alone
module: $(BUILD)/viscopat.so ## the Lua module alone

# These three go on in a second make, which sees the libraries that the first has installed.
AGAIN = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

# Nothing is installed if the prefixes give all that is needed. A user who cannot install may still
# have it, and the build will name what is missing.
GO_ON = echo 'Going on with what is there.' >&2
SET_UP = $(if $(PREFIXES),{ command -v gnuplot && $(PROBE); } >/dev/null 2>&1 ||) \
  scripts/setup.sh run || $(GO_ON)

demo: ## install what is missing, build, and compare Kelvin-Voigt with Maxwell in build/demo
	@$(SET_UP)
	+@$(AGAIN) program
	@mkdir -p $(BUILD)/demo
	$(PROGRAM) examples/demo.lua dir=$(BUILD)/demo

test: ## install what is missing, build, and run the tests
	@scripts/setup.sh test || $(GO_ON)
	+@$(AGAIN) check

paper: ## install what is missing, build, and compute the paper's figures in build/paper
	@$(SET_UP)
	+@$(AGAIN) program
	$(PROGRAM) paper $(BUILD)/paper

# Rewrites the target only when its text changes, so that what depends on it is rebuilt only then.
quote = '$(subst ','\'',$1)'
remember = mkdir -p $(@D) && printf '%s\n' $(call quote,$1) >$@.new && \
  if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

# Prints a short line in place of a command, unless V=1.
show = $(if $(V),,@printf '  %-6s %s\n' $1 $@;)

$(BUILD)/flags: FORCE
	@$(call remember,$(COMPILE) $(LINK) $(LUA_LIBS) $(CORE_LIBS))

$(BUILD)/sources: FORCE
	@$(call remember,$(SOURCES) $(LUA_SOURCES))

$(BUILD)/obj/%.o: %.c $(BUILD)/flags | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	$(call show,CC) $(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/embedded.c: scripts/build/embed.sh $(LUA_SOURCES) $(BINDING_SOURCES) $(BUILD)/sources
	$(call show,EMBED) sh $< $(LUA_SOURCES) $(BINDING_SOURCES) >$@

$(BUILD)/obj/embedded.o: $(BUILD)/embedded.c src/binding/embedded.h $(BUILD)/flags \
    | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	$(call show,CC) $(COMPILE) -c $< -o $@

$(PROGRAM): $(CLI_OBJECTS) $(BINDING_OBJECTS) $(CORE_OBJECTS) $(BUILD)/sources
	$(call show,LINK) $(LINK) $(filter %.o,$^) $(LUA_LIBS) \
	  $(CORE_LIBS) -o $@

# The binding uses the core's hidden functions, so libviscopat-lua holds the core as well. It takes
# Lua itself from its host: two copies of Lua in one process would corrupt each other.
$(BUILD)/libviscopat.a $(BUILD)/libviscopat.so: $(CORE_OBJECTS) $(BUILD)/sources
$(BUILD)/libviscopat-lua.a $(BUILD)/libviscopat-lua.so: $(BINDING_OBJECTS) $(CORE_OBJECTS) \
  $(BUILD)/sources

$(BUILD)/lib%.so:
	$(call show,LINK) $(LINK) -shared -Wl,-soname,$(@F).$(MAJOR) $(filter %.o,$^) $(CORE_LIBS) -o $@
	@ln -sf $(@F) $@.$(MAJOR)

# One object whose hidden names are made local, so that none can clash with a host's.
$(BUILD)/lib%.a:
	$(call show,AR) $(CC) -r -nostdlib $(filter %.o,$^) -o $(@:.a=.o) && \
	  objcopy --localize-hidden $(@:.a=.o) && rm -f $@ && $(AR) rcs $@ $(@:.a=.o) && rm $(@:.a=.o)

$(BUILD)/viscopat.so: $(BUILD)/libviscopat-lua.so
	@ln -sf $(<F) $@

include scripts/build/develop.mk
include scripts/build/install.mk

help: ## this list
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 16

clean: ## remove everything built
	rm -rf $(BUILD)

-include $(call files,$(BUILD)/obj,*.d)
