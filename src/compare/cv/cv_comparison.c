// Pairs the results' groups, so that the se of a difference is that of the paired terms.
#include "src/compare/cv/cv_comparison.h"

#include "src/compare/cv/stored_cv.h"
#include "src/compare/new_rows.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

// What a result holds of one response, or of all. Sums of hashes need no order.
typedef struct Contents {
  uint64_t values, placed; // the values alone; and each with its row, its group and its fold
  size_t scores, masses;
} Contents;

static Contents contents_of(const CvResult *result, const char *response) {
  Contents contents = {0};
  for (size_t k = 0; k < result->points.count; k++) {
    const CvPoint *point = &result->points.items[k];
    if (response && strcmp(point->response, response) != 0) continue;
    const double *x = point->numbers;
    const uint64_t value = isnan(x[CV_OBSERVED]) ? 1 : number_hash(x[CV_OBSERVED], 0);
    contents.values += value;
    contents.placed += XXH3_64bits_withSeed(point->group, strlen(point->group),
                                            number_hash(x[CV_FOLD], number_hash(x[CV_ROW], value)));
    if (!isnan(x[CV_LOG_SCORE])) contents.scores++;
  }
  for (size_t f = 0; f < result->folds.count; f++)
    contents.masses += result->folds.items[f].masses;
  return contents;
}

static bool is_whole(Messages *messages, const char *path, const CvResult *result) {
  if (result->folds.count == result->fold_count) return true;
  report_error(
      messages, span_in_file(path, 0),
      "this has %zu of its %zu folds; pool them all first, with `tgmc summary DIR... --out "
      "DIR`",
      result->folds.count, result->fold_count);
  return false;
}

static bool are_alike(const Comparison *comparison, const CvResult *results, size_t k) {
  const Contents a = contents_of(&results[0], NULL), b = contents_of(&results[k], NULL);
  const char *first = comparison->models[0].name, *second = comparison->models[k].name;
  Messages *messages = comparison->messages;
  if (a.values != b.values)
    report_error(
        messages, (Span){0},
        "the responses of %s and %s differ, so their scores cannot be compared; give every "
        "model the same rows, and the response on the same scale",
        first, second);
  else if (a.placed != b.placed)
    report_error(messages, (Span){0},
                 "%s and %s have different folds; give both the same rows in the same order, and "
                 "the same --folds, --by, --blocks and --seed",
                 first, second);
  else if (a.scores != b.scores)
    report_warning(messages, (Span){0},
                   "%s has %zu log densities and %s has %zu, since a vector has one for all its "
                   "values, so the log scores answer different questions; go by the CRPS",
                   first, a.scores, second, b.scores);
  else if (a.masses != b.masses)
    warn_of_masses(messages, first, a.masses, second, b.masses);
  return a.placed == b.placed;
}

// By result: its name for the first one's response. NULL if one divides the values otherwise.
static const char **twin_responses(const Comparison *comparison, const CvResult *results,
                                   const char *response) {
  const uint64_t wanted = contents_of(&results[0], response).placed;
  const char **twins = NEW(comparison->arena, const char *, comparison->count);
  for (size_t k = 0; k < comparison->count; k++) {
    const TextList own = cv_responses(comparison->arena, &results[k]);
    for (size_t r = 0; r < own.count; r++)
      if (contents_of(&results[k], own.items[r]).placed == wanted &&
          (!twins[k] || strcmp(own.items[r], response) == 0))
        twins[k] = own.items[r];
    if (!twins[k]) return NULL;
  }
  return twins;
}

// `responses` is NULL for all of them together. `label` tells one of several from the others.
static void add_ranking(Comparison *comparison, const CvResult *results, CvCriterion criterion,
                        const char *const *responses, const char *label) {
  Arena *arena = comparison->arena;
  const char *key = cv_criterion_key(criterion), *title = cv_criterion_title(criterion);
  Ranking ranking = {label ? arena_format(arena, "%s:%s", label, key) : key,
                     label ? arena_format(arena, "%s of %s", title, label) : title,
                     .higher_is_better = criterion == CV_TOTAL_LOG_SCORE,
                     .in_data_units = criterion != CV_TOTAL_LOG_SCORE,
                     .scores = NEW(arena, Score, comparison->count)};
  bool any = false;
  for (size_t k = 0; k < comparison->count; k++) {
    const CvScore x = cv_score(arena, &results[k], responses ? responses[k] : NULL, criterion);
    if (k == 0) ranking.term_count = x.groups;
    Score *score = &ranking.scores[k];
    *score = x.score;
    if (x.groups != ranking.term_count) score->terms = NULL;
    score->doubt = cv_convergence_doubt(arena, &results[k]);
    if (!score->doubt && criterion == CV_TOTAL_LOG_SCORE)
      score->doubt = cv_log_score_doubt(arena, &results[k]);
    any = any || !isnan(score->value);
  }
  if (any) comparison_add(comparison, ranking);
}

static const char *coverage_text(const Comparison *comparison, const CvResult *results) {
  Arena *arena = comparison->arena;
  const char *text = "";
  for (size_t k = 0; k < comparison->count; k++) {
    const double share = cv_score(arena, &results[k], NULL, CV_COVERAGE).score.value;
    if (!isnan(share))
      text =
          arena_format(arena, "%s%s %.1f%% in %s", text, *text ? "," : " The 95% intervals cover",
                       100 * share, comparison->models[k].name);
  }
  return *text ? arena_format(arena, "%s.", text) : "";
}

Comparison *comparison_of_cvs(Arena *arena, Messages *messages, const char *const *paths,
                              size_t count) {
  Comparison comparison = {arena, messages, count, NEW(arena, ComparedModel, count),
                           .noun = "model"};
  CvResult *results = NEW(arena, CvResult, count);
  for (size_t k = 0; k < count; k++) {
    comparison.models[k].name = paths[k];
    if (!cv_open(arena, messages, paths[k], &results[k]) ||
        !is_whole(messages, paths[k], &results[k]) || !are_alike(&comparison, results, k))
      return NULL;
  }
  comparison_begin(
      &comparison, arena_format(arena, "Cross-validation by %s", results->scheme),
      arena_format(arena, "A higher log score is better, and a lower RMSE or CRPS.%s%s",
                   count > 1 ? " " CLOSE_DIFFERENCES : "", coverage_text(&comparison, results)));
  add_ranking(&comparison, results, CV_TOTAL_LOG_SCORE, NULL, NULL);
  const TextList responses = cv_responses(arena, results);
  for (size_t r = 0; r < responses.count; r++) {
    const char **twins = twin_responses(&comparison, results, responses.items[r]);
    const char *label = responses.count > 1 ? responses.items[r] : NULL;
    if (twins && label) add_ranking(&comparison, results, CV_TOTAL_LOG_SCORE, twins, label);
    if (twins) add_ranking(&comparison, results, CV_RMSE, twins, label);
    if (twins) add_ranking(&comparison, results, CV_MEAN_CRPS, twins, label);
  }
  return COPY(arena, Comparison, &comparison, 1);
}
