// The improper distribution with density 1 everywhere.
#include "runtime/dist/family.h"

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  partial[0] = 0;
  return if_supported(fabs(in[0]) < INFINITY, 0);
}
KERNEL(density, log_density, 1)

// Every half line has infinite length.
static double log_cdf(double x, const double *p, Tail tail) {
  (void)p;
  if (isnan(x)) return NAN;
  return tail_sign(tail) * x == -INFINITY ? -INFINITY : INFINITY;
}

static const CheckValue checks[] = {{{0}, -7.5, 0}};

const Distribution flat_distribution = {
    .name = "flat",
    .support = DOMAIN_REAL,
    .improper = true,
    .density = {density, 1, {{VARIATE, FORM_PLAIN}}},
    .log_cdf = log_cdf,
    .checks = checks,
    .check_count = COUNT_OF(checks),
};
