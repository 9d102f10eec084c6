# `make test` runs every spec, or those in SPECS. They find the programs below in $UESA_BUILD.
SPECS ?= $(sort $(shell find spec -name '*_spec.lua'))
LUA_LIBS ?= -llua5.4
TEST_PACKAGES += g++ lua-unit locales libxml2-utils $(UNPACKERS)

UNIT_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(shell find spec -name '*_test.c' 2>/dev/null))
HOST_PROGRAMS := $(addprefix $(BUILD)/,examples/host spec/host/extension.so \
  spec/host/cpp_static spec/host/cpp_dynamic)
HOST_LIBS = $(LDFLAGS) $(LUA_LIBS) $(LIBS)
COMPILE_CPP = $(CXX) $(CPPFLAGS) $(CFLAGS) -std=c++11 $(INCLUDES) -Wall -Wextra -Wpedantic

$(UNIT_PROGRAMS): %: %.o $(OBJECTS) $(EMBEDDED)
	$(CC) $(CFLAGS) $^ $(HOST_LIBS) -o $@

$(BUILD)/examples/host: $(BUILD)/examples/host.o $(ARCHIVE)
	$(CC) $(CFLAGS) $^ $(HOST_LIBS) -o $@

$(BUILD)/spec/host/extension.so: $(BUILD)/spec/host/extension.o
	$(CC) $(CFLAGS) $(LIBFLAG) $(LDFLAGS) $< -o $@

$(BUILD)/spec/host/cpp_static: spec/host/host.cpp $(ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_CPP) -DLINKED_STATICALLY $^ $(HOST_LIBS) -o $@

$(BUILD)/spec/host/cpp_dynamic: spec/host/host.cpp src/uesa.h $(BUILD)/compiling
	@mkdir -p $(@D)
	$(COMPILE_CPP) $< $(LDFLAGS) $(LUA_LIBS) -o $@

test-programs: all $(UNIT_PROGRAMS) $(HOST_PROGRAMS)

test:
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@+$(call build_quietly,test-programs)
	@UESA_BUILD='$(BUILD)' CC='$(CC)' LUA='$(LUA)' LUA_INCDIR='$(LUA_INCDIR)' \
	  $(RUN_LUA) spec/run.lua $(SPECS)

certify: $(MODULE)
	$(RUN_LUA) spec/solver/certify.lua 200000

# Shows that the certificate's test can fail: with the paper's acceptance test in place of ours, it
# must find false certificates.
MUTANT = $(BUILD)/mutant
certify-mutant: $(OBJECTS)
	@mkdir -p $(MUTANT)/uesa
	@sed -f spec/solver/paper_test.sed src/solver/step.c > $(MUTANT)/step.c
	@$(COMPILE) -w $(LIBFLAG) $(MUTANT)/step.c $(filter-out %/solver/step.o,$^) $(LIBS) \
	  -o $(MUTANT)/uesa/core.so
	@$(subst $(BUILD)/?,$(MUTANT)/?,$(RUN_LUA)) spec/solver/certify.lua 3000 | \
	  grep -m 3 'false certificate'

-include $(UNIT_PROGRAMS:=.d) $(BUILD)/examples/host.d $(BUILD)/spec/host/extension.d
.PHONY: test test-programs certify certify-mutant
