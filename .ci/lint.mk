# `make lint` checks the layout of the code, its includes, the runtime's symbols and clang-tidy.
# `make format` lays it out.

CODE := $(sort $(wildcard os/*.[ch] os/*/*.[ch] runtime/*/*.[ch] runtime/*/*/*.[ch] \
  src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] bench/*.[ch]))
TIDIED := $(patsubst %/,$(BUILD)/%.tidy,$(sort $(dir $(filter %.c,$(CODE)))))

# The analyser's usual budget of 225,000 states a function would alone take 15 minutes.
ANALYSER := -Xclang -analyzer-config -Xclang max-nodes=25000

.PHONY: lint format

lint: $(TIDIED) $(RUNTIME)
	clang-format --dry-run --Werror $(CODE)
	.ci/check-includes
	.ci/check-runtime $(RUNTIME)

format:
	clang-format -i $(CODE)

# The code for another system is read with that system's headers.
$(BUILD)/os/windows.tidy: TIDY_TARGET := --target=x86_64-w64-mingw32 \
  -isystem /usr/share/mingw-w64/include
$(BUILD)/os/emscripten.tidy: TIDY_TARGET := --target=wasm32-unknown-emscripten \
  --sysroot=/usr/share/emscripten/cache/sysroot -include emscripten/version.h -D_XOPEN_SOURCE=700
FOREIGN := $(BUILD)/os/windows.tidy $(BUILD)/os/emscripten.tidy
$(FOREIGN): $(BUILD)/%.tidy: .clang-tidy $(wildcard os/*.h os/*/*.[ch])
	@mkdir -p $(@D)
	clang-tidy --quiet $*/*.c -- -std=c11 -I. $(TIDY_TARGET) $(ANALYSER) >$@.log 2>&1 || \
	  { cat $@.log; false; }
	mv $@.log $@

# A folder at a time, since starting clang-tidy costs a third of a file. By way of its object, a
# file is checked again when any of its headers changes.
NATIVE := $(filter-out $(FOREIGN),$(TIDIED))
$(foreach stamp,$(NATIVE),$(eval $(stamp): .clang-tidy \
  $(call objects,$(wildcard $(stamp:$(BUILD)/%.tidy=%)/*.c))))
STALE = $(patsubst $(BUILD)/%.o,%.c,$(filter %.o,$(if $(filter .clang-tidy,$?),$^,$?)))
$(NATIVE):
	clang-tidy --quiet $(STALE) -- -std=c11 $(INCLUDES) $(ANALYSER) >$@.log 2>&1 || { cat $@.log; false; }
	mv $@.log $@
