# `make bench-bugs` runs BUGS models in tgmc and in JAGS; see docs/learning/from-bugs.md. MODELS narrows it.

.PHONY: bench-bugs

bench: bench-bugs

bench-bugs: $(BUILD)/tgmc
	.ci/install-packages jags r-cran-rjags r-cran-posterior
	Rscript bench/bugs/compare.R $< $(MODELS)
