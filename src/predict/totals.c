// Draws all the new rows at once, and keeps only each group's sum. Threads share the draws, each of
// which has a random stream of its own.
#include "src/predict/totals.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/stats/moments.h"
#include "src/predict/row_batch.h"
#include "src/predict/row_table.h"
#include "src/run/workers.h"
#include "src/text/number.h"

#include <math.h>

// With fewer draws, an interval says too little of the spread.
enum { FEWEST_TO_TRIM = 200 };

typedef struct Summing {
  const Predictor *predictor;
  size_t rows;
  RowGroups groups;
  const double *weights;
  uint64_t seed;
  size_t draws, jobs;
  double *sums; // by line, then by group, and then by draw
  bool *usable; // by draw
} Summing;

// The new rows' cells of a column. If there is none, or a cell is missing: an error, and false.
static bool find_column(Arena *arena, Messages *messages, const Predictor *predictor,
                        const Table *rows, const char *option, const char *name, Column *column) {
  const Compiled *extended = predictor->extension->extended;
  const bool joined =
      !table_column_like(rows, name) && is_joined_column(predictor->posterior, name);
  const Column *found =
      require_column(arena, messages, joined ? extended->rows : rows, option, name);
  if (!found) return false;
  *column = *found;
  if (joined) column->text += extended->fitted_rows;
  if (joined && column->number) column->number += extended->fitted_rows;
  for (size_t i = 0; i < rows->row_count; i++) {
    if (column->text[i]) continue;
    report_error(messages, span_in_file(rows->path, rows->line[i]),
                 "`%s` is missing here, but %s needs it: fill it in, or drop the row", column->name,
                 option);
    return false;
  }
  return true;
}

// If one is not a number, or is negative in a mean: an error, and NULL.
static double *find_weights(Arena *arena, Messages *messages, const Predictor *predictor,
                            const Table *rows, TotalRequest request) {
  double *weights = NEW(arena, double, rows->row_count), common = 1;
  Column column = {0};
  if (request.weight &&
      (table_column_like(rows, request.weight) || !number_parse(request.weight, &common)) &&
      !find_column(arena, messages, predictor, rows, "--weight", request.weight, &column))
    return NULL;
  for (size_t i = 0; i < rows->row_count; i++) {
    weights[i] = column.number ? column.number[i] : common;
    const bool numeric = !column.text || (column.number && !column.is_date) ||
                         number_parse(column.text[i], &weights[i]);
    if (numeric && isfinite(weights[i]) && (weights[i] >= 0 || !request.is_mean)) continue;
    report_error(messages, column.text ? span_in_file(rows->path, rows->line[i]) : (Span){0},
                 "the weight is `%s`, but must be a number%s",
                 column.text ? column.text[i] : request.weight,
                 request.is_mean ? " that is 0 or more" : "");
    return NULL;
  }
  return weights;
}

// Makes each group's sum to 1. If they are all 0: an error, and false.
static bool normalise(Arena *arena, Messages *messages, RowGroups groups, size_t rows,
                      double *weights) {
  double *totals = NEW(arena, double, groups.labels->row_count);
  vector_scatter_add(rows, weights, groups.of_row, totals);
  for (size_t i = 0; i < rows; i++) {
    const Index group = groups.of_row[i];
    if (totals[group] == 0) {
      report_error(messages, span_in_file(groups.labels->path, groups.labels->line[group]),
                   "every weight in this row's group is 0, so it has no mean: drop those rows");
      return false;
    }
    weights[i] /= totals[group];
  }
  return true;
}

// A row of weight 0 adds nothing, even if its value is undefined.
static void add_up(const Summing *summing, const double *values, double *sums) {
  const Index *group = summing->groups.of_row;
  for (size_t i = 0; i < summing->rows;) {
    const Index own = group[i];
    double sum = 0;
    for (; i < summing->rows && group[i] == own; i++)
      sum += summing->weights[i] == 0 ? 0 : summing->weights[i] * values[i];
    sums[own * summing->draws] += sum;
  }
}

// A fit's draws come in antithetic pairs, so that the mean of a linear total is exact.
static gsl_rng *stream_of_effects(Arena *arena, const Summing *summing, size_t draw) {
  return summing->predictor->posterior->fit && draw % 2 == 1
             ? random_mirrored(arena, summing->seed, 2 * (draw - 1))
             : random_new(arena, summing->seed, 2 * draw);
}

// Leaves the rows' values of each line end to end. False if the draw cannot be used.
static bool draw_rows(Arena *arena, const Summing *summing, RowBatch *batch, size_t draw,
                      double *values) {
  const Predictor *predictor = summing->predictor;
  Arena *scratch = arena_child(arena);
  gsl_rng *rng = random_new(scratch, summing->seed, 2 * draw + 1);
  const bool usable = row_batch_move(batch, spaced_draw(predictor, draw, summing->draws),
                                     stream_of_effects(scratch, summing, draw));
  for (size_t k = 0; usable && k < predictor->lines.count; k++)
    row_batch_read(batch, predictor->lines.items[k].prediction, predictor->lines.items[k].type, rng,
                   values + k * summing->rows);
  arena_free(scratch);
  return usable;
}

