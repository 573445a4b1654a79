# A tgmc with every optional library left out, from the same objects, for test_without.sh.

BARE := $(BUILD)/tests/ports/bare

test: $(BARE)/tgmc

$(BARE)/without_list.c: LEFT_OUT := $(OPTIONAL)
$(BARE)/libbare.a: $(BARE)/without_list.o $(call objects,$(wildcard src/without/*.c)) \
  $(filter-out $(BUILD)/without_list.o $(call objects,$(call files_unused,$(OPTIONAL))),$(FRONT))

$(BARE)/tgmc: $(BUILD)/src/cli/main.o $(BARE)/libbare.a $(BUILD)/libruntime.a
	$(LINK) $^ $(call link_with,$(REQUIRED)) -o $@
