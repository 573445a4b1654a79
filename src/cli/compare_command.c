// `tgmc compare`: ranks stored runs of one response.
#include "src/cli/command.h"
#include "src/cli/comparison_tables.h"
#include "src/run/workers.h"

enum { CSV, THREADS };

static const Option options[] = {
    [CSV] = {"--csv", OPTION_SWITCH, .help = "write a row for each run and criterion"},
    [THREADS] = {"--threads", OPTION_WHOLE, "N", "never changes the results (one per processor)", 1,
                 1000},
};

static ExitStatus compare_runs(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  const size_t threads = given[THREADS].given ? (size_t)given[THREADS].whole : processor_count();
  Comparison *comparison =
      comparison_of_runs(invocation->arena, invocation->messages, invocation->operands.items,
                         invocation->operands.count, threads);
  if (!comparison) return EXIT_BAD_INPUT;
  compare_criteria(comparison);
  (given[CSV].given ? print_comparison_csv : print_comparison)(comparison);
  return EXIT_DONE;
}

const Command compare_command = {
    .name = "compare",
    .operands = "RUN...",
    .summary = "rank runs of one response by their criteria",
    .example = "tgmc compare runs/gamma-1 runs/bym-1",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = compare_runs,
};
