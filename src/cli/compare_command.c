// `tgmc compare`: ranks stored runs, fits or cross-validations of one response.
#include "src/cli/comparison_tables.h"
#include "src/cli/options.h"
#include "src/compare/cv/cv_comparison.h"
#include "src/compare/cv/stored_cv.h"
#include "src/compare/evidence.h"
#include "src/compare/fits.h"
#include "src/compare/held_out.h"
#include "src/store/stored_fit.h"

#include <stdlib.h>

enum { BAYES_FACTORS, HELD_OUT, WEIGHT, CHECKS, CSV, THREADS };

static const Option options[] = {
    [BAYES_FACTORS] = {"--bayes-factors", OPTION_SWITCH,
                       .help = "add marginal likelihoods, by bridge sampling"},
    [HELD_OUT] = {"--held-out", OPTION_TEXT, "NEW.csv",
                  .help = "add partial Bayes factors and predictive loss, for rows not fitted"},
    [WEIGHT] = {"--weight", OPTION_TEXT, "K",
                .help = "the loss counts K / (K + 1) of the squared error; K may be inf (1)"},
    [CHECKS] = {"--checks", OPTION_SWITCH, .help = "give only the posterior predictive checks"},
    [CSV] = {"--csv", OPTION_SWITCH, .help = "write the criteria, or the --checks, as CSV"},
    [THREADS] = THREADS_OPTION,
};

// NaN unless it is a number.
static double weight_of(const OptionValue *value) {
  if (!value->given) return 1;
  char *end;
  const double weight = strtod(value->text, &end);
  return end != value->text && *end == '\0' ? weight + 0.0 : NAN;
}

static ExitStatus check_usage(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  if (given[WEIGHT].given && !given[HELD_OUT].given)
    return usage_error(invocation, "--weight needs --held-out, the rows that the loss is of");
  if (!(weight_of(&given[WEIGHT]) >= 0))
    return usage_error(invocation, "--weight must be a number, 0 or more, or inf; not `%s`",
                       given[WEIGHT].text);
  if (given[CHECKS].given && (given[HELD_OUT].given || given[BAYES_FACTORS].given))
    return usage_error(invocation, "--checks gives nothing else; leave it out to have both");
  return EXIT_DONE;
}

// Fits and cross-validations have no draws to make more criteria from.
static ExitStatus compare_stored(const Invocation *invocation, bool are_fits) {
  const OptionValue *given = invocation->options;
  for (size_t k = BAYES_FACTORS; k <= CHECKS; k++)
    if (given[k].given)
      return usage_error(invocation, "%s needs the draws of `tgmc run`, and %s is a %s",
                         options[k].name, invocation->operands.items[0],
                         are_fits ? "fit" : "cross-validation");
  const Comparison *comparison = (are_fits ? comparison_of_fits : comparison_of_cvs)(
      invocation->arena, invocation->messages, invocation->operands.items,
      invocation->operands.count);
  if (!comparison) return EXIT_BAD_INPUT;
  (given[CSV].given ? print_comparison_csv : print_comparison)(comparison);
  return EXIT_DONE;
}

// What can be refused comes before what takes time.
static bool rank_runs(Comparison *comparison, const OptionValue *given) {
  bool proper = true;
  for (size_t k = 0; given[BAYES_FACTORS].given && k < comparison->count; k++)
    proper = require_proper_priors(comparison->messages, comparison->compared_runs[k]) && proper;
  if (!proper) return false;
  if (given[HELD_OUT].given &&
      !compare_held_out(comparison, given[HELD_OUT].text, weight_of(&given[WEIGHT])))
    return false;
  if (given[BAYES_FACTORS].given) compare_evidence(comparison);
  compare_criteria(comparison);
  return true;
}

static ExitStatus compare_runs(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  const size_t threads = thread_count(&given[THREADS]);
  Comparison *comparison =
      comparison_of_runs(invocation->arena, invocation->messages, invocation->operands.items,
                         invocation->operands.count, threads);
  if (!comparison || (!given[CHECKS].given && !rank_runs(comparison, given))) return EXIT_BAD_INPUT;
  if (given[CSV].given) {
    (given[CHECKS].given ? print_checks_csv : print_comparison_csv)(comparison);
    return EXIT_DONE;
  }
  print_comparison(comparison);
  print_checks(comparison);
  return EXIT_DONE;
}

static ExitStatus compare(const Invocation *invocation) {
  const ExitStatus status = check_usage(invocation);
  if (status != EXIT_DONE) return status;
  const char *const *paths = invocation->operands.items;
  for (size_t k = 0; k < invocation->operands.count; k++)
    if (folder_holds_cv(invocation->arena, paths[k])) return compare_stored(invocation, false);
  if (!of_one_kind(invocation->arena, invocation->messages, paths, invocation->operands.count,
                   "use `tgmc fit` or `tgmc run` for all the models"))
    return EXIT_BAD_INPUT;
  return folder_holds_fit(invocation->arena, paths[0]) ? compare_stored(invocation, true)
                                                       : compare_runs(invocation);
}

const Command compare_command = {
    .name = "compare",
    .operands = "RUN...",
    .summary = "rank runs, fits or cross-validations, and check the runs against the data",
    .example = "tgmc compare runs/gamma-1 runs/bym-1 --bayes-factors",
    .output = TO_STANDARD_OUTPUT,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = compare,
};
