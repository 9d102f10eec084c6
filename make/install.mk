# `make install` copies everything into PREFIX. The rockspec uses the two smaller targets.
PREFIX ?= /usr/local
INSTALL_CMOD ?= $(PREFIX)/lib/lua/$(LUA_VERSION)
INSTALL_LMOD ?= $(PREFIX)/share/lua/$(LUA_VERSION)
INSTALL_LIB ?= $(PREFIX)/lib
INSTALL_INC ?= $(PREFIX)/include
INSTALL_TYPES ?= $(PREFIX)/share/uesa/types

# $(call install_into,folder,files)
install_into = install -d '$(DESTDIR)$(1)' && install -m 644 $(2) '$(DESTDIR)$(1)'

install: install-module install-definitions $(ARCHIVE)
	$(call install_into,$(INSTALL_LIB),$(ARCHIVE))

install-module: $(MODULE)
	$(call install_into,$(INSTALL_CMOD)/uesa,$(MODULE))
	$(foreach folder,$(sort $(dir $(LUA_SOURCES))), \
	  $(call install_into,$(INSTALL_LMOD)/$(folder:lua/%=%),$(wildcard $(folder)*.lua)) &&) true

install-definitions:
	$(call install_into,$(INSTALL_INC),src/uesa.h)
	$(call install_into,$(INSTALL_TYPES),$(wildcard types/*.lua))

.PHONY: install install-module install-definitions
