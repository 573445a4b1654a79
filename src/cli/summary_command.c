// `tgmc summary`: summarises a stored run again, or pools chains that were run apart.
#include "os/files.h"
#include "src/cli/cv_results.h"
#include "src/cli/fit_results.h"
#include "src/cli/options.h"
#include "src/cli/prepare.h"
#include "src/cli/results.h"
#include "src/compare/cv/stored_cv.h"
#include "src/run/csv_files.h"
#include "src/run/dic_deviance.h"
#include "src/store/pool.h"

enum { MONITOR, THREADS, OUT, FORCE };

static const Option options[] = {
    [MONITOR] = {"--monitor", OPTION_LIST, "A,B", .help = "nodes to list value by value"},
    [THREADS] = THREADS_OPTION,
    [OUT] = {"--out", OPTION_TEXT, "DIR", .help = "also save all the chains, or folds, together"},
    [FORCE] = FORCE_OPTION,
};

static ExitStatus check_names(const Invocation *invocation, const DrawLayout *layout,
                              TextList named) {
  TextList reported = {0};
  for (size_t s = 0; s < layout->series.count; s++)
    if (layout->series.items[s].role == SERIES_REPORTED)
      PUSH(invocation->arena, reported, layout->series.items[s].name);
  for (size_t i = 0; i < named.count; i++)
    if (!text_list_has(reported, named.items[i]))
      return usage_error(invocation, "--monitor: the run has no draws of `%s`; it has %s",
                         named.items[i], text_list_join(invocation->arena, reported));
  return EXIT_DONE;
}

static Run *open_and_pool(const Invocation *invocation) {
  const size_t count = invocation->operands.count;
  Run **runs = NEW(invocation->arena, Run *, count);
  bool opened = true;
  for (size_t i = 0; i < count; i++) {
    runs[i] = run_open(invocation->arena, invocation->messages, invocation->operands.items[i]);
    opened = opened && runs[i];
  }
  return opened ? runs_pool(runs, count) : NULL;
}

static ExitStatus summarise_fit(const Invocation *invocation) {
  if (invocation->options[OUT].given || invocation->options[MONITOR].given)
    return usage_error(invocation, "a fit has no draws for --out or --monitor to act on");
  const StoredFit *fit =
      fit_open(invocation->arena, invocation->messages, invocation->operands.items[0]);
  if (fit) print_fit(fit);
  return fit ? EXIT_DONE : EXIT_BAD_INPUT;
}

static ExitStatus summarise_runs(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  if (invocation->operands.count == 1 &&
      folder_holds_fit(invocation->arena, invocation->operands.items[0]))
    return summarise_fit(invocation);
  for (size_t i = 0; given[OUT].given && i < invocation->operands.count; i++)
    if (os_same_file(given[OUT].text, invocation->operands.items[i]))
      return usage_error(invocation, "--out `%s` is one of the runs to be read; choose another",
                         given[OUT].text);
  if (folder_holds_cv(invocation->arena, invocation->operands.items[0]))
    return given[MONITOR].given
               ? usage_error(invocation, "a cross-validation has no draws for --monitor to act on")
               : summarise_cv(invocation,
                              &(Destination){.path = given[OUT].text, .force = given[FORCE].given});
  Run *run = open_and_pool(invocation);
  if (!run) return EXIT_BAD_INPUT;
  const TextList named = option_items(invocation->arena, &given[MONITOR]);
  if (check_names(invocation, &run->layout, named) != EXIT_DONE) return EXIT_BAD_USAGE;

  run->compiled = run_compile_quietly(run);
  const double *at_means = at_means_of_run(run);
  if (given[OUT].given) {
    run = run_copy(run, &(Destination){.path = given[OUT].text, .force = given[FORCE].given});
    if (!run || (at_means && !run_write_at_means(run, at_means))) return EXIT_BAD_INPUT;
  }
  const Analysis *analysis = analyse_run(run, at_means, thread_count(&given[THREADS]));
  if (!analysis || (given[OUT].given && !write_csv_files(analysis))) return EXIT_BAD_INPUT;
  print_sampling(invocation->arena, &run->manifest, run->manifest.chains.count);
  print_results(analysis, named);
  return EXIT_DONE;
}

const Command summary_command = {
    .name = "summary",
    .operands = "RUN...",
    .summary = "summarise stored results, or pool chains or folds that were run apart",
    .example = "tgmc summary runs/chain-1 runs/chain-2 --out runs/pooled",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = summarise_runs,
};
