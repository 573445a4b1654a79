# `make lint` checks the layout of the code, its includes, the runtime's symbols and clang-tidy.
# `make format` lays it out.

CODE := $(sort $(wildcard runtime/*/*.[ch] src/*/*.[ch] tests/*/*.[ch] bench/*.[ch]))
TIDIED := $(patsubst %.c,$(BUILD)/%.tidy,$(filter %.c,$(CODE)))

# The analyser's usual budget of 225,000 states a function would alone fill CI's 15 minutes.
ANALYSER := -Xclang -analyzer-config -Xclang max-nodes=25000

.PHONY: lint format

lint: $(TIDIED) $(BUILD)/libruntime.a
	clang-format --dry-run --Werror $(CODE)
	.ci/check-includes
	.ci/check-runtime $(BUILD)/libruntime.a

format:
	clang-format -i $(CODE)

# By way of the object, a file is checked again when any of its headers changes.
$(TIDIED): $(BUILD)/%.tidy: $(BUILD)/%.o .clang-tidy
	clang-tidy --quiet $*.c -- -std=c11 $(INCLUDES) $(ANALYSER) >$@.log 2>&1 || { cat $@.log; false; }
	mv $@.log $@
