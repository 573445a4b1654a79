# `make bench-threads` shows what more threads gain within one chain or fit; see
# docs/internals/performance.md. AREAS sets the size of its map.

.PHONY: bench bench-threads

bench: bench-threads

bench-threads: $(BUILD)/tgmc
	.ci/install-packages python3 time
	python3 -B bench/threads.py $< $(AREAS)
