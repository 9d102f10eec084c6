# `make paper [DATA=folder]` reruns the paper's experiments, and redraws the manual's figures.
paper: export UESA_PAPER_DATA = $(DATA)
paper: $(MODULE)
	@mkdir -p $(BUILD)/paper docs/figures
	@OPENBLAS_NUM_THREADS=1 $(RUN_LUA) bench/paper/run.lua $(BUILD)/paper docs/figures \
	  "$$UESA_PAPER_DATA"

.PHONY: paper
