# `make bench-kriging` times kriging beside gstat, and a process on 105,000 sites; see
# docs/internals/performance.md.

.PHONY: bench bench-kriging

bench: bench-kriging

bench-kriging: $(BUILD)/tgmc
	.ci/install-packages python3 time r-cran-gstat
	python3 -B bench/kriging.py $<
