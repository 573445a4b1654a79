// The law of leaks (Ancelet et al. 2009): a Poisson number of patches with exponential masses.
#include "runtime/dist/compound.h"
#include "runtime/math/bessel.h"

enum { MU, RHO, EFFORT };

// With m = mu effort, p(0) = exp(-m), and above 0
//   p(x) = exp(-m - rho x) sqrt(m rho / x) I_1(2 sqrt(m rho x)).
ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], mu = in[1], log_mu = in[2], rho = in[3], log_rho = in[4], effort = in[5],
               log_effort = in[6];
  const double m = mu * effort, scaled = rho * x, positive = x > 0 ? 1 : 0;
  const Sloped bessel = log_reduced_bessel_i1(m * scaled);
  const double of_m = bessel.slope * scaled - 1, of_scaled = bessel.slope * m - 1;
  partial[0] = positive * of_scaled * rho;
  partial[1] = of_m * effort;
  partial[3] = of_scaled * x;
  partial[5] = of_m * mu;
  partial[2] = partial[4] = partial[6] = positive;
  const double log_factors = log_mu + log_rho + log_effort;
  const double value = bessel.value - m - scaled + (x > 0 ? log_factors : 0);
  return if_valid(is_positive_log(log_rho + log_effort) & (log_mu < INFINITY),
                  if_supported(x >= 0, value));
}
KERNEL(density, log_density, 7)

static GammaPatches patches(const double *p) {
  return (GammaPatches){p[MU] * p[EFFORT], 1, p[RHO]};
}

static double log_cdf(double x, const double *p, Tail tail) {
  return patches_log_cdf(patches(p), x, tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return patches_quantile(log_cdf, log_p, p, tail, (1 + p[MU] * p[EFFORT]) / p[RHO]);
}

static double draw(gsl_rng *rng, const double *p) {
  return patches_draw(patches(p), rng);
}

static double mean(const double *p) {
  return p[MU] * p[EFFORT] / p[RHO];
}

GUARD(lol_distribution)

static const CheckValue checks[] = {
    {{1.5, 0.7, 1}, 2, -1.939303679377712},
    {{450, 1, 2}, 1000, -7.3793314853237},
    {{0.2, 3, 0.5}, 0, -0.1},
    {{6, 0.5, 1.5}, 23, -3.413027457261537},
};

const Distribution lol_distribution = {
    .name = "lol",
    .parameter_count = 3,
    .parameters = {{.name = "mu", .domain = DOMAIN_NON_NEGATIVE},
                   {.name = "rho", .domain = DOMAIN_POSITIVE},
                   EFFORT_PARAMETER},
    .support = DOMAIN_NON_NEGATIVE,
    .density = {density,
                7,
                {{VARIATE, FORM_PLAIN},
                 {MU, FORM_PLAIN},
                 {MU, FORM_LOG},
                 {RHO, FORM_PLAIN},
                 {RHO, FORM_LOG},
                 {EFFORT, FORM_PLAIN},
                 {EFFORT, FORM_LOG}}},
    .atom_at_zero = true,
    GUARDED_MEMBERS,
};
