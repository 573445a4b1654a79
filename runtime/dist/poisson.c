// The Poisson distribution.
#include "runtime/dist/counts.h"
#include "runtime/dist/panjer.h"

enum { MEAN };

KERNEL(density, poisson_log_density, 4)

ALWAYS_INLINE Panjer recursion(double mean, double unused) {
  (void)unused;
  return (Panjer){.log_p0 = {if_valid(mean >= 0, -mean), -1, 0}, .b = {mean, 1, 0}};
}

VECTORISED static void log_mass(const Lanes *lanes) {
  panjer_log_mass(lanes, false, recursion);
}

static double log_cdf(double x, const double *p, Tail tail) {
  return poisson_log_cdf(x, p[MEAN], tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[MEAN]);
}

static double draw(gsl_rng *rng, const double *p) {
  return draw_poisson(rng, p[MEAN]);
}

static double mean(const double *p) {
  return p[MEAN];
}

GUARD(poisson_distribution)

static const CheckValue checks[] = {
    {{3.5}, 2, -1.687621243569209},
    {{0.02}, 0, -0.02},
    {{4000}, 4100, -6.318041605277238},
};

const Distribution poisson_distribution = {
    .name = "poisson",
    .parameter_count = 1,
    .parameters = {{.name = "mean", .domain = DOMAIN_NON_NEGATIVE}},
    .support = DOMAIN_COUNT,
    .density = {density,
                4,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {MEAN, FORM_PLAIN},
                 {MEAN, FORM_LOG}}},
    .log_mass = log_mass,
    GUARDED_MEMBERS,
};
