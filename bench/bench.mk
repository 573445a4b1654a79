# `make bench` measures tgmc beside its peers; see docs/internals/performance.md. Each part is also a target,
# and another file adds one with `bench: its-target`. CASES narrows the first two, AREAS the
# fourth, and SPACE_TIME the last.

STAN_CACHE ?= $(BUILD)/stan
STAN_PACKAGES := r-base-dev r-cran-rstan r-cran-posterior r-cran-bh r-cran-rcppeigen

.PHONY: bench bench-stan bench-cases bench-latency bench-scaling bench-space-time

bench: bench-stan bench-cases bench-latency bench-scaling bench-space-time

bench-stan: $(BUILD)/tgmc
	.ci/install-packages python3 time $(STAN_PACKAGES)
	python3 -B bench/stan_ratios.py $< $(STAN_CACHE) $(CASES)

bench-cases: $(BUILD)/tgmc $(BUILD)/bench/gradient
	.ci/install-packages python3 time
	python3 -B bench/default_runs.py $^ $(CASES)

$(BUILD)/bench/gradient: $(BUILD)/bench/gradient.o $(BUILD)/libfront.a $(BUILD)/libruntime.a
	$(LINK) $^ $(LIBRARIES) -o $@

bench-latency: $(BUILD)/tgmc
	.ci/install-packages python3 time
	python3 -B bench/latency.py $<

bench-scaling: $(BUILD)/tgmc
	.ci/install-packages python3 time
	python3 -B bench/scaling.py $< $(AREAS)

bench-space-time: $(BUILD)/tgmc
	.ci/install-packages python3 time
	python3 -B bench/space_time.py $< $(SPACE_TIME)
