# Builds the standard library's text into the binary.

STDLIB := $(sort $(wildcard stdlib/*.tgm))
FRONT += $(BUILD)/stdlib/embedded.o

$(BUILD)/stdlib/embedded.c: stdlib/embed $(STDLIB)
	@mkdir -p $(@D)
	stdlib/embed $(STDLIB) > $@

$(BUILD)/stdlib/embedded.o: $(BUILD)/stdlib/embedded.c
	$(COMPILE) -c $< -o $@
