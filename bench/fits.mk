# `make bench-fits` times `tgmc fit` beside glmmTMB, and on a large process; see docs/fit.md.

.PHONY: bench bench-fits

bench: bench-fits

bench-fits: $(BUILD)/tgmc check-fits
	.ci/install-packages python3 time
	python3 -B bench/large_fit.py $<
