# `make check-totals` simulates surveys, and counts how often a total's interval holds the truth; see
# docs/internals/accuracy.md. SURVEYS sets how many.

SURVEYS ?= 150

.PHONY: check-totals

check-totals: $(BUILD)/tgmc
	.ci/install-packages r-base-core
	Rscript tests/predict/coverage.R $< $(SURVEYS)
