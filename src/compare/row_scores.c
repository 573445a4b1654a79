// Scores held-out rows in two passes over the draws: one for the densities and means, and one for
// each draw's first-order part in the loss, which gives the loss's Monte Carlo error.
#include "src/compare/row_scores.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"
#include "src/predict/row_batch.h"

static const uint64_t move_stream = UINT64_C(1) << 43;

typedef struct Scoring {
  Arena *arena;
  const ComparedRun *compared;
  const Predictor *predictor;
  RowBatch *batch;
  size_t rows, draws;
  double *values, *row_density;             // by row, at one draw
  double *log_density;                      // by row, summed over the draws
  double *means;                            // by prediction, then by row
  double *joint, *squared_error, *variance; // by draw
} Scoring;

static bool is_given(const Scoring *scoring, size_t prediction, size_t row) {
  const Prediction *x = prediction_at(scoring->predictor, prediction);
  return x->given && !isnan(x->given[row]);
}

// A row whose law is invalid at this draw has a density of zero.
static void add_densities(const Scoring *scoring, size_t draw, gsl_rng *rng) {
  vector_fill(scoring->rows, 0, scoring->row_density);
  for (size_t p = 0; p < prediction_count(scoring->predictor); p++) {
    if (!prediction_at(scoring->predictor, p)->has[PREDICT_LOG_DENSITY]) continue;
    row_batch_read(scoring->batch, p, PREDICT_LOG_DENSITY, rng, scoring->values);
    for (size_t i = 0; i < scoring->rows; i++)
      scoring->row_density[i] += isnan(scoring->values[i]) ? -INFINITY : scoring->values[i];
  }
  scoring->joint[draw] = vector_sum(scoring->rows, scoring->row_density);
  for (size_t i = 0; i < scoring->rows; i++)
    if (scoring->row_density[i] > -INFINITY)
      scoring->log_density[i] = log_add(scoring->log_density[i], scoring->row_density[i]);
}

static void add_means(const Scoring *scoring, size_t draw, gsl_rng *rng) {
  add_densities(scoring, draw, rng);
  for (size_t p = 0; p < prediction_count(scoring->predictor); p++) {
    row_batch_read(scoring->batch, p, PREDICT_EXPECTED, rng, scoring->values);
    vector_add_scaled(scoring->rows, 1 / (double)scoring->draws, scoring->values,
                      scoring->means + p * scoring->rows);
  }
}

static void add_losses(const Scoring *scoring, size_t draw, gsl_rng *rng) {
  for (size_t p = 0; p < prediction_count(scoring->predictor); p++) {
    const double *given = prediction_at(scoring->predictor, p)->given;
    const double *mean = scoring->means + p * scoring->rows;
    row_batch_read(scoring->batch, p, PREDICT_EXPECTED, rng, scoring->values);
    for (size_t i = 0; i < scoring->rows; i++)
      if (is_given(scoring, p, i))
        scoring->squared_error[draw] +=
            (mean[i] - given[i]) * (2 * scoring->values[i] - mean[i] - given[i]);
    row_batch_read(scoring->batch, p, PREDICT_VALUE, rng, scoring->values);
    for (size_t i = 0; i < scoring->rows; i++)
      if (is_given(scoring, p, i)) scoring->variance[draw] += pow(scoring->values[i] - mean[i], 2);
  }
}

static bool visit_draws(const Scoring *scoring, void (*visit)(const Scoring *, size_t, gsl_rng *)) {
  const uint64_t seed = scoring->compared->run->manifest.seed;
  gsl_rng *moves = random_new(scoring->arena, seed, move_stream);
  gsl_rng *values = random_new(scoring->arena, seed, move_stream + 1);
  for (size_t draw = 0; draw < scoring->draws; draw++) {
    if (!row_batch_move(scoring->batch, draw, moves)) {
      report_error(scoring->compared->run->folder.messages, (Span){0},
                   "%s cannot predict the held-out rows from its draw %zu: the law of something "
                   "that only they have is invalid there",
                   scoring->compared->name, draw + 1);
      return false;
    }
    visit(scoring, draw, values);
  }
  return true;
}

static Score mean_over_draws(const Scoring *scoring, const double *values) {
  const Draws *draws = &scoring->compared->analysis->draws[SET_SUBSET];
  const double mean = sample_mean(values, scoring->draws);
  const double variance = sample_variance(values, scoring->draws, mean);
  const double effective =
      mixing_effective_size(mixing_new(scoring->arena, draws->chains, draws->length), values);
  return (Score){mean, variance == 0 ? 0 : sqrt(variance / effective), .parameters = NAN};
}

