// Summarises a batch of new rows. A row of a fit that depends on one Gaussian sum is normal itself,
// or is integrated over that sum's normal score; any other is summarised from draws.
#include "src/predict/batch_summaries.h"

#include "src/predict/linear_batch.h"
#include "src/predict/row_batch.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

// A fit's observations are quantiles on a lattice, which vary far less than draws, up to so many.
enum { MOST_QUANTILES = 1000000 };

typedef struct Job {
  Arena *arena;
  const BatchPlan *plan;
  size_t first, rows;
  gsl_rng *rng;
  double *read; // one value for each row
} Job;

static void keep_reading(const Job *job, double *series, size_t stride) {
  for (size_t i = 0; i < job->rows; i++)
    series[i * stride] = job->read[i];
}

static PredictionSummary *figures_of(const Job *job, size_t line) {
  return job->plan->figures + line * job->plan->row_count + job->first;
}

static BatchResult sample_batch(const Job *job) {
  const size_t draws = job->plan->draws, per_line = job->rows * draws;
  RowBatch *batch = row_batch_new(job->arena, job->plan->predictor, job->first, job->rows);
  double *values = NEW(job->arena, double, per_line * job->plan->predictor->lines.count);
  size_t usable = 0;
  for (size_t d = 0; d < draws; d++) {
    if (!row_batch_move(batch, spaced_draw(job->plan->predictor, d, draws), job->rng)) continue;
    for (size_t k = 0; k < job->plan->predictor->lines.count; k++) {
      const Line *line = &job->plan->predictor->lines.items[k];
      row_batch_read(batch, line->prediction, line->type, job->rng, job->read);
      keep_reading(job, values + k * per_line + usable, draws);
    }
    usable++;
  }
  for (size_t k = 0; k < job->plan->predictor->lines.count; k++)
    summarise_prediction_draws(job->arena, values + k * per_line, job->rows, usable, draws,
                               job->plan->threshold, figures_of(job, k));
  return (BatchResult){true, usable};
}

static bool is_observation(const Job *job, const Line *line) {
  return line->type == PREDICT_VALUE &&
         prediction_at(job->plan->predictor, line->prediction)->has[PREDICT_EXPECTED];
}

// Its sd is what it gains when the sum, or an observation's noise, moves by one sd.
static void summarise_affine(const Job *job, const LinearBatch *batch, const Line *line,
                             PredictionSummary *out) {
  const Extractor *extractor = batch->extractors[line->prediction];
  const bool observation = is_observation(job, line);
  const PredictionType type = observation ? PREDICT_EXPECTED : line->type;
  double *mean = NEW(job->arena, double, job->rows), *moved = NEW(job->arena, double, job->rows);
  linear_batch_move(batch, 1);
  extractor_read(extractor, batch->state, type, NULL, moved);
  linear_batch_move(batch, 0);
  extractor_read(extractor, batch->state, type, NULL, mean);
  if (observation) extractor_quantiles(extractor, batch->state, 1, job->read);
  for (size_t i = 0; i < job->rows; i++)
    out[i] = summarise_normal(mean[i],
                              hypot(moved[i] - mean[i], observation ? job->read[i] - mean[i] : 0),
                              job->plan->threshold);
}

// False unless it is monotone.
static bool integrate_line(const Job *job, const LinearBatch *batch, const Line *line,
                           PredictionSummary *out) {
  Arena *scratch = arena_child(job->arena);
  double *values = NEW(scratch, double, job->rows *SCORE_COUNT);
  for (size_t s = 0; s < SCORE_COUNT; s++) {
    linear_batch_move(batch, score_at(s));
    extractor_read(batch->extractors[line->prediction], batch->state, line->type, NULL, job->read);
    keep_reading(job, values + s, SCORE_COUNT);
  }
  bool monotone = true;
  for (size_t i = 0; i < job->rows; i++)
    monotone &=
        summarise_prediction_scores(values + i * SCORE_COUNT, job->plan->threshold, &out[i]);
  arena_free(scratch);
  return monotone;
}

