// One pass over the draws gives the densities and the means. A second, over the same draws, gives
// each draw's part in the loss to first order, and so the loss's Monte Carlo error.
#include "src/compare/row_scores.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"

static const uint64_t move_stream = UINT64_C(1) << 43;

typedef struct Pass {
  Arena *arena;
  const Subject *subject;
  const Predictor *predictor;
  RowBatch *batch;
  size_t rows, draws;
  double *values, *row_density;    // by row, at one draw
  double *log_density;             // by row, summed over the draws
  double *means;                   // by prediction, then by row
  double *joint, *misfit, *spread; // by draw
} Pass;

static bool is_given(const Pass *pass, size_t prediction, size_t row) {
  const Prediction *x = prediction_at(pass->predictor, prediction);
  return x->given && !isnan(x->given[row]);
}

// A row whose law is invalid at this draw has a density of zero.
static void add_densities(const Pass *pass, size_t draw, gsl_rng *rng) {
  vector_fill(pass->rows, 0, pass->row_density);
  for (size_t p = 0; p < prediction_count(pass->predictor); p++) {
    if (!prediction_at(pass->predictor, p)->has[ASPECT_LOG_DENSITY]) continue;
    row_batch_read(pass->batch, p, ASPECT_LOG_DENSITY, rng, pass->values);
    for (size_t i = 0; i < pass->rows; i++)
      pass->row_density[i] += isnan(pass->values[i]) ? -INFINITY : pass->values[i];
  }
  pass->joint[draw] = vector_sum(pass->rows, pass->row_density);
  for (size_t i = 0; i < pass->rows; i++)
    if (pass->row_density[i] > -INFINITY)
      pass->log_density[i] = log_add(pass->log_density[i], pass->row_density[i]);
}

static void first_visit(const Pass *pass, size_t draw, gsl_rng *rng) {
  add_densities(pass, draw, rng);
  for (size_t p = 0; p < prediction_count(pass->predictor); p++) {
    row_batch_read(pass->batch, p, ASPECT_EXPECTED, rng, pass->values);
    vector_add_scaled(pass->rows, 1 / (double)pass->draws, pass->values,
                      pass->means + p * pass->rows);
  }
}

static void second_visit(const Pass *pass, size_t draw, gsl_rng *rng) {
  for (size_t p = 0; p < prediction_count(pass->predictor); p++) {
    const double *given = prediction_at(pass->predictor, p)->given;
    const double *mean = pass->means + p * pass->rows;
    row_batch_read(pass->batch, p, ASPECT_EXPECTED, rng, pass->values);
    for (size_t i = 0; i < pass->rows; i++)
      if (is_given(pass, p, i))
        pass->misfit[draw] += (mean[i] - given[i]) * (2 * pass->values[i] - mean[i] - given[i]);
    row_batch_read(pass->batch, p, ASPECT_VALUE, rng, pass->values);
    for (size_t i = 0; i < pass->rows; i++)
      if (is_given(pass, p, i)) pass->spread[draw] += pow(pass->values[i] - mean[i], 2);
  }
}

static bool visit_draws(const Pass *pass, void (*visit)(const Pass *, size_t, gsl_rng *)) {
  const uint64_t seed = pass->subject->run->manifest.seed;
  gsl_rng *moves = random_new(pass->arena, seed, move_stream);
  gsl_rng *values = random_new(pass->arena, seed, move_stream + 1);
  for (size_t draw = 0; draw < pass->draws; draw++) {
    if (!row_batch_move(pass->batch, draw, moves)) {
      report_error(pass->subject->run->folder.messages, (Place){0},
                   "%s cannot predict the held-out rows from its draw %zu: the law of something "
                   "that only they have is invalid there",
                   pass->subject->name, draw + 1);
      return false;
    }
    visit(pass, draw, values);
  }
  return true;
}

