// Fisher's noncentral hypergeometric distribution.
#include "runtime/dist/family.h"
#include "runtime/dist/rare.h"

enum { N1, N2, M1, PSI };
enum { MOST_TERMS = 1000000 };

// The log of the sum of the weights from `first` to `last`, but for factors that all of them share.
static double log_total(const double *p, double first, double last) {
  if (p[M1] > p[N1] + p[N2] || fmin(p[N1], p[M1]) > MOST_TERMS) return NAN;
  first = fmax(first, p[M1] - p[N2]), last = fmin(last, fmin(p[N1], p[M1]));
  double total = -INFINITY;
  for (size_t k = 0; first + (double)k <= last; k++) {
    const double x = first + (double)k;
    total = log_add(total, x * log(p[PSI]) - log_gamma1p(x) - log_gamma1p(p[N1] - x) -
                               log_gamma1p(p[M1] - x) - log_gamma1p(p[N2] - p[M1] + x));
  }
  return total;
}

static double log_density(double x, const double *p) {
  return log_total(p, x, x) - log_total(p, 0, p[M1]);
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double part = tail == TAIL_LOWER ? log_total(p, 0, x) : log_total(p, x + 1, p[M1]);
  return part - log_total(p, 0, p[M1]);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[M1] * p[N1] / (p[N1] + p[N2] + 1));
}

static double draw(gsl_rng *rng, const double *p) {
  return quantile(log(random_uniform(rng)), p, TAIL_LOWER);
}

static double mean(const double *p) {
  const double total = log_total(p, 0, p[M1]);
  double sum = 0;
  for (size_t x = 1; (double)x <= fmin(fmin(p[N1], p[M1]), MOST_TERMS); x++)
    sum += (double)x * exp(log_total(p, (double)x, (double)x) - total);
  return sum;
}

GUARD(dhyper_distribution)
RARE_DENSITY(dhyper_distribution)

static const CheckValue checks[] = {{{5, 7, 4, 2}, 2, -0.7976144402405566}};

//: dhyper: proportional to choose(n1, x) choose(n2, m1 - x) psi^x.
//> z ~ dhyper(5, 7, 4, 2)
const Distribution dhyper_distribution = {
    .name = "dhyper",
    .summary = "proportional to choose(n1, x) choose(n2, m1 - x) psi^x",
    .parameter_count = 4,
    .parameters = {{.name = "n1", .domain = DOMAIN_COUNT},
                   {.name = "n2", .domain = DOMAIN_COUNT},
                   {.name = "m1", .domain = DOMAIN_COUNT, .role = ROLE_UPPER_BOUND},
                   {.name = "psi", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_COUNT,
    .density = {density, 5, RARE_INPUTS},
    GUARDED_MEMBERS,
};
