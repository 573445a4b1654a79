# `make lint` checks the layout of the code, its includes, the runtime's symbols and clang-tidy.
# `make format` lays it out.

CODE := $(sort $(wildcard os/*.[ch] os/posix/*.[ch] runtime/*/*.[ch] runtime/*/*/*.[ch] \
  src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] bench/*.[ch]))
TIDIED := $(patsubst %/,$(BUILD)/%.tidy,$(sort $(dir $(filter %.c,$(CODE)))))

# The analyser's usual budget of 225,000 states a function would alone fill CI's 15 minutes.
ANALYSER := -Xclang -analyzer-config -Xclang max-nodes=25000

.PHONY: lint format

lint: $(TIDIED) $(RUNTIME)
	clang-format --dry-run --Werror $(CODE)
	.ci/check-includes
	.ci/check-runtime $(RUNTIME)

format:
	clang-format -i $(CODE)

# A folder at a time, since starting clang-tidy costs a third of a file. By way of its object, a
# file is checked again when any of its headers changes.
$(foreach stamp,$(TIDIED),$(eval $(stamp): .clang-tidy \
  $(call objects,$(wildcard $(stamp:$(BUILD)/%.tidy=%)/*.c))))
STALE = $(patsubst $(BUILD)/%.o,%.c,$(filter %.o,$(if $(filter .clang-tidy,$?),$^,$?)))
$(TIDIED):
	clang-tidy --quiet $(STALE) -- -std=c11 $(INCLUDES) $(ANALYSER) >$@.log 2>&1 || { cat $@.log; false; }
	mv $@.log $@
