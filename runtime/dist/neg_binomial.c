// The negative binomial distribution: a Poisson count whose mean is gamma.
// Its variance is mean + mean^2 / size.
#include "runtime/dist/counts.h"
#include "runtime/dist/panjer.h"

enum { MEAN, SIZE };

KERNEL(density, neg_binomial_log_density, 6)

ALWAYS_INLINE Panjer recursion(double mean, double size) {
  const double total = mean + size, log_share = -log1p(mean / size);
  const Dual2 a = {mean / total, size / (total * total), -mean / (total * total)};
  return (Panjer){
      {if_valid((mean >= 0) & (size > 0), size * log_share), -size / total, log_share + a.value},
      a,
      {(size - 1) * a.value, (size - 1) * a.first, a.value + (size - 1) * a.second}};
}

VECTORISED static void log_mass(const Lanes *lanes) {
  panjer_log_mass(lanes, true, recursion);
}

static double log_cdf(double x, const double *p, Tail tail) {
  return neg_binomial_log_cdf(x, p[MEAN], p[SIZE], tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[MEAN]);
}

static double draw(gsl_rng *rng, const double *p) {
  return draw_neg_binomial(rng, p[MEAN], p[SIZE]);
}

static double mean(const double *p) {
  return p[MEAN];
}

GUARD(neg_binomial_distribution)

static const CheckValue checks[] = {
    {{4, 2.5}, 3, -1.963930431995951},
    {{30, 0.2}, 0, -1.003455967362985},
    {{200, 1000000.0}, 230, -5.783252333841374},
};

const Distribution neg_binomial_distribution = {
    .name = "neg_binomial",
    .parameter_count = 2,
    .parameters = {{.name = "mean", .domain = DOMAIN_NON_NEGATIVE},
                   {.name = "size", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_COUNT,
    .density = {density,
                6,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {MEAN, FORM_PLAIN},
                 {MEAN, FORM_LOG},
                 {SIZE, FORM_PLAIN},
                 {SIZE, FORM_LOG}}},
    .log_mass = log_mass,
    GUARDED_MEMBERS,
};
