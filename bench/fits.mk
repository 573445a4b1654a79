# `make bench-fits` times `tgmc fit` beside glmmTMB and on a large process, and `make bench-tmb`
# beside TMB on a survey index; see docs/internals/accuracy.md. SURVEY may name a file of tows and one of cells.

TMB_CACHE ?= $(BUILD)/tmb

.PHONY: bench bench-fits bench-tmb

bench: bench-fits bench-tmb

bench-fits: $(BUILD)/tgmc check-fits
	.ci/install-packages python3 time
	python3 -B bench/large_fit.py $<

bench-tmb: $(BUILD)/tgmc
	.ci/install-packages r-base-dev r-cran-tmb r-cran-rcppeigen
	Rscript bench/tmb/index.R $< $(TMB_CACHE) $(SURVEY)