static Score mean_over_draws(const Pass *pass, const double *values) {
  const Draws *draws = &pass->subject->analysis->draws[SET_SUBSET];
  const double mean = sample_mean(values, pass->draws);
  const double variance = sample_variance(values, pass->draws, mean);
  const double effective =
      mixing_effective_size(mixing_new(pass->arena, draws->chains, draws->length), values);
  return (Score){mean, variance == 0 ? 0 : sqrt(variance / effective), .parameters = NAN};
}

// As the spread of a heavy tail is, a mean is unsure if a few draws make up much of it.
static Score loss_score(const Pass *pass, const double *values) {
  const Score score = mean_over_draws(pass, values);
  if (!isfinite(score.value))
    return score_unavailable("the predictions have no mean or no variance at some draw");
  Score judged = score;
  for (size_t s = 0; s < pass->draws; s++)
    if (values[s] > 0.1 * score.value * (double)pass->draws && !(score.se < 0.1 * score.value))
      judged.doubt =
          "one draw makes up over a tenth of it, so the predictions may have no variance";
  return judged;
}

// Importance sampling, which needs weights with a finite variance: Pareto k below a half.
static Score joint_score(const Pass *pass) {
  const Draws *draws = &pass->subject->analysis->draws[SET_SUBSET];
  double *weights = NEW(pass->arena, double, pass->draws), peak = -INFINITY;
  for (size_t s = 0; s < pass->draws; s++)
    peak = fmax(peak, pass->joint[s]);
  if (peak == -INFINITY) return score_unavailable("no draw allows all of the held-out rows");
  for (size_t s = 0; s < pass->draws; s++)
    weights[s] = fmin(peak - pass->joint[s], 700);
  const double k =
      score_point(point_scorer_new(pass->arena, draws->chains, draws->length), weights).pareto_k;
  for (size_t s = 0; s < pass->draws; s++)
    weights[s] = exp(pass->joint[s] - peak);
  const Score mean = mean_over_draws(pass, weights);
  Score score = {peak + log(mean.value), mean.se / mean.value, .parameters = NAN};
  if (k > LPML_K_LIMIT || !(score.se < 0.1)) score.doubt = "a few draws carry most of the weight";
  return score;
}

static Score apart_score(const Pass *pass, size_t *count) {
  double *terms = NEW(pass->arena, double, pass->rows);
  *count = 0;
  for (size_t i = 0; i < pass->rows; i++) {
    bool given = false;
    for (size_t p = 0; p < prediction_count(pass->predictor); p++)
      given = given || is_given(pass, p, i);
    if (given) terms[(*count)++] = pass->log_density[i] - log((double)pass->draws);
  }
  const double total = vector_sum(*count, terms), rows = (double)*count;
  if (*count == 0 || !isfinite(total))
    return score_unavailable("no draw allows one of the held-out rows");
  return (Score){total, sqrt(rows * sample_variance(terms, *count, total / rows)), NAN,
                 .terms = terms};
}

bool score_rows(Arena *arena, const Subject *subject, const Predictor *predictor, size_t count,
                double weight, RowScores *scores) {
  const size_t draws = predictor_draw_count(predictor), cells = count * prediction_count(predictor);
  const Pass pass = {arena,
                     subject,
                     predictor,
                     row_batch_new(arena, subject->run->folder.messages, predictor, 0, count),
                     count,
                     draws,
                     NEW(arena, double, count),
                     NEW(arena, double, count),
                     NEW(arena, double, count),
                     NEW(arena, double, cells),
                     NEW(arena, double, draws),
                     NEW(arena, double, draws),
                     NEW(arena, double, draws)};
  vector_fill(count, -INFINITY, pass.log_density);
  if (!pass.batch || !visit_draws(&pass, first_visit) || !visit_draws(&pass, second_visit))
    return false;
  double *loss = NEW(arena, double, draws);
  vector_combine(draws, 1 / (1 + 1 / weight), pass.misfit, 1, pass.spread, loss);
  scores->apart = apart_score(&pass, &scores->rows);
  scores->joint = joint_score(&pass);
  scores->loss = loss_score(&pass, loss);
  scores->misfit = loss_score(&pass, pass.misfit);
  scores->spread = loss_score(&pass, pass.spread);
  return true;
}