// As the spread of a heavy tail is, a mean is unsure if a few draws make up much of it.
static Score loss_score(const Scoring *scoring, const double *values) {
  const Score score = mean_over_draws(scoring, values);
  if (!isfinite(score.value))
    return score_unavailable("the predictions have no mean or no variance at some draw");
  Score judged = score;
  for (size_t s = 0; s < scoring->draws; s++)
    if (values[s] > 0.1 * score.value * (double)scoring->draws && !(score.se < 0.1 * score.value))
      judged.doubt =
          "one draw makes up over a tenth of it, so the predictions may have no variance";
  return judged;
}

// Importance sampling, which needs weights with a finite variance: Pareto k below a half.
static Score joint_score(const Scoring *scoring) {
  const Draws *draws = &scoring->compared->analysis->draws[SET_SUBSET];
  double *weights = NEW(scoring->arena, double, scoring->draws), peak = -INFINITY;
  for (size_t s = 0; s < scoring->draws; s++)
    peak = fmax(peak, scoring->joint[s]);
  if (peak == -INFINITY) return score_unavailable("no draw allows all of the held-out rows");
  for (size_t s = 0; s < scoring->draws; s++)
    weights[s] = fmin(peak - scoring->joint[s], 700);
  const double k =
      score_point(point_scorer_new(scoring->arena, draws->chains, draws->length), weights).pareto_k;
  for (size_t s = 0; s < scoring->draws; s++)
    weights[s] = exp(scoring->joint[s] - peak);
  const Score mean = mean_over_draws(scoring, weights);
  Score score = {peak + log(mean.value), mean.se / mean.value, .parameters = NAN};
  if (k > LPML_K_LIMIT || !(score.se < 0.1)) score.doubt = "a few draws carry most of the weight";
  return score;
}

static Score pointwise_score(const Scoring *scoring, size_t *count) {
  double *terms = NEW(scoring->arena, double, scoring->rows);
  *count = 0;
  for (size_t i = 0; i < scoring->rows; i++) {
    bool given = false;
    for (size_t p = 0; p < prediction_count(scoring->predictor); p++)
      given = given || is_given(scoring, p, i);
    if (given) terms[(*count)++] = scoring->log_density[i] - log((double)scoring->draws);
  }
  const double total = vector_sum(*count, terms), rows = (double)*count;
  if (*count == 0 || !isfinite(total))
    return score_unavailable("no draw allows one of the held-out rows");
  return (Score){total, sqrt(rows * sample_variance(terms, *count, total / rows)), NAN,
                 .terms = terms};
}

bool score_rows(Arena *arena, const ComparedRun *compared, const Predictor *predictor, size_t count,
                double weight, RowScores *scores) {
  const size_t draws = predictor_draw_count(predictor), cells = count * prediction_count(predictor);
  const Scoring scoring = {.arena = arena,
                           .compared = compared,
                           .predictor = predictor,
                           .batch = row_batch_new(arena, predictor, 0, count),
                           .rows = count,
                           .draws = draws,
                           .values = NEW(arena, double, count),
                           .row_density = NEW(arena, double, count),
                           .log_density = NEW(arena, double, count),
                           .means = NEW(arena, double, cells),
                           .joint = NEW(arena, double, draws),
                           .squared_error = NEW(arena, double, draws),
                           .variance = NEW(arena, double, draws)};
  vector_fill(count, -INFINITY, scoring.log_density);
  if (!scoring.batch || !visit_draws(&scoring, add_means) || !visit_draws(&scoring, add_losses))
    return false;
  double *loss = NEW(arena, double, draws);
  vector_combine(draws, 1 / (1 + 1 / weight), scoring.squared_error, 1, scoring.variance, loss);
  scores->of[SCORE_POINTWISE] = pointwise_score(&scoring, &scores->rows);
  scores->of[SCORE_JOINT] = joint_score(&scoring);
  scores->of[SCORE_LOSS] = loss_score(&scoring, loss);
  scores->of[SCORE_SQUARED_ERROR] = loss_score(&scoring, scoring.squared_error);
  scores->of[SCORE_VARIANCE] = loss_score(&scoring, scoring.variance);
  return true;
}
