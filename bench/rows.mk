# `make bench-rows` times default runs on a million rows; see docs/internals/performance.md.
# ROWS=100000 makes them smaller, and ROW_MODELS="poisson normal" chooses among them.

ROWS ?= 1000000

.PHONY: bench bench-rows

bench: bench-rows

bench-rows: $(BUILD)/tgmc
	.ci/install-packages python3 time
	python3 -B bench/rows.py $< $(ROWS) $(ROW_MODELS)
