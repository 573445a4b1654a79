// Totals the observations' scores. The rows of a group or a block are not independent, so a
// standard error comes from the spread of the groups' sums.
#include "src/compare/cv/result.h"

#include "runtime/stats/moments.h"
#include "src/data/labels.h"
#include "src/text/listing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// That of a mean which five draws make up.
static const double tolerated_mcse = 0.45;

static const struct {
  const char *key, *title;
} names[CV_CRITERIA] = {
    {"log_score", "log score"}, {"rmse", "RMSE"}, {"crps", "CRPS"}, {"coverage", "95% coverage"}};

const char *cv_criterion_key(CvCriterion criterion) {
  return names[criterion].key;
}

const char *cv_criterion_title(CvCriterion criterion) {
  return names[criterion].title;
}

static int by_number(const void *first, const void *second) {
  const CvFold *a = first, *b = second;
  return (a->number > b->number) - (a->number < b->number);
}

// The points of a row keep their order.
static int by_row(const void *first, const void *second) {
  const CvPoint *a = *(const CvPoint *const *)first, *b = *(const CvPoint *const *)second;
  if (a->numbers[CV_ROW] != b->numbers[CV_ROW])
    return a->numbers[CV_ROW] < b->numbers[CV_ROW] ? -1 : 1;
  return (a > b) - (a < b);
}

void cv_result_sort(Arena *arena, CvResult *result) {
  qsort(result->folds.items, result->folds.count, sizeof(CvFold), by_number);
  const size_t count = result->points.count;
  const CvPoint *unsorted = COPY(arena, CvPoint, result->points.items, count);
  const CvPoint **order = NEW(arena, const CvPoint *, count);
  for (size_t k = 0; k < count; k++)
    order[k] = &unsorted[k];
  qsort(order, count, sizeof(const CvPoint *), by_row);
  for (size_t k = 0; k < count; k++)
    result->points.items[k] = *order[k];
}

TextList cv_responses(Arena *arena, const CvResult *result) {
  TextList responses = {0};
  for (size_t k = 0; k < result->points.count; k++)
    if (!text_list_has(responses, result->points.items[k].response))
      PUSH(arena, responses, result->points.items[k].response);
  return responses;
}

static double term_of(const CvPoint *point, CvCriterion criterion) {
  const double *x = point->numbers;
  if (criterion == CV_RMSE) return pow(x[CV_OBSERVED] - x[CV_MEAN], 2);
  return x[criterion == CV_MEAN_CRPS  ? CV_CRPS
           : criterion == CV_COVERAGE ? CV_COVERED
                                      : CV_LOG_SCORE];
}

// To first order, the score is its expectation plus `slope` times the deviations of the terms from
// their mean. Each group's term has its deviations and an equal share of the value.
CvScore cv_score(Arena *arena, const CvResult *result, const char *response,
                 CvCriterion criterion) {
  const char **groups = NEW(arena, const char *, result->points.count);
  double *terms = NEW(arena, double, result->points.count), sum = 0;
  size_t count = 0;
  for (size_t k = 0; k < result->points.count; k++) {
    const CvPoint *point = &result->points.items[k];
    const double term = term_of(point, criterion);
    if ((response && strcmp(point->response, response) != 0) ||
        (criterion == CV_TOTAL_LOG_SCORE && isnan(term)))
      continue;
    groups[count] = point->group;
    sum += terms[count++] = term;
  }
  const double n = (double)count, mean = sum / n;
  const double value = criterion == CV_TOTAL_LOG_SCORE ? sum
                       : criterion == CV_RMSE          ? sqrt(mean)
                                                       : mean;
  const double slope = criterion == CV_TOTAL_LOG_SCORE ? 1
                       : criterion == CV_RMSE          ? 1 / (2 * value * n)
                                                       : 1 / n;
  Index *group = NEW(arena, Index, count);
  const size_t group_count = labels_of(arena, groups, count, group).count;
  double *by_group = NEW(arena, double, group_count);
  const double share = value / (double)group_count;
  for (size_t g = 0; g < group_count; g++)
    by_group[g] = share;
  for (size_t i = 0; i < count; i++)
    by_group[group[i]] += slope * (terms[i] - mean);
  const double se = group_count > 1
                        ? sqrt((double)group_count * sample_variance(by_group, group_count, share))
                        : NAN;
  return (CvScore){{value, se, NAN, .terms = by_group}, group_count, count};
}

const char *cv_convergence_doubt(Arena *arena, const CvResult *result) {
  Listing folds = {0};
  for (size_t k = 0; k < result->folds.count; k++)
    if (result->folds.items[k].problem)
      listing_add(arena, &folds, "%zu", result->folds.items[k].number);
  if (folds.count == 0) return NULL;
  return arena_format(arena, "%s %s did not converge", folds.count > 1 ? "folds" : "fold",
                      listing_text(arena, &folds));
}

const char *cv_log_score_doubt(Arena *arena, const CvResult *result) {
  Listing impossible = {0}, unsteady = {0};
  for (size_t k = 0; k < result->points.count; k++) {
    const CvPoint *point = &result->points.items[k];
    if (point->numbers[CV_LOG_SCORE] == -INFINITY)
      listing_add(arena, &impossible, "%s", point->name);
    else if (point->numbers[CV_MCSE] > tolerated_mcse)
      listing_add(arena, &unsteady, "%s", point->name);
  }
  if (impossible.count > 0)
    return arena_format(arena, "no draw allows the held-out %s", listing_text(arena, &impossible));
  if (unsteady.count == 0) return NULL;
  return arena_format(arena,
                      "for %s, the density rests on fewer than five draws and is likely too low; "
                      "raise --field-draws, or go by the CRPS",
                      listing_text(arena, &unsteady));
}
