// A batch holds every draw of its rows, so its size is set by a budget of memory.
#include "src/predict/forecast.h"

#include "runtime/base/random.h"
#include "src/predict/figures.h"
#include "src/predict/linear_batch.h"
#include "src/run/workers.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { BATCH_VALUES = 6000000 };
// A fit has as many draws as one likes: more, if there are few rows.
enum { FEW_ROWS = 5000, FIT_DRAWS = 1000, FIT_DRAWS_OF_FEW = 4000 };

// Its observations are quantiles on a lattice, which vary far less than draws, up to so many.
enum { MOST_QUANTILES = 1000000 };

typedef struct BatchResult {
  bool built, sampled;
  size_t usable; // draws
} BatchResult;

typedef struct Forecasting {
  const Predictor *predictor;
  const Table *rows;
  ForecastOptions options;
  LineList lines;
  size_t batch_rows;
  BatchResult *results;
  Effects *effects; // of a fit
  Figures *figures; // by line, and then by row
} Forecasting;

static void choose_lines(Arena *arena, Forecasting *forecast) {
  static const char *const labels[] = {"link", "expected", "observation"};
  const Predictor *predictor = forecast->predictor;
  const size_t count = prediction_count(predictor);
  size_t leaves = 0;
  for (size_t p = 0; p < count; p++)
    leaves += !prediction_at(predictor, p)->has_children;
  for (size_t p = 0; p < count; p++) {
    const Prediction *prediction = prediction_at(predictor, p);
    if (prediction->has_children && leaves > 0) continue;
    for (Aspect aspect = 0; aspect < COUNT_OF(labels); aspect++) {
      const char *label = prediction->is_response ? labels[aspect] : prediction->name;
      if (prediction->is_response && (leaves > 0 ? leaves : count) > 1)
        label = arena_format(arena, "%s:%s", prediction->name, label);
      if (prediction->has[aspect]) PUSH(arena, forecast->lines, {label, p, aspect});
    }
  }
}

static size_t batch_size(const Forecasting *forecast, size_t job) {
  const size_t left = forecast->rows->row_count - job * forecast->batch_rows;
  return left < forecast->batch_rows ? left : forecast->batch_rows;
}

typedef struct Job {
  Arena *arena;
  const Forecasting *forecast;
  size_t first, rows;
  gsl_rng *rng;
  double *read;   // one value for each row
  double *values; // series of such readings
} Job;

static void keep_reading(const Job *job, double *series, size_t stride) {
  for (size_t i = 0; i < job->rows; i++)
    series[i * stride] = job->read[i];
}

static Figures *figures_of(const Job *job, size_t line) {
  return job->forecast->figures + line * job->forecast->rows->row_count + job->first;
}

static BatchResult sample_batch(const Job *job) {
  const Forecasting *forecast = job->forecast;
  const size_t draws = forecast->options.draws, per_line = job->rows * draws;
  RowBatch *batch = row_batch_new(job->arena, messages_new(job->arena), forecast->predictor,
                                  job->first, job->rows);
  if (!batch) return (BatchResult){0};
  const double stride = (double)predictor_draw_count(forecast->predictor) / (double)draws;
  size_t usable = 0;
  for (size_t d = 0; d < draws; d++) {
    if (!row_batch_move(batch, (size_t)((double)d * stride), job->rng)) continue;
    for (size_t k = 0; k < forecast->lines.count; k++) {
      const Line *line = &forecast->lines.items[k];
      row_batch_read(batch, line->prediction, line->aspect, job->rng, job->read);
      keep_reading(job, job->values + k * per_line + usable, draws);
    }
    usable++;
  }
  for (size_t k = 0; k < forecast->lines.count; k++)
    figures_of_draws(job->arena, job->values + k * per_line, job->rows, usable, draws,
                     figures_of(job, k));
  return (BatchResult){true, true, usable};
}

