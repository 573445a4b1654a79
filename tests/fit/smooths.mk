# `make check-smooths` holds smooths that are fitted by REML against mgcv; see docs/internals/accuracy.md.

.PHONY: check-smooths

check-smooths: $(BUILD)/tgmc
	.ci/install-packages r-cran-mgcv
	Rscript tests/fit/against_mgcv.R $<
