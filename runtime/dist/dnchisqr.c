// The noncentral chi-squared distribution: x / 2 is gamma(k / 2 + j), for a poisson(delta / 2) j.
#include "runtime/dist/compound.h"
#include "runtime/math/series.h"

enum { K, DELTA };

typedef struct Mixture {
  double shape, rate; // k / 2 and delta / 2
  double y, log_y;    // x / 2
  Tail tail;          // for the CDF
} Mixture;

static double log_weight(const Mixture *mixture, double j) {
  return j == 0 ? -mixture->rate : patch_count_log_density(j, mixture->rate);
}

// The j whose part of the density is greatest, roughly.
static double likeliest(const Mixture *mixture) {
  return hypot(mixture->shape / 2, sqrt(mixture->rate * mixture->y)) - mixture->shape / 2;
}

// A series counts from 1, so j = n - 1. The marks are j and digamma(shape + j).
static InfiniteSumTerm density_term(double n, const void *context) {
  const Mixture *mixture = context;
  const double j = n - 1, shape = mixture->shape + j;
  const Sloped of_shape = log_gamma_sloped(shape);
  return (InfiniteSumTerm){log_weight(mixture, j) + shape * mixture->log_y - of_shape.value,
                           {j, of_shape.slope}};
}

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_x = in[1], k = in[2], delta = in[3];
  if (!(domain_contains(DOMAIN_POSITIVE, k) && domain_contains(DOMAIN_NON_NEGATIVE, delta)))
    return NAN;
  if (!is_positive_log(log_x)) return -INFINITY;
  const Mixture mixture = {k / 2, delta / 2, x / 2, .log_y = log_x - M_LN2};
  const InfiniteSumTerm sum = series_sum(
      &(InfiniteSum){density_term, &mixture, delta > 0 ? INFINITY : 1, 1 + likeliest(&mixture)});
  partial[0] = -0.5;
  partial[1] = k / 2 + sum.marks[0] - 1;
  partial[2] = (mixture.log_y - sum.marks[1]) / 2;
  partial[3] = (delta > 0 ? sum.marks[0] / delta : x / (2 * k)) - 0.5;
  return sum.log - x / 2 - log_x;
}
KERNEL(density, log_density, 4)

static InfiniteSumTerm cdf_term(double n, const void *context) {
  const Mixture *mixture = context;
  const double given_j =
      log_incomplete_gamma(mixture->shape + (n - 1), mixture->y, mixture->log_y, mixture->tail);
  return (InfiniteSumTerm){.log = log_weight(mixture, n - 1) + given_j};
}

// Only the tail away from the mean is summed, so that a probability near 1 keeps its precision.
static double log_cdf(double x, const double *p, Tail tail) {
  const Tail far = x < p[K] + p[DELTA] ? TAIL_LOWER : TAIL_UPPER;
  const Mixture mixture = {p[K] / 2, p[DELTA] / 2, x / 2, log(x) - M_LN2, far};
  const InfiniteSum series = {cdf_term, &mixture, p[DELTA] > 0 ? INFINITY : 1,
                              1 + likeliest(&mixture)};
  const double log_p = series_sum(&series).log;
  // An x that takes a larger j than can be counted has a log probability below -1e15.
  return as_tail(tail, isnan(log_p) && x > 1e15 && p[DELTA] < 1e14 ? -INFINITY : log_p, far);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_positive_quantile(log_cdf, log_p, p, tail, p[K] + p[DELTA]);
}

static double draw(gsl_rng *rng, const double *p) {
  return 2 * exp(draw_log_gamma(rng, p[K] / 2 + draw_poisson(rng, p[DELTA] / 2)));
}

static double mean(const double *p) {
  return p[K] + p[DELTA];
}

GUARD(dnchisqr_distribution)

static const CheckValue checks[] = {
    {{3, 1.5}, 2, -1.864568922015656},
    {{0.6, 900}, 870, -5.120205628676104},
};

//: dnchisqr: noncentral chi-squared, with mean k + delta.
//> z ~ dnchisqr(3, 1.5)
const Distribution dnchisqr_distribution = {
    .name = "dnchisqr",
    .parameter_count = 2,
    .parameters = {{.name = "k", .domain = DOMAIN_POSITIVE},
                   {.name = "delta", .domain = DOMAIN_NON_NEGATIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density,
                4,
                {{VARIATE, FORM_PLAIN}, {VARIATE, FORM_LOG}, {K, FORM_PLAIN}, {DELTA, FORM_PLAIN}}},
    GUARDED_MEMBERS,
};
