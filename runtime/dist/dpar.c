// The Pareto distribution.
#include "runtime/dist/family.h"
#include "runtime/dist/rare.h"

enum { ALPHA, C };

static double log_density(double x, const double *p) {
  return x < p[C] ? -INFINITY : log(p[ALPHA] / x) + p[ALPHA] * log(p[C] / x);
}

static double log_cdf(double x, const double *p, Tail tail) {
  return as_tail(tail, p[ALPHA] * log(p[C] / x), TAIL_UPPER);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return p[C] * exp(-as_tail(TAIL_UPPER, log_p, tail) / p[ALPHA]);
}

static double draw(gsl_rng *rng, const double *p) {
  return p[C] * exp(draw_exponential(rng) / p[ALPHA]);
}

static double mean(const double *p) {
  return p[ALPHA] > 1 ? p[C] * p[ALPHA] / (p[ALPHA] - 1) : INFINITY;
}

GUARD(dpar_distribution)
RARE_DENSITY(dpar_distribution)

static const CheckValue checks[] = {{{3, 1}, 2, -1.6739764335716716}};

//: dpar: Pareto, with P(X > x) = (c / x)^alpha above c.
//> z ~ dpar(3, 1)
const Distribution dpar_distribution = {
    .name = "dpar",
    .summary = "Pareto, with P(X > x) = (c / x)^alpha above c",
    .parameter_count = 2,
    .parameters = {{.name = "alpha", .domain = DOMAIN_POSITIVE},
                   {.name = "c", .domain = DOMAIN_POSITIVE, .role = ROLE_LOWER_BOUND}},
    .support = DOMAIN_POSITIVE,
    .density = {density, 3, RARE_INPUTS},
    GUARDED_MEMBERS,
};
