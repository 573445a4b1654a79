// The distribution whose log is normal.
#include "runtime/dist/margins.h"

enum { MEANLOG, SDLOG };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], centre = in[1], sd = in[2], log_sd = in[3];
  const double z = (log_x - centre) / sd;
  partial[0] = -z / sd - 1;
  partial[1] = z / sd;
  partial[2] = z * z / sd;
  partial[3] = -1;
  return -0.5 * z * z - log_x - log_sd - LOG_SQRT_2PI;
}
KERNEL(density, log_density, 4)
KERNEL(from_score, normal_at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  return normal_log_cdf(tail_sign(tail) * (log(x) - p[MEANLOG]) / p[SDLOG]);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return exp(p[MEANLOG] + p[SDLOG] * tail_sign(tail) * normal_log_quantile(log_p));
}

static double draw(gsl_rng *rng, const double *p) {
  return exp(p[MEANLOG] + p[SDLOG] * random_normal(rng));
}

static double mean(const double *p) {
  return exp(p[MEANLOG] + p[SDLOG] * p[SDLOG] / 2);
}

GUARD(lognormal_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 2, -1.852312220723719},
    {{-3, 0.1}, 0.04, 2.20719104907081},
    {{5, 2.5}, 0.3, -3.710398745298157},
};

const Distribution lognormal_distribution = {
    .name = "lognormal",
    .parameter_count = 2,
    .parameters = {{.name = "meanlog", .domain = DOMAIN_REAL},
                   {.name = "sdlog", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density =
        {density,
         4,
         {{VARIATE, FORM_LOG}, {MEANLOG, FORM_PLAIN}, {SDLOG, FORM_PLAIN}, {SDLOG, FORM_LOG}}},
    .from_score = {from_score,
                   3,
                   {{VARIATE, FORM_PLAIN}, {MEANLOG, FORM_PLAIN}, {SDLOG, FORM_PLAIN}}},
    .score_link = LINK_LOG,
    GUARDED_MEMBERS,
};
