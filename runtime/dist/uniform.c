// The uniform distribution on an interval.
#include "runtime/dist/family.h"

enum { LOWER, UPPER };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], lower = in[1], upper = in[2];
  partial[1] = 1 / (upper - lower);
  partial[2] = -partial[1];
  return if_supported((x >= lower) & (x <= upper), if_valid(lower < upper, -log(upper - lower)));
}
KERNEL(density, log_density, 3)

ALWAYS_INLINE double at_score(const double *in, double *partial) {
  const double z = in[0], lower = in[1], upper = in[2], width = upper - lower;
  const double beyond = erfc(fabs(z) * M_SQRT1_2) / 2;
  partial[0] = width * exp(normal_log_density(z));
  partial[1] = z < 0 ? 1 - beyond : beyond;
  partial[2] = z < 0 ? beyond : 1 - beyond;
  return if_valid(width > 0, z < 0 ? lower + width * beyond : upper - width * beyond);
}
KERNEL(from_score, at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  const double below = x - p[LOWER], above = p[UPPER] - x;
  return -log1p_exp(tail_sign(tail) * (log(above) - log(below)));
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double width = p[UPPER] - p[LOWER];
  const double below = exp(as_tail(TAIL_LOWER, log_p, tail)),
               above = exp(as_tail(TAIL_UPPER, log_p, tail));
  return below < above ? p[LOWER] + width * below : p[UPPER] - width * above;
}

static double draw(gsl_rng *rng, const double *p) {
  return p[LOWER] + (p[UPPER] - p[LOWER]) * random_uniform(rng);
}

static double mean(const double *p) {
  return p[LOWER] / 2 + p[UPPER] / 2;
}

GUARD(uniform_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.3, 0.0},
    {{-2, 5}, 4, -1.945910149055313},
};

const Distribution uniform_distribution = {
    .name = "uniform",
    .parameter_count = 2,
    .parameters = {{.name = "lower", .domain = DOMAIN_REAL, .role = ROLE_LOWER_BOUND},
                   {.name = "upper", .domain = DOMAIN_REAL, .role = ROLE_UPPER_BOUND}},
    .support = DOMAIN_REAL,
    .density = {density, 3, {{VARIATE, FORM_PLAIN}, {LOWER, FORM_PLAIN}, {UPPER, FORM_PLAIN}}},
    .from_score = {from_score,
                   3,
                   {{VARIATE, FORM_PLAIN}, {LOWER, FORM_PLAIN}, {UPPER, FORM_PLAIN}}},
    GUARDED_MEMBERS,
};
