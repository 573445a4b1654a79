// `tgmc simulate`: draws a data set from a model's prior, or at given values of its parameters.
#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "src/cli/named_file.h"
#include "src/cli/options.h"
#include "src/predict/ancestral.h"
#include "src/predict/data_set.h"
#include "src/predict/outcomes.h"

#include <inttypes.h>
#include <string.h>

enum { FIX, SEED, TRUTH, FORCE };

static const Option options[] = {
    [FIX] = {"--fix", OPTION_LIST, "NODE=VALUES",
             .help = "hold a node at one value, or at one for each element: b=1,0.7"},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "makes the data repeatable (a fresh one)", 0, INT64_MAX},
    [TRUTH] = {"--truth", OPTION_TEXT, "FILE", .help = "write the values of all the nodes there"},
    [FORCE] = {"--force", OPTION_SWITCH, .help = "let --truth replace a file"},
};

// A simulation holds whole nodes, at known values.
static ExitStatus check_fixed(const Invocation *invocation, const Settings *fixed, size_t k) {
  const Setting *setting = &fixed->items[k];
  if (!*setting->name || strchr(setting->name, '['))
    return usage_error(invocation, "--fix takes a whole node, as in b=1,0.7, not `%s`",
                       setting->name);
  if (!vector_is_finite(setting->values.count, setting->values.items))
    return usage_error(invocation, "--fix %s: every value must be a number, not NA", setting->name);
  for (size_t earlier = 0; earlier < k; earlier++)
    if (strcmp(fixed->items[earlier].name, setting->name) == 0)
      return usage_error(invocation, "--fix gives `%s` twice", setting->name);
  return EXIT_DONE;
}

static ExitStatus read_options(const Invocation *invocation, CompileOptions *compiling) {
  Settings settings = {0};
  if (!read_settings(invocation, FIX, &settings)) return EXIT_BAD_USAGE;
  FixedValue *fixed = NEW(invocation->arena, FixedValue, settings.count);
  for (size_t k = 0; k < settings.count; k++) {
    if (check_fixed(invocation, &settings, k) != EXIT_DONE) return EXIT_BAD_USAGE;
    const Setting *setting = &settings.items[k];
    fixed[k] = (FixedValue){setting->name, setting->values.items, setting->values.count};
  }
  *compiling = (CompileOptions){.model_path = invocation->operands.items[0],
                                .data_paths = invocation->operands.items + 1,
                                .data_count = invocation->operands.count - 1,
                                .ignore_observations = true,
                                .simulating = true,
                                .estimates_undefined = settings.count > 0,
                                .fixed = fixed,
                                .fixed_count = settings.count};
  return EXIT_DONE;
}

static uint64_t choose_seed(const Invocation *invocation) {
  const uint64_t seed = seed_or_fresh(&invocation->options[SEED]);
  if (!invocation->options[SEED].given)
    report_note(invocation->messages, (Span){0}, "--seed %" PRIu64 " repeats this draw", seed);
  return seed;
}

static bool write_truth(const Inputs *inputs, const OptionValue *given, const Compiled *compiled,
                        const bool *simulated, State *state) {
  NamedFile file = {inputs, "--truth", given[TRUTH].text, .force = given[FORCE].given};
  if (!named_file_open(&file)) return false;
  write_true_values(inputs->arena, compiled, simulated, state, file.stream);
  return named_file_close(&file);
}

static ExitStatus simulate(const Invocation *invocation) {
  Arena *arena = invocation->arena;
  CompileOptions compiling;
  if (read_options(invocation, &compiling) != EXIT_DONE) return EXIT_BAD_USAGE;
  Inputs inputs = {.arena = arena, .messages = invocation->messages};
  const Compiled *compiled = compile(&inputs, &compiling);
  if (!compiled) return EXIT_BAD_INPUT;
  const bool *simulated = simulated_quantities(arena, compiled);
  const DataSet *set = data_set_new(arena, invocation->messages, compiled, simulated);
  if (!set) return EXIT_BAD_INPUT;
  // The last stream of the seed, which no chain of a run with the same seed uses.
  gsl_rng *rng = random_new(arena, choose_seed(invocation), UINT64_MAX);
  State *state = draw_from_prior(arena, invocation->messages, compiled, simulated, rng);
  if (!state) return EXIT_BAD_INPUT;
  if (invocation->options[TRUTH].given &&
      !write_truth(&inputs, invocation->options, compiled, simulated, state))
    return EXIT_BAD_INPUT;
  data_set_write(set, state, stdout);
  return EXIT_DONE;
}

const Command simulate_command = {
    .name = "simulate",
    .operands = "MODEL [DATA...]",
    .summary = "draw a data set from the prior, or at fixed values, to standard output",
    .example = "tgmc simulate model.tgm areas.csv --fix nu=2 --fix b=1,0.7 --seed 1 > counts.csv",
    .output = TO_STANDARD_OUTPUT,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = simulate,
};
