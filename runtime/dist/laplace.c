// The Laplace, or double exponential, distribution.
#include "runtime/dist/margins.h"

enum { LOCATION, SCALE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double z = in[0], log_scale = in[1];
  partial[0] = z > 0 ? -1 : z < 0 ? 1 : 0;
  partial[1] = -1;
  return -fabs(z) - log_scale - M_LN2;
}
KERNEL(density, log_density, 2)

ALWAYS_INLINE double at_score(const double *in, double *partial) {
  const double z = in[0], location = in[1], scale = in[2];
  const Sloped beyond = score_log_cdf(-fabs(z));
  const double standard = copysign(beyond.value + M_LN2, z), slope = beyond.slope;
  partial[0] = scale * slope;
  partial[1] = 1;
  partial[2] = standard;
  return if_valid(scale > 0, location + scale * standard);
}
KERNEL(from_score, at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  const double z = tail_sign(tail) * (x - p[LOCATION]) / p[SCALE];
  return z < 0 ? z - M_LN2 : log1p(-exp(-z) / 2);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double z = log_p < -M_LN2 ? log_p + M_LN2 : -log1m_exp(log_p) - M_LN2;
  return p[LOCATION] + p[SCALE] * tail_sign(tail) * z;
}

static double draw(gsl_rng *rng, const double *p) {
  return quantile(-draw_exponential(rng), p, TAIL_UPPER);
}

static double mean(const double *p) {
  return p[LOCATION];
}

GUARD(laplace_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.7, -1.393147180559945},
    {{3, 0.2}, -1.5, -21.58370926812584},
    {{-40, 15}, 900, -66.06786404832882},
};

const Distribution laplace_distribution = {
    .name = "laplace",
    .summary = "density exp(-|x - location| / scale) / (2 scale)",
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
