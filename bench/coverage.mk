# `make study-coverage` reruns the coverage study of Ver Hoef et al.; see docs/internals/studies.md. It continues
# from the results in $(BUILD)/studies/coverage.

COVERAGE_POISSON ?= 500
COVERAGE_OTHERS ?= 150

.PHONY: studies study-coverage

studies: study-coverage

study-coverage: $(BUILD)/tgmc
	.ci/install-packages r-base-core
	Rscript bench/studies/verhoef/coverage.R $< $(BUILD)/studies/coverage \
	  $(COVERAGE_POISSON) $(COVERAGE_OTHERS)
