# `make kills` kills runs KILLS times at random moments, and checks what they resume to.

KILLS ?= 200

.PHONY: kills
kills: $(BUILD)/tgmc
	TGMC=$(abspath $<) tests/cli/kills.sh $(KILLS)
