# `make demo` solves a generated problem, and `make demo DATA=file` a LIBSVM or CSV file.
# The name reaches Lua through the environment, so that neither make nor the shell interprets it.
unexport DATA
demo: export UESA_DEMO_DATA := $(value DATA)
demo:
	@$(NEED) $(BUILD_PACKAGES) $(if $(value DATA),$(UNPACKERS))
	@+$(call build_quietly,module)
	@$(RUN_LUA) examples/demo.lua $${UESA_DEMO_DATA:+"$$UESA_DEMO_DATA"}

.PHONY: demo