// The sums are evenly spread over their law; the golden ratio spreads the noise evenly among them.
static void stratify_line(const Job *job, const LinearBatch *batch, const Line *line,
                          PredictionSummary *out) {
  const bool observation = is_observation(job, line);
  const Extractor *extractor = batch->extractors[line->prediction];
  const size_t draws = job->plan->draws;
  const bool on_lattice =
      observation && prediction_at(job->plan->predictor, line->prediction)->has[PREDICT_LINK] &&
      draws * job->plan->row_count <= MOST_QUANTILES;
  double *values = NEW(job->arena, double, job->rows *draws);
  double *mean = NEW(job->arena, double, job->rows), *squares = NEW(job->arena, double, job->rows);
  for (size_t d = 0; d < draws; d++) {
    const double middle = (double)d + 0.5, noise = fmod(middle * (sqrt(5) - 1) / 2, 1);
    linear_batch_move(batch, gsl_cdf_ugaussian_Pinv(middle / (double)draws));
    if (on_lattice)
      extractor_quantiles(extractor, batch->state, gsl_cdf_ugaussian_Pinv(noise), job->read);
    else
      extractor_read(extractor, batch->state, line->type, job->rng, job->read);
    keep_reading(job, values + d, draws);
    if (!observation) continue;
    extractor_read(extractor, batch->state, PREDICT_EXPECTED, NULL, mean);
    for (size_t i = 0; i < job->rows; i++)
      squares[i] += (job->read[i] - mean[i]) * (job->read[i] - mean[i]);
  }
  summarise_prediction_draws(job->arena, values, job->rows, draws, draws, job->plan->threshold,
                             out);
  if (!observation) return;
  // The mean's moments are exact, and the noise adds its variance.
  PredictionSummary *expected = NEW(job->arena, PredictionSummary, job->rows);
  (void)integrate_line(job, batch, &(Line){.prediction = line->prediction, PREDICT_EXPECTED},
                       expected);
  for (size_t i = 0; i < job->rows; i++) {
    out[i].mean = expected[i].mean;
    out[i].sd = sqrt(expected[i].sd * expected[i].sd + squares[i] / (double)draws);
  }
}

static bool integrate_batch(const Job *job) {
  const Predictor *predictor = job->plan->predictor;
  const LinearBatch *batch =
      linear_batch_new(job->arena, predictor, job->plan->effects, job->first, job->rows);
  for (size_t k = 0; batch && k < predictor->lines.count; k++) {
    const Line *line = &predictor->lines.items[k];
    if (extractor_is_affine(batch->extractors[line->prediction], line->type, batch->linearity))
      summarise_affine(job, batch, line, figures_of(job, k));
    else if (is_observation(job, line) || !integrate_line(job, batch, line, figures_of(job, k)))
      stratify_line(job, batch, line, figures_of(job, k));
  }
  return batch != NULL;
}

bool summarise_if_normal(Arena *arena, const BatchPlan *plan) {
  const LineList lines = plan->predictor->lines;
  Arena *scratch = arena_child(arena);
  const Job job = {scratch, plan, .rows = plan->row_count,
                   .read = NEW(scratch, double, plan->row_count)};
  const LinearBatch *batch = linear_batch_new(scratch, plan->predictor, plan->effects, 0, job.rows);
  bool normal = batch != NULL;
  for (const Line *line = lines.items; normal && line < lines.items + lines.count; line++)
    normal = extractor_is_affine(batch->extractors[line->prediction], line->type, batch->linearity);
  for (size_t k = 0; normal && k < lines.count; k++)
    summarise_affine(&job, batch, &lines.items[k], figures_of(&job, k));
  arena_free(scratch);
  return normal;
}

size_t batch_values_per_row(const BatchPlan *plan) {
  const size_t values = plan->draws * plan->predictor->lines.count;
  return values > SCORE_COUNT ? values : SCORE_COUNT;
}

BatchResult batch_summarise(Arena *arena, const BatchPlan *plan, size_t first, size_t rows,
                            gsl_rng *rng) {
  const Job job = {arena, plan, first, rows, rng, NEW(arena, double, rows)};
  if (plan->effects && integrate_batch(&job)) return (BatchResult){.usable = plan->draws};
  return sample_batch(&job);
}
