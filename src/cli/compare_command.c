// `tgmc compare`: ranks stored runs of one response.
#include "src/cli/command.h"
#include "src/cli/comparison_tables.h"
#include "src/compare/evidence.h"
#include "src/run/workers.h"

enum { BAYES_FACTORS, CHECKS, CSV, THREADS };

static const Option options[] = {
    [BAYES_FACTORS] = {"--bayes-factors", OPTION_SWITCH,
                       .help = "add marginal likelihoods, by bridge sampling"},
    [CHECKS] = {"--checks", OPTION_SWITCH, .help = "give only the posterior predictive checks"},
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
  if (given[CHECKS].given) {
    (given[CSV].given ? print_checks_csv : print_checks)(comparison);
    return EXIT_DONE;
  }
  for (size_t k = 0; given[BAYES_FACTORS].given && k < comparison->count; k++)
    (void)require_proper_priors(invocation->messages, comparison->subjects[k]);
  if (messages_error_count(invocation->messages) > 0) return EXIT_BAD_INPUT;
  compare_criteria(comparison);
  if (given[BAYES_FACTORS].given) compare_evidence(comparison);
  (given[CSV].given ? print_comparison_csv : print_comparison)(comparison);
  if (given[CSV].given) return EXIT_DONE;
  putchar('\n');
  print_checks(comparison);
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
