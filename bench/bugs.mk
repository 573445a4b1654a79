# `make bench-bugs` races BUGS models in tgmc and in JAGS; see docs/internals/performance.md. MODELS
# narrows it. JAGS's results are kept in JAGS_CACHE: remove that folder to run JAGS again.

JAGS_CACHE ?= $(BUILD)/jags

.PHONY: bench-bugs

bench: bench-bugs

bench-bugs: $(BUILD)/tgmc
	.ci/install-packages jags r-cran-rjags r-cran-posterior
	Rscript bench/bugs/compare.R $< $(JAGS_CACHE) $(MODELS)
