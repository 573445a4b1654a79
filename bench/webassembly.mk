# `make bench-npm` times WebAssembly against the native command.

.PHONY: bench-npm

bench: bench-npm

bench-npm: npm $(BUILD)/tgmc
	.ci/install-packages python3 time
	python3 -B bench/webassembly.py $(BUILD)/tgmc $(BUILD)/npm/package/npm/tgmc.js