static bool integrate_line(const Job *job, const LinearBatch *batch, size_t k) {
  const Line *line = &job->forecast->lines.items[k];
  for (size_t s = 0; s < SCORE_COUNT; s++) {
    linear_batch_move(batch, score_at(s));
    readout_read(batch->readouts[line->prediction], batch->state, line->aspect, NULL, job->read);
    keep_reading(job, job->values + s, SCORE_COUNT);
  }
  for (size_t i = 0; i < job->rows; i++)
    if (!figures_of_scores(job->values + i * SCORE_COUNT, &figures_of(job, k)[i])) return false;
  return true;
}

// The sums are evenly spread over their law; the golden ratio spreads the noise evenly among them.
static void stratify_line(const Job *job, const LinearBatch *batch, size_t k, bool observation) {
  const Forecasting *forecast = job->forecast;
  const Line *line = &forecast->lines.items[k];
  const Readout *readout = batch->readouts[line->prediction];
  const size_t draws = forecast->options.draws;
  const bool on_lattice =
      observation && prediction_at(forecast->predictor, line->prediction)->has[ASPECT_LINK] &&
      (draws * forecast->rows->row_count <= MOST_QUANTILES || readout_has_quick_quantiles(readout));
  double *mean = NEW(job->arena, double, job->rows), *squares = NEW(job->arena, double, job->rows);
  for (size_t d = 0; d < draws; d++) {
    const double middle = (double)d + 0.5, noise = fmod(middle * (sqrt(5) - 1) / 2, 1);
    linear_batch_move(batch, gsl_cdf_ugaussian_Pinv(middle / (double)draws));
    if (on_lattice)
      readout_quantiles(readout, batch->state, gsl_cdf_ugaussian_Pinv(noise), job->read);
    else
      readout_read(readout, batch->state, line->aspect, job->rng, job->read);
    keep_reading(job, job->values + d, draws);
    if (!observation) continue;
    readout_read(readout, batch->state, ASPECT_EXPECTED, NULL, mean);
    for (size_t i = 0; i < job->rows; i++)
      squares[i] += (job->read[i] - mean[i]) * (job->read[i] - mean[i]);
  }
  figures_of_draws(job->arena, job->values, job->rows, draws, draws, figures_of(job, k));
  // The line before has the exact moments of the mean, to which the noise adds its variance.
  for (size_t i = 0; observation && i < job->rows; i++) {
    const Figures expected = figures_of(job, k - 1)[i];
    figures_of(job, k)[i].mean = expected.mean;
    figures_of(job, k)[i].sd = sqrt(expected.sd * expected.sd + squares[i] / (double)draws);
  }
}

static bool integrate_batch(const Job *job) {
  const Forecasting *forecast = job->forecast;
  const LinearBatch *batch =
      linear_batch_new(job->arena, forecast->predictor, forecast->effects, job->first, job->rows);
  for (size_t k = 0; batch && k < forecast->lines.count; k++) {
    const Line *line = &forecast->lines.items[k];
    const bool observation =
        line->aspect == ASPECT_VALUE &&
        prediction_at(forecast->predictor, line->prediction)->has[ASPECT_EXPECTED];
    if (observation || !integrate_line(job, batch, k)) stratify_line(job, batch, k, observation);
  }
  return batch != NULL;
}

static size_t values_per_row(const Forecasting *forecast) {
  const size_t values = forecast->options.draws * forecast->lines.count;
  return values > SCORE_COUNT ? values : SCORE_COUNT;
}

static void run_batch(Arena *arena, void *context, size_t number) {
  const Forecasting *forecast = context;
  const size_t rows = batch_size(forecast, number);
  const Job job = {arena,
                   forecast,
                   number * forecast->batch_rows,
                   rows,
                   random_new(arena, forecast->options.seed, UINT32_MAX - 1 - number),
                   NEW(arena, double, rows),
                   NEW(arena, double, rows *values_per_row(forecast))};
  forecast->results[number] = forecast->effects && integrate_batch(&job)
                                  ? (BatchResult){true, false, forecast->options.draws}
                                  : sample_batch(&job);
}

