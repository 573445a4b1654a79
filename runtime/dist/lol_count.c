// The law of leaks for counts, or Polya-Aeppli distribution: a Poisson number of patches, each
// holding a geometric number 1, 2, ... with mean 1 / rho.
#include "runtime/dist/compound.h"
#include "runtime/dist/counts.h"
#include "runtime/math/series.h"

enum { MU, RHO, EFFORT };

typedef struct Ways {
  double x, log_odds;
} Ways;

// n patches share x individuals in choose(x - 1, n - 1) ways.
static InfiniteSumTerm density_term(double n, const void *context) {
  const Ways *ways = context;
  return (InfiniteSumTerm){
      n * ways->log_odds + log(n) - 2 * log_gamma(n + 1) - log_gamma(ways->x - n + 1), {n}};
}

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_factorial = in[1], mu = in[2], log_mu = in[3], log_rho = in[4],
               log1m_rho = in[5], effort = in[6], log_effort = in[7];
  partial[2] = -effort;
  partial[6] = -mu;
  if (!is_positive_log(log_rho + log1m_rho + log_effort) || isnan(log_mu)) return NAN;
  if (x == 0) return -mu * effort;
  if (!is_count(x) || isinf(log_mu)) return -INFINITY;
  const Ways ways = {x, log_mu + log_effort + log_rho - log1m_rho};
  const double guess = 2 * x / (1 + sqrt(1 + 4 * x * exp(-ways.log_odds)));
  const InfiniteSumTerm sum = series_sum(&(InfiniteSum){density_term, &ways, x, guess});
  partial[3] = partial[4] = partial[7] = sum.marks[0];
  partial[5] = x - sum.marks[0];
  return sum.log + log_factorial - log(x) + x * log1m_rho - mu * effort;
}
KERNEL(density, log_density, 8)

typedef struct Query {
  double x, expected, logit_rho;
  Tail tail;
} Query;

// n patches hold at most x if at least n of x trials, each with chance rho, end a patch.
static InfiniteSumTerm cdf_term(double n, const void *context) {
  const Query *query = context;
  const double given_n =
      n > query->x ? 0 : log_incomplete_beta(n, query->x - n + 1, query->logit_rho, query->tail);
  return (InfiniteSumTerm){.log = patch_count_log_density(n, query->expected) + given_n};
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double expected = p[MU] * p[EFFORT], needed = x * p[RHO];
  if (x == 0 || expected == 0) return as_tail(tail, -expected, TAIL_LOWER);
  const Tail far = needed < expected && expected > 1 ? TAIL_LOWER : TAIL_UPPER;
  const Query query = {x, expected, log(p[RHO]) - log1p(-p[RHO]), far};
  const InfiniteSum series = {cdf_term, &query, far == TAIL_LOWER ? x : INFINITY,
                              sqrt(needed * expected)};
  const double some = series_sum(&series).log;
  return as_tail(tail, far == TAIL_LOWER ? log_add(-expected, some) : some, far);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[MU] * p[EFFORT] / p[RHO]);
}

static double draw(gsl_rng *rng, const double *p) {
  const double count = draw_poisson(rng, p[MU] * p[EFFORT]);
  return count == 0 ? 0 : count + draw_neg_binomial(rng, count * (1 - p[RHO]) / p[RHO], count);
}

static double mean(const double *p) {
  return p[MU] * p[EFFORT] / p[RHO];
}

GUARD(lol_count_distribution)

static const CheckValue checks[] = {
    {{1.5, 0.4, 1}, 5, -2.625013760527135},
    {{0.3, 0.1, 2}, 0, -0.6},
    {{60, 0.8, 2}, 170, -4.54993695935707},
};

const Distribution lol_count_distribution = {
    .name = "lol_count",
    .parameter_count = 3,
    .parameters = {{.name = "mu", .domain = DOMAIN_NON_NEGATIVE},
                   {.name = "rho", .domain = DOMAIN_UNIT},
                   EFFORT_PARAMETER},
    .support = DOMAIN_COUNT,
    .density = {density,
                8,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {MU, FORM_PLAIN},
                 {MU, FORM_LOG},
                 {RHO, FORM_LOG},
                 {RHO, FORM_LOG1M},
                 {EFFORT, FORM_PLAIN},
                 {EFFORT, FORM_LOG}}},
    GUARDED_MEMBERS,
};
