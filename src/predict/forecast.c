// Cuts the new rows into batches and shares them among threads. A batch holds every draw of its
// rows, so its size is set by a budget of memory.
#include "src/predict/forecast.h"

#include "runtime/base/random.h"
#include "src/run/workers.h"

#include <math.h>

enum { BATCH_VALUES = 6000000 };
// A fit has as many draws as one likes: between these, as many as make so many values.
enum { FEWEST_FIT_DRAWS = 1000, MOST_FIT_DRAWS = 4000, FIT_VALUES = 10000000 };

typedef struct Forecasting {
  BatchPlan plan;
  const Table *rows;
  uint64_t seed;
  size_t batch_rows;
  BatchResult *results;
} Forecasting;

static size_t batch_size(const Forecasting *forecast, size_t job) {
  const size_t left = forecast->rows->row_count - job * forecast->batch_rows;
  return left < forecast->batch_rows ? left : forecast->batch_rows;
}

static void run_batch(Arena *arena, void *context, size_t job) {
  const Forecasting *forecast = context;
  gsl_rng *rng = random_new(arena, forecast->seed, UINT32_MAX - 1 - job);
  forecast->results[job] = batch_summarise(arena, &forecast->plan, job * forecast->batch_rows,
                                           batch_size(forecast, job), rng);
}

bool check_draws(Messages *messages, const Predictor *predictor, const char *path, size_t usable,
                 size_t draws) {
  if (predictor->posterior->fit && predictor->posterior->fit->left_out.count > 0)
    report_warning(
        messages, (Span){0},
        "the fit has effects with no finite estimate: whatever depends on them is arbitrary here");
  if (usable == draws) return true;
  (2 * usable > draws ? report_warning : report_error)(
      messages, span_in_file(path, 0),
      "%zu of the %zu draws give no valid law to something that the new rows need, and are left "
      "out: look for covariates far outside those of the data",
      draws - usable, draws);
  return 2 * usable > draws;
}

static void warn_of_gaps(Messages *messages, const Predictor *predictor, const Forecast *forecast) {
  const Table *rows = forecast->rows;
  for (size_t k = 0, told = 0; k < forecast->lines.count; k++) {
    size_t count = 0, first = 0;
    for (size_t i = rows->row_count; i-- > 0;)
      if (!isfinite(forecast->figures[k * rows->row_count + i].mean)) count++, first = i;
    if (count <= told) continue;
    told = count;
    report_warning(messages, span_in_file(rows->path, rows->line[first]),
                   "`%s` may be undefined or infinite for %zu row%s from this one on: "
                   "the law has no such value, or its arguments leave their range there%s",
                   forecast->lines.items[k].label, count, count == 1 ? "" : "s",
                   predictor->posterior->fit ? ", or an effect has no finite estimate" : "");
  }
}

// As when a fit had to treat every coefficient as a parameter.
static void warn_of_certainty(Messages *messages, const Predictor *predictor,
                              const Forecast *forecast) {
  const size_t rows = forecast->rows->row_count;
  for (size_t k = 0; predictor->posterior->fit && k < forecast->lines.count; k++) {
    const Line *line = &forecast->lines.items[k];
    const RowTarget *target = &predictor->targets.items[line->prediction];
    bool certain = !node_constant(predictor->extension->extended->model, target->node) ||
                   target->prediction.is_response;
    for (const PredictionSummary *at = forecast->figures + k * rows;
         at < forecast->figures + (k + 1) * rows; at++)
      certain &= at->sd <= 1e-12 * fabs(at->mean);
    if (!certain) continue;
    report_warning(
        messages, (Span){0},
        "`%s` has an sd of 0, since it depends on parameters alone, which a fit takes as "
        "known: for its uncertainty, use `tgmc run`",
        line->label);
    return;
  }
}

void warn_of_figures(Messages *messages, const Predictor *predictor, const Forecast *forecast) {
  warn_of_gaps(messages, predictor, forecast);
  warn_of_certainty(messages, predictor, forecast);
}

// Warns a user who gives some responses and asks for others that the first do not inform the
// second.
static void warn_of_unused_responses(Messages *messages, const Forecasting *forecast) {
  const char *given = NULL, *wanted = NULL;
  for (size_t p = 0; p < prediction_count(forecast->plan.predictor); p++) {
    const Prediction *prediction = prediction_at(forecast->plan.predictor, p);
    bool any = false;
    for (size_t i = 0; prediction->given && i < forecast->rows->row_count; i++)
      any |= !isnan(prediction->given[i]);
    if (!prediction->has_children) *(any ? &given : &wanted) = prediction->name;
  }
  if (given && wanted)
    report_warning(messages, span_in_file(forecast->rows->path, 0),
                   "these values of `%s` are not used in predicting `%s`: to learn from them, add "
                   "the rows to the data with `%s` missing, and fit again",
                   given, wanted, wanted);
}

size_t draws_to_use(const Predictor *predictor, size_t wanted, size_t rows) {
  if (wanted == 0 && predictor->posterior->fit) {
    const size_t even = FIT_VALUES / rows / 200 * 200;
    return even < FEWEST_FIT_DRAWS ? FEWEST_FIT_DRAWS
           : even > MOST_FIT_DRAWS ? MOST_FIT_DRAWS
                                   : even;
  }
  const size_t stored = predictor_draw_count(predictor);
  return wanted == 0 || wanted > stored ? stored : wanted;
}

const Forecast *forecast_new(Arena *arena, Messages *messages, const Predictor *predictor,
                             const Table *new_rows, ForecastOptions options) {
  const size_t rows = new_rows->row_count;
  const LineList lines = predictor->lines;
  const BatchPlan plan = {.predictor = predictor,
                          .effects =
                              predictor->posterior->fit ? effects_new(arena, predictor) : NULL,
                          .threshold = threshold_of(options),
                          .row_count = rows,
                          .draws = draws_to_use(predictor, options.draws, rows),
                          .figures = NEW(arena, PredictionSummary, lines.count * rows)};
  const size_t batch_rows = BATCH_VALUES / batch_values_per_row(&plan) + 1;
  const size_t batches = (rows - 1) / batch_rows + 1;
  Forecasting forecast = {plan, new_rows, options.seed, batch_rows,
                          NEW(arena, BatchResult, batches)};
  if (!plan.effects || batches == 1 || !summarise_if_normal(arena, &plan))
    run_jobs(arena, (Jobs){run_batch, &forecast, batches}, plan.effects ? 1 : options.threads);
  for (size_t job = 0; job < batches; job++)
    if (forecast.results[job].sampled &&
        !check_draws(messages, predictor, new_rows->path, forecast.results[job].usable, plan.draws))
      return NULL;
  const Forecast result = {new_rows, lines, plan.figures};
  warn_of_figures(messages, predictor, &result);
  warn_of_unused_responses(messages, &forecast);
  return COPY(arena, Forecast, &result, 1);
}
