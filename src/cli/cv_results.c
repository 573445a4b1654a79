// Prints a cross-validation's scores, and whether its folds converged.
#include "src/cli/cv_results.h"

#include "src/cli/text_table.h"
#include "src/compare/cv/stored_cv.h"
#include "src/run/shown_rows.h"
#include "src/text/listing.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { SHOWN_PROBLEMS = 3 };

static bool is_of_runs(const CvResult *result) {
  return strcmp(result->method, "mcmc") == 0;
}

void print_cv_scheme(Arena *arena, const CvResult *result) {
  print_wrapped(arena, "Folds:    ",
                arena_format(arena, "%s, each left out of a %s%s; seed %" PRIu64 ".",
                             result->scheme, is_of_runs(result) ? "run" : "fit by ",
                             is_of_runs(result) ? "" : result->method, result->seed));
}

static void add_score(TextTable *table, const CvResult *result, const char *response,
                      CvCriterion criterion) {
  static const char *const better[CV_CRITERIA] = {"higher", "lower", "lower", "near 0.95"};
  const Score score = cv_score(table->arena, result, response, criterion).score;
  if (isnan(score.value)) return;
  const bool is_log_score = criterion == CV_TOTAL_LOG_SCORE;
  const double scale = score.se > 0 ? score.se : fabs(score.value) / 10;
  const int decimals = is_log_score               ? 1
                       : criterion == CV_COVERAGE ? 3
                                                  : (int)fmin(decimals_for_spread(scale), 12);
  text_table_add_text(table, !is_log_score ? "" : response ? response : "all");
  text_table_add_text(table, cv_criterion_title(criterion));
  text_table_add_fixed(table, STYLE_NONE, score.value, decimals);
  text_table_add_fixed(table, STYLE_NONE, score.se, decimals);
  text_table_add_text(table, better[criterion]);
  text_table_add(table, STYLE_WARNING, "%s",
                 is_log_score && cv_log_score_doubt(table->arena, result) ? "unreliable" : "");
}

static void print_convergence(Arena *arena, const CvResult *result) {
  const char *doubt = cv_convergence_doubt(arena, result);
  putchar('\n');
  print_styled(stdout, doubt ? STYLE_BAD : STYLE_GOOD, doubt ? "Not converged." : "Converged.");
  if (!doubt) {
    puts(result->folds.count > 1 ? " Every fold did." : "");
    return;
  }
  printf(" Do not rely on these scores yet: %s.\n", doubt);
  for (size_t k = 0, shown = 0; k < result->folds.count && shown < SHOWN_PROBLEMS; k++) {
    const CvFold *fold = &result->folds.items[k];
    if (!fold->problem) continue;
    print_wrapped(arena, "  - ", arena_format(arena, "Fold %zu: %s", fold->number, fold->problem));
    shown++;
  }
  print_wrapped(arena, "    ",
                is_of_runs(result)
                    ? "Give more --draws, or see what `tgmc run` advises on all the data."
                    : "Hold a parameter with --fix, or simplify the random part.");
}

void print_cv_results(Arena *arena, Messages *messages, const CvResult *result) {
  TextTable table = text_table_new(arena, "<<>><<", "response|criterion|value|se|better|");
  const TextList responses = cv_responses(arena, result);
  for (size_t r = 0; r < responses.count; r++)
    for (size_t criterion = 0; criterion < CV_CRITERIA; criterion++)
      add_score(&table, result, responses.items[r], (CvCriterion)criterion);
  if (responses.count > 1) add_score(&table, result, NULL, CV_TOTAL_LOG_SCORE);
  text_table_print(&table);
  print_convergence(arena, result);
  if (result->folds.count < result->fold_count)
    printf(
        "These scores are of %zu of the %zu folds; `tgmc summary DIR... --out DIR` pools jobs.\n",
        result->folds.count, result->fold_count);
  (void)fflush(stdout);
  const char *doubt = cv_log_score_doubt(arena, result);
  if (doubt) report_warning(messages, (Span){0}, "the log score cannot be trusted: %s", doubt);
}

ExitStatus summarise_cv(const Invocation *invocation, const Destination *destination) {
  Arena *arena = invocation->arena;
  CvResult result;
  if (!cv_pool(arena, invocation->messages, invocation->operands.items, invocation->operands.count,
               &result) ||
      (destination->path && !cv_save(arena, invocation->messages, destination, &result)))
    return EXIT_BAD_INPUT;
  print_cv_scheme(arena, &result);
  print_cv_results(arena, invocation->messages, &result);
  return EXIT_DONE;
}
