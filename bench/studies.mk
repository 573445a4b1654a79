# `make studies` reruns published simulation studies; see docs/internals/studies.md. It continues from the
# fits in $(BUILD)/studies. Another file adds a study with `studies: its-target`.

# Data sets for each generating model.
DATASETS_2015 ?= 100
DATASETS_2022 ?= 20

PRATES_STUDIES := study-counts study-presences study-space-time

.PHONY: studies $(PRATES_STUDIES)

studies: $(PRATES_STUDIES)

study-counts study-presences: DATASETS ?= $(DATASETS_2015)
study-space-time: DATASETS ?= $(DATASETS_2022)

$(PRATES_STUDIES): study-%: $(BUILD)/tgmc
	python3 -B bench/studies/prates $< $(BUILD)/studies $* $(DATASETS)
