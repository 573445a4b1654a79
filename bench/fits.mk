# `make bench-fits` times `tgmc fit` beside glmmTMB, and on a large process; see docs/fit.md.

SHARED ?= ../shared

.PHONY: bench bench-fits

bench: bench-fits

bench-fits: $(BUILD)/tgmc
	.ci/install-packages python3 r-cran-glmmtmb
	python3 -B bench/fits.py $< $(SHARED) $(FIT_CASES)