static void sum_draws(Arena *arena, void *context, size_t job) {
  const Summing *summing = context;
  const size_t rows = summing->rows, lines = summing->predictor->lines.count;
  RowBatch *batch = row_batch_new(arena, summing->predictor, 0, rows);
  double *values = NEW(arena, double, (lines * rows));
  const size_t per_line = summing->groups.labels->row_count * summing->draws;
  for (size_t d = job; d < summing->draws; d += summing->jobs) {
    summing->usable[d] = draw_rows(arena, summing, batch, d, values);
    for (size_t k = 0; summing->usable[d] && k < lines; k++)
      add_up(summing, values + k * rows, summing->sums + k * per_line + d);
  }
}

// The draw that is furthest out, in standard deviations, among those that a mean leaves out.
typedef struct WildDraw {
  size_t series, draw, count; // the count is of all such draws in its series
  double distance;
} WildDraw;

// A draw is wild if it alone would double the variance that the interval implies. It comes of a row
// whose log is all but unknown, and would make the mean and the sd depend on the seed.
static PredictionSummary summarise_total(Arena *arena, const Summing *summing, size_t series,
                                         double threshold, WildDraw *wildest) {
  const double *sums = summing->sums + series * summing->draws;
  Arena *scratch = arena_child(arena);
  double *kept = NEW(scratch, double, summing->draws);
  size_t usable = 0, tame = 0;
  for (size_t d = 0; d < summing->draws; d++)
    if (summing->usable[d]) kept[usable++] = sums[d];
  PredictionSummary summary;
  summarise_prediction_draws(scratch, kept, 1, usable, usable, threshold, &summary);
  const double sd = (summary.high - summary.low) / (2 * 1.96);
  WildDraw own = {.series = series};
  for (size_t d = 0; usable >= FEWEST_TO_TRIM && sd > 0 && d < summing->draws; d++) {
    if (!summing->usable[d]) continue;
    const double distance = fabs(sums[d] - summary.median) / sd;
    if (!(distance > sqrt((double)usable))) {
      kept[tame++] = sums[d];
      continue;
    }
    own.count++;
    if (distance > own.distance) own.distance = distance, own.draw = d;
  }
  if (own.count > 0) {
    summary.mean = sample_mean(kept, tame);
    summary.sd = sqrt(sample_variance(kept, tame, summary.mean));
  }
  if (own.distance > wildest->distance) *wildest = own;
  arena_free(scratch);
  return summary;
}

// Makes that draw again, to find the row that adds the most to it.
static void warn_of_wild_draws(Arena *arena, Messages *messages, const Summing *summing,
                               const Table *rows, WildDraw wild) {
  const size_t groups = summing->groups.labels->row_count, line = wild.series / groups;
  Arena *scratch = arena_child(arena);
  double *values = NEW(scratch, double, summing->predictor->lines.count * summing->rows);
  (void)draw_rows(scratch, summing, row_batch_new(scratch, summing->predictor, 0, summing->rows),
                  wild.draw, values);
  size_t row = 0;
  double largest = 0;
  for (size_t i = 0; i < summing->rows; i++) {
    const double size = fabs(summing->weights[i] * values[line * summing->rows + i]);
    if (summing->groups.of_row[i] == wild.series % groups && size > largest)
      largest = size, row = i;
  }
  arena_free(scratch);
  report_warning(
      messages, span_in_file(rows->path, rows->line[row]),
      "rows such as this are so uncertain that %zu of the %zu draws of a total ran wild, "
      "to %.3g; `mean` and `sd` leave such draws out, and the quantiles keep them: drop "
      "the rows that lie beyond the data",
      wild.count, summing->draws, summing->sums[wild.series * summing->draws + wild.draw]);
}

const Forecast *forecast_totals(Arena *arena, Messages *messages, const Predictor *predictor,
                                const Table *new_rows, TotalRequest request,
                                ForecastOptions options) {
  const size_t rows = new_rows->row_count;
  Column *by = NEW(arena, Column, request.by.count);
  for (size_t j = 0; j < request.by.count; j++)
    if (!find_column(arena, messages, predictor, new_rows, "--by", request.by.items[j], &by[j]))
      return NULL;
  const RowGroups groups = group_rows(arena, new_rows, by, request.by.count);
  double *weights = find_weights(arena, messages, predictor, new_rows, request);
  if (!weights || (request.is_mean && !normalise(arena, messages, groups, rows, weights)))
    return NULL;
  const size_t draws = draws_to_use(predictor, options.draws, rows);
  const size_t series = predictor->lines.count * groups.labels->row_count;
  const size_t threads = predictor->posterior->fit || options.threads < 1 ? 1 : options.threads;
  Summing summing = {predictor,
                     rows,
                     groups,
                     weights,
                     options.seed,
                     draws,
                     .jobs = threads < draws ? threads : draws,
                     .sums = NEW(arena, double, (series * draws)),
                     .usable = NEW(arena, bool, draws)};
  run_jobs(arena, (Jobs){sum_draws, &summing, summing.jobs}, summing.jobs);
  size_t usable = 0;
  for (size_t d = 0; d < draws; d++)
    usable += summing.usable[d];
  if (!check_draws(messages, predictor, new_rows->path, usable, draws)) return NULL;
  PredictionSummary *figures = NEW(arena, PredictionSummary, series);
  WildDraw wild = {0};
  for (size_t s = 0; s < series; s++)
    figures[s] = summarise_total(arena, &summing, s, threshold_of(options), &wild);
  if (wild.count > 0) warn_of_wild_draws(arena, messages, &summing, new_rows, wild);
  const Forecast forecast = {groups.labels, predictor->lines, figures};
  warn_of_figures(messages, predictor, &forecast);
  return COPY(arena, Forecast, &forecast, 1);
}
