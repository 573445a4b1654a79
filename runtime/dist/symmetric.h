// A law that is location + scale z, for a standard z that is symmetric about 0.
//
// Its file defines the four functions below and `mean`, and this gives GUARD the rest.
#ifndef TGM_DIST_SYMMETRIC_H
#define TGM_DIST_SYMMETRIC_H

#include "runtime/dist/family.h"

enum { LOCATION, SCALE };

ALWAYS_INLINE Sloped standard_log_density(double z);
ALWAYS_INLINE Sloped standard_at_score(double score); // F^-1(Phi(score))
static double standard_log_cdf(double z);             // of the lower tail
static double standard_quantile(double log_p);

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double z = in[0], log_scale = in[1];
  const Sloped standard = standard_log_density(z);
  partial[0] = standard.slope;
  partial[1] = -1;
  return standard.value - log_scale;
}
KERNEL(density, log_density, 2)

ALWAYS_INLINE double at_score(const double *in, double *partial) {
  const double score = in[0], location = in[1], scale = in[2];
  const Sloped standard = standard_at_score(score);
  partial[0] = scale * standard.slope;
  partial[1] = 1;
  partial[2] = standard.value;
  return if_valid(scale > 0, location + scale * standard.value);
}
KERNEL(from_score, at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  return standard_log_cdf(tail_sign(tail) * (x - p[LOCATION]) / p[SCALE]);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return p[LOCATION] + p[SCALE] * tail_sign(tail) * standard_quantile(log_p);
}

static double draw(gsl_rng *rng, const double *p) {
  return quantile(-draw_exponential(rng), p, TAIL_UPPER);
}

// All the members of such a Distribution but its name.
#define SYMMETRIC_MEMBERS                                                                          \
  .parameter_count = 2,                                                                            \
  .parameters = {{.name = "location", .domain = DOMAIN_REAL, .role = ROLE_LOCATION},               \
                 {.name = "scale", .domain = DOMAIN_POSITIVE, .role = ROLE_SCALE}},                \
  .support = DOMAIN_REAL, .density = {density, 2, {{VARIATE, FORM_STANDARD}, {SCALE, FORM_LOG}}},  \
  .from_score = {from_score,                                                                       \
                 3,                                                                                \
                 {{VARIATE, FORM_PLAIN}, {LOCATION, FORM_PLAIN}, {SCALE, FORM_PLAIN}}},            \
  GUARDED_MEMBERS

#endif
