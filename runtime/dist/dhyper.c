// Fisher's noncentral hypergeometric distribution, whose weights are
// choose(n1, x) choose(n2, m1 - x) psi^x.
#include "runtime/dist/family.h"

enum { N1, N2, M1, PSI };

static const double most_values = 1e6;

typedef struct Urn {
  double n1, n2, m1, log_psi;
} Urn;

// But for a factor that all the weights share.
static double log_weight(Urn urn, double x) {
  return x * urn.log_psi - log_gamma(x + 1) - log_gamma(urn.n1 - x + 1) -
         log_gamma(urn.m1 - x + 1) - log_gamma(urn.n2 - urn.m1 + x + 1);
}

// The weight of x + 1 over that of x, without psi. It falls as x grows.
static double ratio_after(Urn urn, double x) {
  return (urn.n1 - x) / (x + 1) * ((urn.m1 - x) / (urn.n2 - urn.m1 + x + 1));
}

static double heaviest(Urn urn, double first, double last) {
  while (first < last) {
    const double middle = floor((first + last) / 2);
    if (log(ratio_after(urn, middle)) + urn.log_psi > 0)
      first = middle + 1;
    else
      last = middle;
  }
  return first;
}

// The log of the total weight from `first` to `last`. Its slope in log psi is the mean x there.
static Sloped log_total(Urn urn, double first, double last) {
  if (urn.m1 > urn.n1 + urn.n2 || fmin(urn.n1, urn.m1) > most_values) return (Sloped){NAN, NAN};
  first = fmax(first, urn.m1 - urn.n2);
  last = fmin(last, fmin(urn.n1, urn.m1));
  if (first > last) return (Sloped){-INFINITY, 0};
  const double peak = heaviest(urn, first, last), psi = exp(urn.log_psi);
  double total = 1, moment = peak;
  for (int side = -1; side <= 1; side += 2) {
    double x = peak, weight = 1;
    while (x != (side < 0 ? first : last) && weight > 1e-19) {
      weight *= side < 0 ? 1 / (psi * ratio_after(urn, x - 1)) : psi * ratio_after(urn, x);
      x += side;
      total += weight;
      moment += weight * x;
    }
  }
  return (Sloped){log_weight(urn, peak) + log(total), moment / total};
}

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0];
  const Urn urn = {in[1], in[2], in[3], in[4]};
  if (!(domain_contains(DOMAIN_COUNT, urn.n1) && domain_contains(DOMAIN_COUNT, urn.n2) &&
        domain_contains(DOMAIN_COUNT, urn.m1) && is_positive_log(urn.log_psi)))
    return NAN;
  if (!is_count(x)) return -INFINITY;
  const Sloped all = log_total(urn, 0, urn.m1);
  partial[4] = x - all.slope;
  return log_total(urn, x, x).value - all.value;
}
KERNEL(density, log_density, 5)

static Urn urn_of(const double *p) {
  return (Urn){p[N1], p[N2], p[M1], log(p[PSI])};
}

static double log_cdf(double x, const double *p, Tail tail) {
  const Urn urn = urn_of(p);
  const double log_odds = log_total(urn, 0, x).value - log_total(urn, x + 1, urn.m1).value;
  return -log1p_exp(-tail_sign(tail) * log_odds);
}

static double mean(const double *p) {
  return log_total(urn_of(p), 0, p[M1]).slope;
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double centre = mean(p);
  return isnan(centre) ? NAN : search_count_quantile(log_cdf, log_p, p, tail, centre);
}

static double draw(gsl_rng *rng, const double *p) {
  return quantile(log(random_uniform(rng)), p, TAIL_LOWER);
}

GUARD(dhyper_distribution)

static const CheckValue checks[] = {
    {{12, 15, 6, 2}, 3, -1.142081326127474},
    {{5, 7, 4, 2}, 2, -0.7976144402405565},
    {{3000, 5000, 2500, 0.6}, 700, -5.839390567294771},
};

//: dhyper: proportional to choose(n1, x) choose(n2, m1 - x) psi^x.
//> z ~ dhyper(5, 7, 4, 2)
const Distribution dhyper_distribution = {
    .name = "dhyper",
    .parameter_count = 4,
    .parameters = {{.name = "n1", .domain = DOMAIN_COUNT},
                   {.name = "n2", .domain = DOMAIN_COUNT},
                   {.name = "m1", .domain = DOMAIN_COUNT, .role = ROLE_UPPER_BOUND},
                   {.name = "psi", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_COUNT,
    .density = {density,
                5,
                {{VARIATE, FORM_PLAIN},
                 {N1, FORM_PLAIN},
                 {N2, FORM_PLAIN},
                 {M1, FORM_PLAIN},
                 {PSI, FORM_LOG}}},
    GUARDED_MEMBERS,
};
