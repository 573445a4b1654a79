// `tgmc simulate`: draws a data set from a model's prior, or at given values of its parameters.
#include "runtime/base/random.h"
#include "src/cli/command.h"
#include "src/predict/ancestral.h"
#include "src/predict/ancestry.h"
#include "src/predict/data_set.h"
#include "src/store/files.h"
#include "src/store/text_list.h"
#include "src/text/number.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>

enum { FIX, SEED, TRUTH, FORCE };

static const Option options[] = {
    [FIX] = {"--fix", OPTION_LIST, "NODE=VALUES",
             .help = "hold a node at one value, or at one for each element: b=1,0.7"},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "makes the data repeatable (a fresh one)", 0, INT64_MAX},
    [TRUTH] = {"--truth", OPTION_TEXT, "FILE", .help = "write the values of all the nodes there"},
    [FORCE] = {"--force", OPTION_SWITCH, .help = "let --truth replace a file"},
};

static ExitStatus read_fixed(const Invocation *invocation, const char *item, FixedValue *fixed) {
  Arena *arena = invocation->arena;
  const size_t sign = text_span_to(item, '=');
  TextList words = {0};
  if (item[sign]) text_list_split(arena, &words, item + sign + 1);
  if (sign == 0 || words.count == 0)
    return usage_error(invocation, "--fix takes NODE=VALUES, as in nu=2 or b=1,0.7, not `%s`",
                       item);
  double *values = NEW(arena, double, words.count);
  *fixed = (FixedValue){text_trimmed(arena, item, sign), values, words.count};
  if (strchr(fixed->name, '['))
    return usage_error(invocation, "--fix takes a whole node, as in b=1,0.7, not `%s`",
                       fixed->name);
  for (size_t i = 0; i < words.count; i++)
    if (!number_parse(words.items[i], &values[i]))
      return usage_error(invocation, "--fix %s: `%s` is not a number%s", fixed->name,
                         words.items[i],
                         strchr(words.items[i], '=') ? "; give each node its own --fix" : "");
  return EXIT_DONE;
}

static ExitStatus read_options(const Invocation *invocation, CompileOptions *compiling) {
  const OptionValue *given = &invocation->options[FIX];
  FixedValue *fixed = NEW(invocation->arena, FixedValue, given->list.count);
  for (size_t i = 0; i < given->list.count; i++) {
    if (read_fixed(invocation, given->list.items[i], &fixed[i]) != EXIT_DONE) return EXIT_BAD_USAGE;
    for (size_t j = 0; j < i; j++)
      if (strcmp(fixed[i].name, fixed[j].name) == 0)
        return usage_error(invocation, "--fix gives `%s` twice", fixed[i].name);
  }
  *compiling = (CompileOptions){.model_path = invocation->operands.items[0],
                                .data_paths = invocation->operands.items + 1,
                                .data_count = invocation->operands.count - 1,
                                .ignore_observations = true,
                                .simulating = true,
                                .estimates_undefined = given->list.count > 0,
                                .fixed = fixed,
                                .fixed_count = given->list.count};
  return EXIT_DONE;
}

static uint64_t choose_seed(const Invocation *invocation) {
  if (invocation->options[SEED].given) return invocation->options[SEED].whole;
  uint32_t seed = 0;
  if (getentropy(&seed, sizeof seed) != 0) seed = (uint32_t)time(NULL);
  report_note(invocation->messages, (Place){0}, "--seed %" PRIu32 " repeats this draw", seed);
  return seed;
}

// By quantity: whether every unknown in it was drawn, as the simulated data depend on it.
static const bool *settled_quantities(Arena *arena, const Compiled *compiled,
                                      const bool *simulated) {
  const Model *model = compiled->model;
  bool *settled = NEW(arena, bool, model->nodes.count);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    settled[compiled->quantities.items[q].node] |= simulated[q];
  mark_lineage(model, settled);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    if (node->kind != NODE_UNKNOWN) settled[id] = true;
    for (size_t k = 0; k < node->input_count; k++)
      settled[id] &= settled[node->inputs[k]];
  }
  bool *chosen = NEW(arena, bool, compiled->quantities.count);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    chosen[q] =
        settled[compiled->quantities.items[q].node] && !compiled->quantities.items[q].hidden;
  return chosen;
}

static bool write_truth(const Invocation *invocation, const Compiled *compiled,
                        const bool *simulated, State *state) {
  const char *path = invocation->options[TRUTH].text;
  FILE *stream = fopen(path, invocation->options[FORCE].given ? "w" : "wx");
  if (!stream && errno == EEXIST) {
    report_error(invocation->messages, place_in_file(path, 0),
                 "this file exists: name another, or replace it with --force");
    return false;
  }
  if (!stream) return report_unwritable(invocation->messages, path, errno);
  write_true_values(invocation->arena, compiled,
                    settled_quantities(invocation->arena, compiled, simulated), state, stream);
  const bool failed = ferror(stream);
  return (fclose(stream) == 0 && !failed) || report_unwritable(invocation->messages, path, errno);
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
  if (invocation->options[TRUTH].given && !write_truth(invocation, compiled, simulated, state))
    return EXIT_BAD_INPUT;
  data_set_write(set, state, stdout);
  return EXIT_DONE;
}

const Command simulate_command = {
    .name = "simulate",
    .operands = "MODEL [DATA...]",
    .summary = "draw a data set from the prior, or at fixed values, to standard output",
    .example = "tgmc simulate model.tgm areas.csv --fix nu=2 --fix b=1,0.7 --seed 1 > counts.csv",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = simulate,
};
