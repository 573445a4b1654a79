# Builds the reference's comments into the binary. `make reference` writes docs/reference/names.md.

DOCUMENTED := stdlib/reference.txt \
  $(sort $(wildcard stdlib/*.tgm runtime/dist/*.c runtime/field/*.c runtime/math/*.c src/builtins/*.c))
FRONT += $(BUILD)/stdlib/reference.o

$(BUILD)/stdlib/reference.c: stdlib/collect-reference $(DOCUMENTED)
	@mkdir -p $(@D)
	stdlib/collect-reference $(DOCUMENTED) > $@

$(BUILD)/stdlib/reference.o: $(BUILD)/stdlib/reference.c
	$(COMPILE) -c $< -o $@

.PHONY: reference
reference: $(BUILD)/tgmc
	$< help --markdown > docs/reference/names.md
