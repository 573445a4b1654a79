# `make check-posteriors` runs random models against their exact posteriors; see docs/internals/validation.md.
# MODELS passes options on: make check-posteriors MODELS="--seed 2 --family mixture --keep failures"

# Debian's own, which sees Debian's numpy.
PYTHON ?= /usr/bin/python3

.PHONY: check-posteriors

check-posteriors: $(BUILD)/tgmc
	.ci/install-packages python3-numpy python3-scipy
	$(PYTHON) -B tests/random_models/test_exact.py
	$(PYTHON) -B tests/random_models $< $(BUILD)/exact-posteriors $(MODELS)
