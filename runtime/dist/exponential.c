// The exponential distribution.
#include "runtime/dist/margins.h"

enum { RATE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], rate = in[1], log_rate = in[2];
  partial[0] = -rate;
  partial[1] = -x;
  partial[2] = 1;
  return if_supported(x >= 0, log_rate - rate * x);
}
KERNEL(density, log_density, 3)

VECTORISED static void from_score(const Lanes *lanes) {
  const Lanes call = *lanes;
  gamma_from_score_at(0, &call);
#pragma omp simd
  for (size_t i = 0; i < call.count; i++) {
    call.out[i] -= call.in[1][i];
    call.partial[1][i] = -1;
  }
}

// Of a right-censored time.
ALWAYS_INLINE double log_survival(const double *in, double *partial) {
  const double lower = in[0], upper = in[1], rate = in[2];
  partial[0] = -rate;
  partial[2] = -lower;
  return if_valid((lower > 0) & (upper == INFINITY) & (rate > 0), -rate * lower);
}
KERNEL(log_mass, log_survival, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  return as_tail(tail, -p[RATE] * x, TAIL_UPPER);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return -as_tail(TAIL_UPPER, log_p, tail) / p[RATE];
}

static double draw(gsl_rng *rng, const double *p) {
  return draw_exponential(rng) / p[RATE];
}

static double mean(const double *p) {
  return 1 / p[RATE];
}

GUARD(exponential_distribution)

static const CheckValue checks[] = {
    {{2}, 0.7, -0.7068528194400546},
    {{0.001}, 9000, -15.90775527898214},
};

const Distribution exponential_distribution = {
    .name = "exponential",
    .parameter_count = 1,
    .parameters = {{.name = "rate", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_NON_NEGATIVE,
    .density = {density, 3, {{VARIATE, FORM_PLAIN}, {RATE, FORM_PLAIN}, {RATE, FORM_LOG}}},
    .from_score = {from_score, 2, {{VARIATE, FORM_PLAIN}, {RATE, FORM_LOG}}},
    .score_link = LINK_LOG,
    .score_table = &gamma_score_table,
    .log_mass = log_mass,
    GUARDED_MEMBERS,
};
