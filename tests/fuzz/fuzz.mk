# `make fuzz` runs each tests/fuzz/fuzz_NAME.c under libFuzzer, ASan and UBSan; `make fuzz-NAME`
# runs one. It needs clang. Seeds come from tests/fuzz/seeds/NAME, and findings go to build/fuzz.

FUZZ_SECONDS ?= 600
FUZZ := build/fuzz
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_CC = clang -std=c11 -O1 -g $(INCLUDES) -DTGM_PORTABLE \
  -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES += runtime/base/arena.c runtime/math/sparse.c tests/fuzz/harness.c \
  $(wildcard src/text/*.c src/data/*.c src/graph/*.c)

.PHONY: fuzz
fuzz: $(FUZZ_NAMES:%=fuzz-%)

fuzz-%: $(FUZZ)/fuzz_%
	@mkdir -p $(FUZZ)/corpus/$*
	LSAN_OPTIONS=suppressions=tests/fuzz/known_leaks.txt:print_suppressions=0 \
	  $< -max_total_time=$(FUZZ_SECONDS) -timeout=5 -artifact_prefix=$(FUZZ)/$*- \
	  $(FUZZ)/corpus/$* $(wildcard tests/fuzz/seeds/$*)

$(FUZZ)/%.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) -MMD -MP -c $< -o $@

$(FUZZ)/fuzz_%: $(FUZZ)/tests/fuzz/fuzz_%.o $(FUZZ_SOURCES:%.c=$(FUZZ)/%.o)
	$(FUZZ_CC) $^ -Wl,--as-needed $(filter -l%,$(LIBRARIES)) -o $@

-include $(wildcard $(FUZZ)/*/*/*.d)