static bool check_batch(Arena *arena, Messages *messages, const Forecasting *forecast, size_t job) {
  const BatchResult result = forecast->results[job];
  const size_t first = job * forecast->batch_rows, draws = forecast->options.draws;
  if (!result.built) {
    (void)row_batch_new(arena, messages, forecast->predictor, first, batch_size(forecast, job));
    return false;
  }
  if (result.sampled && forecast->effects &&
      forecast->predictor->posterior->fit->left_out.count > 0)
    report_warning(
        messages, (Place){0},
        "the fit has effects with no finite estimate: whatever depends on them is arbitrary here");
  if (result.usable == draws) return true;
  (2 * result.usable > draws ? report_warning : report_error)(
      messages, place_in_file(forecast->rows->path, 0),
      "%zu of the %zu draws give no valid law to something that the new rows need, and are left "
      "out: look for covariates far outside those of the data",
      draws - result.usable, draws);
  return 2 * result.usable > draws;
}

static void warn_of_gaps(Messages *messages, const Forecasting *forecast) {
  const size_t lines = forecast->lines.count;
  for (size_t k = 0, told = 0; k < lines; k++) {
    size_t count = 0, first = 0;
    for (size_t i = forecast->rows->row_count; i-- > 0;)
      if (!isfinite(forecast->figures[k * forecast->rows->row_count + i].mean)) count++, first = i;
    if (count <= told) continue;
    told = count;
    report_warning(messages, place_in_file(forecast->rows->path, forecast->rows->line[first]),
                   "`%s` may be undefined or infinite for %zu row%s from this one on: "
                   "the law has no such value, or its arguments leave their range there%s",
                   forecast->lines.items[k].label, count, count == 1 ? "" : "s",
                   forecast->effects ? ", or an effect has no finite estimate" : "");
  }
}

// One who gives some responses and asks for others may expect the first to inform the second.
static void warn_of_unused_responses(Messages *messages, const Forecasting *forecast) {
  const char *given = NULL, *wanted = NULL;
  for (size_t p = 0; p < prediction_count(forecast->predictor); p++) {
    const Prediction *prediction = prediction_at(forecast->predictor, p);
    bool any = false;
    for (size_t i = 0; prediction->given && i < forecast->rows->row_count; i++)
      any |= !isnan(prediction->given[i]);
    if (!prediction->has_children) *(any ? &given : &wanted) = prediction->name;
  }
  if (given && wanted)
    report_warning(messages, place_in_file(forecast->rows->path, 0),
                   "these values of `%s` are not used in predicting `%s`: to learn from them, add "
                   "the rows to the data with `%s` missing, and fit again",
                   given, wanted, wanted);
}

const Forecast *forecast_new(Arena *arena, Messages *messages, const Predictor *predictor,
                             const Table *new_rows, ForecastOptions options) {
  const size_t rows = new_rows->row_count, stored = predictor_draw_count(predictor);
  if (predictor->posterior->fit) options.threads = 1;
  if (predictor->posterior->fit && options.draws == 0)
    options.draws = rows <= FEW_ROWS ? FIT_DRAWS_OF_FEW : FIT_DRAWS;
  if (options.draws == 0 || options.draws > stored) options.draws = stored;
  Forecasting *forecast = NEW(arena, Forecasting, 1);
  *forecast = (Forecasting){predictor, new_rows, .options = options};
  choose_lines(arena, forecast);
  forecast->batch_rows = BATCH_VALUES / values_per_row(forecast) + 1;
  const size_t batches = (rows - 1) / forecast->batch_rows + 1;
  forecast->results = NEW(arena, BatchResult, batches);
  forecast->figures = NEW(arena, Figures, rows * forecast->lines.count);
  if (predictor->posterior->fit) forecast->effects = effects_new(arena, predictor);
  run_jobs(arena, (Jobs){run_batch, forecast, batches}, options.threads);
  for (size_t job = 0; job < batches; job++)
    if (!check_batch(arena, messages, forecast, job)) return NULL;
  warn_of_gaps(messages, forecast);
  warn_of_unused_responses(messages, forecast);
  return COPY(arena, Forecast, (&(Forecast){new_rows, forecast->lines, forecast->figures}), 1);
}
