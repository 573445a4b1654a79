// Densities and quantile residuals of single values, for callers with no DAG.
#include "runtime/assess/margin.h"

#include "runtime/base/random.h"
#include "runtime/math/special.h"
#include "runtime/math/vector.h"

double margin_log_density(const Truncated *law, double x) {
  if (x < law->lower || x > law->upper) return -INFINITY;
  const bool whole = isinf(law->lower) && isinf(law->upper);
  return distribution_log_density(law->distribution, x, law->parameters) -
         (whole ? 0 : truncated_log_mass(law));
}

// The normal score of a uniform point between the probabilities that have these scores. It works in
// the nearer tail, which keeps its digits.
static double score_between(double low, double high, gsl_rng *rng) {
  const double share = random_uniform(rng), sign = low + high > 0 ? -1 : 1;
  return sign * normal_log_quantile(log_add(log1p(-share) + normal_log_cdf(sign * low),
                                            log(share) + normal_log_cdf(sign * high)));
}

double margin_residual(const Truncated *law, double from, double to, gsl_rng *rng) {
  const Distribution *distribution = law->distribution;
  const bool discrete = domain_is_discrete(distribution->support);
  if (from == to && !discrete && !(distribution->atom_at_zero && to == 0))
    return truncated_to_score(law, to);
  const bool is_least = from <= fmax(law->lower, domain_lower(distribution->support));
  const double low =
      is_least ? -INFINITY : truncated_to_score(law, discrete ? ceil(from) - 1 : from);
  const double high = to >= law->upper ? INFINITY : truncated_to_score(law, to);
  return isnan(low) || isnan(high) ? NAN : score_between(low, high, rng);
}

double categorical_residual(const double *weights, size_t count, double x, gsl_rng *rng) {
  const size_t below = (size_t)x - 1;
  const double mass = vector_sum(below, weights) + random_uniform(rng) * weights[below];
  return normal_log_quantile(fmin(0, log(mass / vector_sum(count, weights))));
}
