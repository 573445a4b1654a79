// Given n patches the total is gamma(n shape, rate), so its CDF is a series over n.
#include "runtime/dist/compound.h"

#include "runtime/math/series.h"

#include <float.h>

typedef struct Query {
  GammaPatches patches;
  double scaled, log_scaled; // x times the rate
  Tail tail;
} Query;

static InfiniteSumTerm term(double n, const void *context) {
  const Query *query = context;
  const double given_n =
      log_incomplete_gamma(n * query->patches.shape, query->scaled, query->log_scaled, query->tail);
  return (InfiniteSumTerm){.log = patch_count_log_density(n, query->patches.expected) + given_n};
}

double patches_log_cdf(GammaPatches patches, double x, Tail tail) {
  if (x == 0 || patches.expected == 0) return as_tail(tail, -patches.expected, TAIL_LOWER);
  // Only the tail away from the mean is summed, so that a probability near 1 keeps its precision.
  const double scaled = x * patches.rate, needed = scaled / patches.shape;
  const Tail far = needed < patches.expected && patches.expected > 1 ? TAIL_LOWER : TAIL_UPPER;
  const Query query = {patches, scaled, log(x) + log(patches.rate), far};
  const double tilt = pow(needed / patches.expected, patches.shape / (1 + patches.shape));
  const double guess = patches.expected * (far == TAIL_UPPER ? fmax(1, tilt) : tilt);
  double some = series_sum(&(InfiniteSum){term, &query, INFINITY, guess}).log;
  // An x that takes more patches than can be counted has a log probability below -1e15.
  if (isnan(some) && needed > 1e15 && patches.expected < 1e14) some = -INFINITY;
  return as_tail(tail, far == TAIL_LOWER ? log_add(-patches.expected, some) : some, far);
}

double patches_quantile(TailFunction log_cdf, double log_p, const double *parameters, Tail tail,
                        double mean) {
  if (tail_sign(tail) * (log_cdf(0, parameters, tail) - log_p) >= 0) return 0;
  return search_positive_quantile(log_cdf, log_p, parameters, tail, mean);
}

double patches_draw(GammaPatches patches, gsl_rng *rng) {
  const double count = draw_poisson(rng, patches.expected);
  if (count == 0) return 0;
  return exp(draw_log_gamma(rng, count * patches.shape) - log(patches.rate)) + DBL_MIN;
}
