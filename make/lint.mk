# `make lint` runs every check, even after one has failed.
CODE_FOLDERS = src spec examples bench
C_FILES = $(sort $(shell find $(CODE_FOLDERS) -name '*.[ch]' -o -name '*.cpp'))
TIDY_STAMPS = $(patsubst %,$(BUILD)/tidy/%.ok,$(filter-out %.h,$(C_FILES)))
TIDY_FLAGS = $(if $(filter %.cpp,$<),-std=c++11 $(INCLUDES),$(REQUIRED) -I$(BUILD))

lint:
	@$(MAKE) -k -s lint-format lint-lua lint-warnings lint-tidy

lint-format:
	clang-format --dry-run --Werror $(C_FILES)

lint-lua:
	luacheck --quiet --no-color . rockspec/*.rockspec

lint-warnings:
	$(MAKE) BUILD=$(BUILD)/strict CFLAGS='-O2 -Werror' static

lint-tidy: $(BUILD)/scripts.inc
	$(MAKE) $(TIDY_STAMPS)

$(BUILD)/tidy/%.ok: % .clang-tidy $(shell find $(CODE_FOLDERS) -name '*.h' 2>/dev/null)
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- $(TIDY_FLAGS) > $@ 2>&1 || { cat $@; false; }

.PHONY: lint lint-format lint-lua lint-warnings lint-tidy
