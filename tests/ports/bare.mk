# A tgmc with every optional library left out, for test_without.sh.

BARE := $(BUILD)/tests/ports/bare
$(eval $(call variant,$(BARE),$(OPTIONAL)))

test: $(BARE)/tgmc

$(BARE)/tgmc: $(BUILD)/src/cli/main.o $(BARE)/libfront.a $(BUILD)/libruntime.a
	$(LINK) $^ $(call link_with,$(REQUIRED)) -o $@
