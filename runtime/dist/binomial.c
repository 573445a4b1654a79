// The number of successes in n trials.
#include "runtime/dist/family.h"
#include "runtime/dist/panjer.h"

enum { N, P };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_factorial_x = in[1], n = in[2], log_factorial_n = in[3],
               log_p = in[4], log1m_p = in[5];
  const double failures = n - x;
  partial[4] = x;
  partial[5] = failures;
  const double log_ways = log_factorial_n - log_factorial_x - log_gamma_sloped(failures + 1).value;
  return if_supported(is_count(x) & is_count(failures),
                      log_ways + times_log(x, log_p) + times_log(failures, log1m_p));
}
KERNEL(density, log_density, 6)

// Near p = 1 the ratio at j = n + 1, which must vanish, is lost to rounding.
ALWAYS_INLINE Panjer recursion(double n, double p) {
  const double odds = p / (1 - p), slope = 1 / ((1 - p) * (1 - p));
  const bool valid = is_count(n) & (p >= 0) & (p <= 0.5);
  return (Panjer){{if_valid(valid, n * log1p(-p)), 0, -n / (1 - p)},
                  {-odds, 0, -slope},
                  {(n + 1) * odds, 0, (n + 1) * slope}};
}

VECTORISED static void log_mass(const Lanes *lanes) {
  panjer_log_mass(lanes, true, recursion);
}

static double log_cdf(double x, const double *p, Tail tail) {
  if (x >= p[N]) return as_tail(tail, 0, TAIL_LOWER);
  return log_incomplete_beta(x + 1, p[N] - x, log(p[P]) - log1p(-p[P]), other_tail(tail));
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[N] * p[P]);
}

static double draw(gsl_rng *rng, const double *p) {
  return draw_binomial(rng, p[N], p[P]);
}

static double mean(const double *p) {
  return p[N] * p[P];
}

GUARD(binomial_distribution)

static const CheckValue checks[] = {
    {{10, 0.3}, 4, -1.60883335021867},
    {{3, 0.95}, 3, -0.1538798831626517},
    {{50000, 0.02}, 950, -5.634537730761336},
};

const Distribution binomial_distribution = {
    .name = "binomial",
    .parameter_count = 2,
    .parameters = {{.name = "n", .domain = DOMAIN_COUNT, .role = ROLE_UPPER_BOUND},
                   {.name = "p", .domain = DOMAIN_PROBABILITY}},
    .support = DOMAIN_COUNT,
    .density = {density,
                6,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {N, FORM_PLAIN},
                 {N, FORM_LOG_FACTORIAL},
                 {P, FORM_LOG},
                 {P, FORM_LOG1M}}},
    .log_mass = log_mass,
    GUARDED_MEMBERS,
};
