# `make fuzz` runs each tests/fuzz/fuzz_NAME.c under libFuzzer, ASan and UBSan; `make fuzz-NAME`
# runs one. It needs clang. Seeds come from tests/fuzz/seeds/NAME, and findings go to build/fuzz.

FUZZ_SECONDS ?= 600
FUZZ := build/fuzz
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_CC = clang -std=c11 -O1 -g $(INCLUDES) -DTGM_PORTABLE \
  -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
# Whatever comes after reading is left out, to shorten the build.
FUZZ_UNUSED := runtime/laplace runtime/assess src/cli src/compare src/export src/fit src/library \
  src/predict src/help src/report
FUZZ_OBJECTS := $(patsubst %.c,$(FUZZ)/%.o,$(BUILD)/grammar/lexer.c $(BUILD)/grammar/parser.c \
  $(BUILD)/stdlib/embedded.c $(BUILD)/without_list.c $(filter-out $(FUZZ_UNUSED:=/%),\
  $(call sources,os/*.c os/posix/*.c runtime/*/*.c runtime/*/*/*.c src/*/*.c src/*/*/*.c)))

.PHONY: fuzz
fuzz: $(FUZZ_NAMES:%=fuzz-%)

fuzz-%: $(FUZZ)/fuzz_%
	@mkdir -p $(FUZZ)/corpus/$*
	LSAN_OPTIONS=suppressions=tests/fuzz/known_leaks.txt:print_suppressions=0 \
	  $< -max_total_time=$(FUZZ_SECONDS) -timeout=5 -artifact_prefix=$(FUZZ)/$*- \
	  $(FUZZ)/corpus/$* $(wildcard tests/fuzz/seeds/$*)

# fuzz_run.c works on copies of a stored run, and starts from the JSON files of that run and of a fit.
STORED_RUN := tests/store/format_1_interrupted
.PHONY: fuzz-seeds-of-run fuzz-seeds-of-model
fuzz-run: fuzz-seeds-of-run
fuzz-seeds-of-run: $(BUILD)/tgmc
	mkdir -p $(FUZZ)/corpus/run
	cp -rT $(STORED_RUN) $(FUZZ)/run
	cp -rT $(STORED_RUN) $(FUZZ)/checkpoint
	cd $(FUZZ)/run && printf '\f' | cat run.json - layout.json > ../corpus/run/stored
	$< fit $(STORED_RUN)/inputs/areas.tgm $(STORED_RUN)/inputs/areas.csv --out $(FUZZ)/fit --force >/dev/null 2>&1
	cp $(FUZZ)/fit/run.json $(FUZZ)/corpus/run/fit

# The models that pass a limit are left out, as a slightly smaller one takes long to build.
fuzz-model: fuzz-seeds-of-model
fuzz-seeds-of-model:
	mkdir -p $(FUZZ)/corpus/model
	cp $(filter-out tests/corpus/limit_%,$(wildcard tests/corpus/*.tgm)) $(FUZZ)/corpus/model

$(FUZZ)/%.o: %.c | $(BUILD)/tgmc
	@mkdir -p $(@D)
	$(FUZZ_CC) -MMD -MP -c $< -o $@

$(FUZZ)/libfuzzed.a: $(FUZZ_OBJECTS)
	@rm -f $@
	$(AR) rcs $@ $^

$(FUZZ)/fuzz_%: $(FUZZ)/tests/fuzz/fuzz_%.o $(FUZZ)/tests/fuzz/harness.o $(FUZZ)/libfuzzed.a
	$(FUZZ_CC) $^ -Wl,--as-needed $(LIBRARIES) -o $@

-include $(wildcard $(FUZZ)/*/*/*.d $(FUZZ)/*/*/*/*.d)
