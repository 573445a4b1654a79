# `make check-fits` holds `tgmc fit` against glmmTMB, and times both; see docs/internals/accuracy.md. FITS narrows it.

.PHONY: check-fits

check-fits: $(BUILD)/tgmc
	.ci/install-packages r-cran-glmmtmb
	Rscript tests/fit/against_glmmtmb.R $< $(FITS)
