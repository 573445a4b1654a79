# `make check-fits` holds `tgmc fit` against reference values, which are kept outside the repository.

SHARED ?= ../shared

.PHONY: check-fits

check-fits: $(BUILD)/tgmc
	python3 -B tests/fit/reference.py $< $(SHARED) $(FITS)
