# Tests, linters, benchmarks and the manual's pictures.

.PHONY: check sanitize lint format bench pictures

# TESTS is one or more words, of which a test file's path must hold one.
matching = $(if $2,$(sort $(foreach word,$2,$(foreach file,$1,$(if $(findstring $(word),$(file)),\
  $(file))))),$1)
TEST_FILES := $(call matching,$(call files,tests,*_test.c) $(call files,tests,*_test.lua),$(TESTS))
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(filter %.c,$(TEST_FILES)))

$(BUILD)/obj/tests/%.o: ALL_CPPFLAGS += -Itests
.SECONDARY: $(call objects,$(filter %.c,$(TEST_FILES)))

$(BUILD)/internal.a: $(BINDING_OBJECTS) $(CORE_OBJECTS) $(BUILD)/sources
	$(call show,AR) rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/internal.a
	@mkdir -p $(@D)
	$(call show,LINK) $(LINK) $^ $(LUA_LIBS) $(CORE_LIBS) -o $@

# The manual's C samples link to the libraries, with this build's compiler.
ifneq ($(filter tests/docs/%,$(TEST_FILES)),)
check: all
endif

check: $(PROGRAM) $(TEST_PROGRAMS) ## run the tests, or those whose path holds TESTS=word
	@VISCOPAT_CC=$(call quote,$(LINK) $(LUA_CFLAGS)) VISCOPAT_LUA_LIBS=$(call quote,$(LUA_LIBS)) \
	  tests/run.sh $(PROGRAM) $(filter %.lua,$(TEST_FILES)) $(TEST_PROGRAMS)

SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

sanitize: ## the same under AddressSanitizer and UndefinedBehaviorSanitizer
	@VISCOPAT_SANITIZED=1 $(MAKE) --no-print-directory check BUILD=$(BUILD)/sanitize \
	  CFLAGS='-O2 -g -fno-omit-frame-pointer $(SANITIZERS)'

FILES = $(shell find src lua scripts tests examples .ci *.rockspec -type f)

lint: ## run the linters on everything, or on FILES="..."
	@FLAGS=$(call quote,$(ALL_CPPFLAGS) -Itests -std=c11 -Wall -Wextra $(NUMERICS)) \
	  scripts/build/lint.sh $(FILES)

format: ## lay out the C files, or FILES="..."
	clang-format -i $(filter %.c %.h,$(FILES))

BENCHMARKS = $(filter-out %/measure.lua,$(call matching,$(wildcard scripts/bench/*.lua),$(BENCH)))

bench: $(PROGRAM) ## run the benchmarks, or those whose path holds BENCH=word; fails on a miss
	@status=0; for script in $(BENCHMARKS); do $(PROGRAM) $$script || status=1; done; exit $$status

pictures: $(PROGRAM) ## draw doc/images from the manual's code, or for the pages that hold PAGES=word
	@scripts/pictures.sh $(PROGRAM) $(PAGES)
