// The Cauchy distribution.
#include "runtime/dist/margins.h"

enum { LOCATION, SCALE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double z = in[0], log_scale = in[1];
  partial[0] = -2 * z / (1 + z * z);
  partial[1] = -1;
  return -log1p(z * z) - log_scale - LOG_PI;
}
KERNEL(density, log_density, 2)

ALWAYS_INLINE double at_score(const double *in, double *partial) {
  const double z = in[0], location = in[1], scale = in[2];
  const double standard = copysign(1 / tan(M_PI_2 * erfc(fabs(z) * M_SQRT1_2)), z);
  const double slope = M_PI * (1 + standard * standard) * exp(-z * z / 2 - LOG_SQRT_2PI);
  partial[0] = scale * slope;
  partial[1] = 1;
  partial[2] = standard;
  return if_valid(scale > 0, location + scale * standard);
}
KERNEL(from_score, at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  const double z = tail_sign(tail) * (x - p[LOCATION]) / p[SCALE];
  const double beyond = atan2(1, fabs(z)) / M_PI;
  return z < 0 ? log(beyond) : log1p(-beyond);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double z = log_p < -M_LN2 ? -1 / tan(M_PI * exp(log_p)) : -1 / tan(M_PI * expm1(log_p));
  return p[LOCATION] + p[SCALE] * tail_sign(tail) * z;
}

static double draw(gsl_rng *rng, const double *p) {
  return quantile(-draw_exponential(rng), p, TAIL_UPPER);
}

static double mean(const double *p) {
  (void)p;
  return NAN;
}

GUARD(cauchy_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.7, -1.543506005806768},
    {{3, 0.2}, -1.5, -5.764295952121224},
    {{-40, 15}, 900, -12.12869404296865},
};

const Distribution cauchy_distribution = {
    .name = "cauchy",
    .summary = "density 1 / (pi scale (1 + z^2)), where z = (x - location) / scale",
    .parameter_count = 2,
    .parameters = {{.name = "location", .domain = DOMAIN_REAL, .role = ROLE_LOCATION},
                   {.name = "scale", .domain = DOMAIN_POSITIVE, .role = ROLE_SCALE}},
    .support = DOMAIN_REAL,
    .density = {density, 2, {{VARIATE, FORM_STANDARD}, {SCALE, FORM_LOG}}},
    .from_score = {from_score,
                   3,
                   {{VARIATE, FORM_PLAIN}, {LOCATION, FORM_PLAIN}, {SCALE, FORM_PLAIN}}},
    GUARDED_MEMBERS,
};
