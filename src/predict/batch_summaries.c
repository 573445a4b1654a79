// Summarises a batch of new rows. A row of a fit that depends on one Gaussian sum is integrated
// over that sum's normal score; any other is summarised from draws.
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
  double *read;   // one value for each row
  double *values; // series of such readings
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
  RowBatch *batch = row_batch_new(job->arena, messages_new(job->arena), job->plan->predictor,
                                  job->first, job->rows);
  if (!batch) return (BatchResult){0};
  const double stride = (double)predictor_draw_count(job->plan->predictor) / (double)draws;
  size_t usable = 0;
  for (size_t d = 0; d < draws; d++) {
    if (!row_batch_move(batch, (size_t)((double)d * stride), job->rng)) continue;
    for (size_t k = 0; k < job->plan->lines.count; k++) {
      const Line *line = &job->plan->lines.items[k];
      row_batch_read(batch, line->prediction, line->type, job->rng, job->read);
      keep_reading(job, job->values + k * per_line + usable, draws);
    }
    usable++;
  }
  for (size_t k = 0; k < job->plan->lines.count; k++)
    summarise_prediction_draws(job->arena, job->values + k * per_line, job->rows, usable, draws,
                               figures_of(job, k));
  return (BatchResult){true, true, usable};
}

static bool integrate_line(const Job *job, const LinearBatch *batch, size_t k) {
  const Line *line = &job->plan->lines.items[k];
  for (size_t s = 0; s < SCORE_COUNT; s++) {
    linear_batch_move(batch, score_at(s));
    extractor_read(batch->extractors[line->prediction], batch->state, line->type, NULL, job->read);
    keep_reading(job, job->values + s, SCORE_COUNT);
  }
  for (size_t i = 0; i < job->rows; i++)
    if (!summarise_prediction_scores(job->values + i * SCORE_COUNT, &figures_of(job, k)[i]))
      return false;
  return true;
}

// The sums are evenly spread over their law; the golden ratio spreads the noise evenly among them.
static void stratify_line(const Job *job, const LinearBatch *batch, size_t k, bool observation) {
  const Line *line = &job->plan->lines.items[k];
  const Extractor *extractor = batch->extractors[line->prediction];
  const size_t draws = job->plan->draws;
  const bool on_lattice =
      observation && prediction_at(job->plan->predictor, line->prediction)->has[PREDICT_LINK] &&
      (draws * job->plan->row_count <= MOST_QUANTILES || extractor_has_quick_quantiles(extractor));
  double *mean = NEW(job->arena, double, job->rows), *squares = NEW(job->arena, double, job->rows);
  for (size_t d = 0; d < draws; d++) {
    const double middle = (double)d + 0.5, noise = fmod(middle * (sqrt(5) - 1) / 2, 1);
    linear_batch_move(batch, gsl_cdf_ugaussian_Pinv(middle / (double)draws));
    if (on_lattice)
      extractor_quantiles(extractor, batch->state, gsl_cdf_ugaussian_Pinv(noise), job->read);
    else
      extractor_read(extractor, batch->state, line->type, job->rng, job->read);
    keep_reading(job, job->values + d, draws);
    if (!observation) continue;
    extractor_read(extractor, batch->state, PREDICT_EXPECTED, NULL, mean);
    for (size_t i = 0; i < job->rows; i++)
      squares[i] += (job->read[i] - mean[i]) * (job->read[i] - mean[i]);
  }
  summarise_prediction_draws(job->arena, job->values, job->rows, draws, draws, figures_of(job, k));
  // The line before has the exact moments of the mean, to which the noise adds its variance.
  for (size_t i = 0; observation && i < job->rows; i++) {
    const PredictionSummary expected = figures_of(job, k - 1)[i];
    figures_of(job, k)[i].mean = expected.mean;
    figures_of(job, k)[i].sd = sqrt(expected.sd * expected.sd + squares[i] / (double)draws);
  }
}

static bool integrate_batch(const Job *job) {
  const LinearBatch *batch =
      linear_batch_new(job->arena, job->plan->predictor, job->plan->effects, job->first, job->rows);
  for (size_t k = 0; batch && k < job->plan->lines.count; k++) {
    const Line *line = &job->plan->lines.items[k];
    const bool observation =
        line->type == PREDICT_VALUE &&
        prediction_at(job->plan->predictor, line->prediction)->has[PREDICT_EXPECTED];
    if (observation || !integrate_line(job, batch, k)) stratify_line(job, batch, k, observation);
  }
  return batch != NULL;
}

size_t batch_values_per_row(const BatchPlan *plan) {
  const size_t values = plan->draws * plan->lines.count;
  return values > SCORE_COUNT ? values : SCORE_COUNT;
}

BatchResult batch_summarise(Arena *arena, const BatchPlan *plan, size_t first, size_t rows,
                            gsl_rng *rng) {
  const size_t values = rows * batch_values_per_row(plan);
  const Job job = {arena,
                   plan,
                   first,
                   rows,
                   rng,
                   .read = NEW(arena, double, rows),
                   .values = NEW(arena, double, values)};
  if (plan->effects && integrate_batch(&job))
    return (BatchResult){.built = true, .usable = plan->draws};
  return sample_batch(&job);
}
