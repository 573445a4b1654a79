// Makes the two curves of each response's residuals, and simulates them under the model.
#include "src/compare/residuals/residual_checks.h"

#include "runtime/base/random.h"
#include "runtime/math/special.h"
#include "runtime/stats/sort.h"

#include <gsl/gsl_randist.h>

enum { LEVELS = 41, FEWEST_RESIDUALS = 5 };
static const uint64_t residual_stream = UINT64_C(1) << 46;

// Blom's approximation to the mean of the order statistic `rank`, from 0, of `count` normal values.
static double normal_score(size_t rank, size_t count) {
  return normal_log_quantile(log(((double)rank + 0.625) / ((double)count + 0.25)));
}

// The ranks, from the first to the last, whose scores are about evenly spaced.
static IndexList plotted_ranks(Arena *arena, size_t count) {
  IndexList ranks = {0};
  for (size_t k = 0; k < LEVELS; k++) {
    const double score = normal_score(0, count) * (1 - 2 * (double)k / (LEVELS - 1));
    const Index rank =
        (Index)fmax(0, round(exp(normal_log_cdf(score)) * ((double)count + 0.25) - 0.625));
    if (k == 0 || rank > ranks.items[ranks.count - 1]) PUSH(arena, ranks, rank);
  }
  return ranks;
}

// Uniform order statistics are the partial sums of count + 1 exponentials, over their total.
static void draw_order_statistics(IndexList ranks, size_t count, gsl_rng *rng, double *out) {
  double sum = 0, summed = 0;
  for (size_t k = 0; k < ranks.count; k++) {
    out[k] = sum += gsl_ran_gamma(rng, ranks.items[k] + 1 - summed, 1);
    summed = ranks.items[k] + 1;
  }
  sum += gsl_ran_gamma(rng, (double)count + 1 - summed, 1);
  for (size_t k = 0; k < ranks.count; k++)
    out[k] = normal_log_quantile(log(out[k] / sum));
}

static Envelope quantile_envelope(Arena *arena, Arena *scratch, const Residuals *residuals,
                                  gsl_rng *rng) {
  const size_t count = residuals->count;
  const IndexList ranks = plotted_ranks(scratch, count);
  double *x = NEW(arena, double, ranks.count), *observed = NEW(arena, double, ranks.count);
  Sorter *sorter = sorter_new(scratch, count);
  double *sorted = NEW(scratch, double, count);
  Index *order = NEW(scratch, Index, count);
  for (size_t s = 0; s < residuals->sets; s++) {
    sort_doubles(sorter, residuals->values + s * count, count, sorted, order);
    for (size_t k = 0; k < ranks.count; k++)
      observed[k] += sorted[ranks.items[k]] / (double)residuals->sets;
  }
  for (size_t k = 0; k < ranks.count; k++)
    x[k] = normal_score(ranks.items[k], count);
  double *simulated = NEW(scratch, double, (ENVELOPE_SIMULATIONS * ranks.count));
  for (size_t s = 0; s < ENVELOPE_SIMULATIONS; s++)
    draw_order_statistics(ranks, count, rng, simulated + s * ranks.count);
  return envelope_of(arena, ranks.count, x, observed, simulated);
}

// As 1 less the correlation, which varies only half as much as the mean of half the squared
// differences does.
static void add_variogram(const Pairing *pairing, const double *values, double weight,
                          double *out) {
  for (size_t c = 0; c < pairing->classes.count; c++) {
    const DistanceClass *own = &pairing->classes.items[c];
    double products = 0;
    for (const Pair *pair = own->pairs.items; pair < own->pairs.items + own->pairs.count; pair++)
      products += values[pair->first] * values[pair->second];
    out[c] += weight * (1 - products / (double)own->pairs.count);
  }
}

// It is of the normal scores of the residuals' ranks, which are shuffled for the envelope. So it
// tests only their independence, and a wrong distribution or an outlier does not show twice.
static Envelope variogram_envelope(Arena *arena, Arena *scratch, const Residuals *residuals,
                                   const Pairing *pairing, gsl_rng *rng) {
  const size_t count = pairing->members.count, classes = pairing->classes.count;
  double *x = NEW(arena, double, classes), *observed = NEW(arena, double, classes);
  double *scores = NEW(scratch, double, count), *values = NEW(scratch, double, count);
  double *sorted = NEW(scratch, double, count);
  Index *order = NEW(scratch, Index, count);
  Sorter *sorter = sorter_new(scratch, count);
  for (size_t i = 0; i < count; i++)
    scores[i] = normal_score(i, count);
  for (size_t s = 0; s < residuals->sets; s++) {
    for (size_t i = 0; i < count; i++)
      values[i] = residuals->values[s * residuals->count + pairing->members.items[i]];
    sort_doubles(sorter, values, count, sorted, order);
    for (size_t i = 0; i < count; i++)
      values[order[i]] = scores[i];
    add_variogram(pairing, values, 1 / (double)residuals->sets, observed);
  }
  for (size_t c = 0; c < classes; c++)
    x[c] = pairing->classes.items[c].distance;
  double *simulated = NEW(scratch, double, (ENVELOPE_SIMULATIONS * classes));
  for (size_t s = 0; s < ENVELOPE_SIMULATIONS; s++) {
    gsl_ran_shuffle(rng, scores, count, sizeof *scores);
    add_variogram(pairing, scores, 1, simulated + s * classes);
  }
  return envelope_of(arena, classes, x, observed, simulated);
}

ResidualCheckList residual_checks(Arena *arena, const Posterior *posterior, uint64_t seed) {
  const ResidualDraws draws = residual_draws(arena, posterior, seed);
  const Compiled *compiled = draws.compiled;
  ResidualCheckList checks = {0};
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *response = &compiled->quantities.items[q];
    if (!response->data) continue;
    Arena *scratch = arena_child(arena);
    gsl_rng *rng = random_new(scratch, seed, residual_stream + q);
    const Residuals residuals = residuals_of(scratch, &draws, response, rng);
    if (residuals.sets > 0 && residuals.count >= FEWEST_RESIDUALS) {
      const Pairing pairing = pair_residuals(scratch, compiled, response, &residuals, rng);
      ResidualCheck check = {response->name, quantile_envelope(arena, scratch, &residuals, rng),
                             .distance = pairing.kind, .time = pairing.time};
      if (pairing.classes.count > 1)
        check.variogram = variogram_envelope(arena, scratch, &residuals, &pairing, rng);
      PUSH(arena, checks, check);
    }
    arena_free(scratch);
  }
  return checks;
}
