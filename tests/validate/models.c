// Models as users write them, chosen so that between them they call on every sampler.
#include "tests/validate/gaussian.h"
#include "tests/validate/scenario.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#define SIMULATOR(name) bool name(Trial *trial, const Scenario *scenario __attribute__((unused)))

static Arguments *new_rows(const Trial *trial) {
  return NEW(trial->arena, Arguments, trial->rows);
}

// Adds `eta`, the linear predictor on one covariate.
static double *draw_predictor(Trial *trial, double level) {
  const double *x = trial_covariate(trial), b0 = prior_normal(trial, "b0", level, 0.5);
  const double b1 = prior_normal(trial, "b1", 0, 0.3);
  trial_write(trial, "eta = b0 + b1 * x");
  double *eta = NEW(trial->arena, double, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    eta[i] = b0 + b1 * x[i];
  return eta;
}

// Counts whose log mean is a linear predictor plus `phi`.
static bool observe_counts(Trial *trial, const double *phi) {
  const double *eta = draw_predictor(trial, 1.5);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i].at[0] = exp(eta[i] + phi[i]);
  rank_field(trial, "phi", phi);
  trial_observe(trial, "poisson", "exp(eta + phi)", rows);
  return true;
}

SIMULATOR(simulate_regression) {
  trial->rows = 6;
  const double *eta = draw_predictor(trial, 0), sigma = prior_gamma(trial, "sigma", 2, 2);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{eta[i], sigma}};
  trial_observe(trial, "normal", "eta, sigma", rows);
  return true;
}

// A funnel: the effects' sd can come close to zero.
SIMULATOR(simulate_hierarchy) {
  trial->rows = 8;
  const double sigma = prior_gamma(trial, "sigma", 1, 2);
  trial_write(trial, "for (i in 1:%zu) { phi[i] ~ normal(0, sigma) }", trial->rows);
  double *phi = NEW(trial->arena, double, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    phi[i] = gsl_ran_gaussian(trial->rng, sigma);
  return observe_counts(trial, phi);
}

// Nearly half of the prior lies below 1e-3, where the counts are as good as Poisson.
SIMULATOR(simulate_vague_dispersion) {
  trial->rows = 8;
  const double *eta = draw_predictor(trial, 0), v = prior_gamma(trial, "v", 0.12, 1);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{exp(eta[i]), 1 / v}};
  trial_observe(trial, "neg_binomial", "exp(eta), 1 / v", rows);
  return true;
}

static GaussianDraw draw_car(Trial *trial, double highest_rho) {
  const Sites sites = lay_sites(trial, NODES_GRAPH);
  const double rho = prior_uniform(trial, "rho", 0, highest_rho);
  return draw_structure_at(trial, structure_named("car"), &sites, &rho);
}

SIMULATOR(simulate_car) {
  const GaussianDraw w = draw_car(trial, 0.95);
  const double tau = prior_gamma(trial, "tau", 6, 2);
  trial_write(trial, "phi ~ gmrf(%s, prec = tau)", w.spelled);
  for (size_t i = 0; i < AREAS; i++)
    w.value[i] /= sqrt(tau);
  return observe_counts(trial, w.value);
}

static GaussianDraw draw_icar(Trial *trial) {
  const Sites sites = lay_sites(trial, NODES_GRAPH);
  return draw_structure_at(trial, structure_named("icar"), &sites, NULL);
}

SIMULATOR(simulate_bym) {
  const GaussianDraw u = draw_icar(trial);
  const double spatial = prior_gamma(trial, "sd_spatial", 3, 5);
  const double noise = prior_gamma(trial, "sd_noise", 3, 8);
  trial_write(trial, "phi ~ bym(W, sd_spatial, sd_noise)");
  trial_rank(trial, "phi.spatial", 0, spatial * u.value[0]);
  for (size_t i = 0; i < AREAS; i++)
    u.value[i] = spatial * u.value[i] + gsl_ran_gaussian(trial->rng, noise);
  return observe_counts(trial, u.value);
}

SIMULATOR(simulate_bym2) {
  const GaussianDraw u = draw_icar(trial);
  const double sigma = prior_gamma(trial, "sigma", 3, 5), mix = prior_beta(trial, "mix", 1, 1);
  trial_write(trial, "phi ~ bym2(W, sigma, mix)");
  const size_t starts[] = {0, FIRST_OF_SECOND_COMPONENT, ISLAND, AREAS};
  for (size_t c = 0; c + 1 < COUNT_OF(starts); c++) {
    double typical_sd = 1;
    for (size_t i = starts[c]; i < starts[c + 1]; i++)
      typical_sd *= pow(u.sd[i], 1 / (double)(starts[c + 1] - starts[c]));
    for (size_t i = starts[c]; i < starts[c + 1]; i++)
      u.value[i] = sigma * (sqrt(mix) * u.value[i] / typical_sd +
                            gsl_ran_gaussian(trial->rng, sqrt(1 - mix)));
  }
  return observe_counts(trial, u.value);
}

typedef double Cdf(double x, double first, double second);

// By bisection in log x, since GSL's own quantiles fail at small shapes.
static double invert(Cdf *cdf, double first, double second, double score) {
  const double p = gsl_cdf_ugaussian_P(score);
  double low = -700, high = 20;
  while (high - low > 1e-10) {
    const double middle = (low + high) / 2;
    *(cdf(exp(middle), first, second) < p ? &low : &high) = middle;
  }
  return exp(low);
}

SIMULATOR(simulate_gamma_field) {
  const GaussianDraw w = draw_car(trial, 1);
  const double *eta = draw_predictor(trial, 1.5), nu = prior_gamma(trial, "nu", 4, 2);
  trial_write(trial, "mu ~ tgmrf(gamma_shape(exp(eta), nu), %s)", w.spelled);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < AREAS; i++)
    rows[i].at[0] = w.value[i] =
        invert(gsl_cdf_gamma_P, exp(eta[i]) / nu, nu, w.value[i] / w.sd[i]);
  rank_field(trial, "mu", w.value);
  trial_observe(trial, "poisson", "mu", rows);
  return true;
}

// Where the spread is so small that the values are mostly rounding error, interweaving must stand
// aside.
SIMULATOR(simulate_vague_field) {
  const GaussianDraw w = draw_car(trial, 1);
  const double *eta = draw_predictor(trial, 1.5), s = prior_gamma(trial, "s", 0.05, 1);
  trial_write(trial, "mu ~ tgmrf(lognormal(eta, s), %s)", w.spelled);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < AREAS; i++)
    rows[i].at[0] = w.value[i] = exp(eta[i] + s * w.value[i] / w.sd[i]);
  rank_field(trial, "mu", w.value);
  trial_observe(trial, "poisson", "mu", rows);
  return true;
}

SIMULATOR(simulate_beta_field) {
  const GaussianDraw w = draw_car(trial, 1);
  const double *eta = draw_predictor(trial, 0), nu = prior_gamma(trial, "nu", 8, 2);
  trial_write(trial, "p ~ tgmrf(beta(mean = inv_logit(eta), precision = nu), %s)", w.spelled);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < AREAS; i++)
    rows[i].at[0] = w.value[i] = invert(gsl_cdf_beta_P, nu / (1 + exp(-eta[i])),
                                        nu / (1 + exp(eta[i])), w.value[i] / w.sd[i]);
  rank_field(trial, "p", w.value);
  trial_observe(trial, "bernoulli", "p", rows);
  return true;
}

SIMULATOR(simulate_truncated_field) {
  const GaussianDraw w = draw_car(trial, 0.95);
  const double centre = prior_normal(trial, "centre", 2, 2);
  trial_write(trial, "mu ~ tgmrf(normal(centre, 4) T(0, ), %s)", w.spelled);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < AREAS; i++) {
    const double above = gsl_cdf_ugaussian_Q(w.value[i] / w.sd[i]) * gsl_cdf_gaussian_P(centre, 4);
    rows[i].at[0] = w.value[i] = centre + gsl_cdf_gaussian_Qinv(above, 4);
  }
  rank_field(trial, "mu", w.value);
  trial_observe(trial, "poisson", "mu", rows);
  return true;
}

// Categories with Dirichlet weights.
static bool draw_mixture(Trial *trial, size_t count) {
  trial->rows = count;
  const double *eta = draw_predictor(trial, 0), alpha[] = {2, 1, 3};
  double weights[3];
  gsl_ran_dirichlet(trial->rng, 3, alpha, weights);
  trial_write(trial, "weights ~ dirichlet(c(2, 1, 3))");
  trial_write(trial, "for (i in 1:%zu) { class[i] ~ categorical(weights) }", trial->rows);
  trial_rank(trial, "weights", 0, weights[0]);
  trial_rank(trial, "weights", 2, weights[2]);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++) {
    const double u = gsl_rng_uniform(trial->rng);
    const double class = 1 + (u > weights[0]) + (u > weights[0] + weights[1]);
    if (i == 0) trial_rank(trial, "class", i, class);
    rows[i] = (Arguments){{eta[i] + class, 0.7}};
  }
  trial_observe(trial, "normal", "eta + class, 0.7", rows);
  return true;
}

SIMULATOR(simulate_mixture) {
  return draw_mixture(trial, 8);
}

// So few labels are drawn one at a time.
SIMULATOR(simulate_small_mixture) {
  return draw_mixture(trial, 3);
}

// Unbounded counts, seen with imperfect detection.
SIMULATOR(simulate_abundance) {
  trial->rows = 6;
  const double *eta = draw_predictor(trial, 1.5), detection = prior_beta(trial, "detection", 6, 6);
  trial_write(trial, "animals ~ poisson(exp(eta))");
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{gsl_ran_poisson(trial->rng, exp(eta[i])), detection}};
  trial_rank(trial, "animals", 0, rows[0].at[0]);
  trial_observe(trial, "binomial", "animals, detection", rows);
  return true;
}

// A latent value with a mass at zero, which has no gradient and no slice.
SIMULATOR(simulate_latent_catch) {
  trial->rows = 6;
  const double *eta = draw_predictor(trial, 0);
  trial_write(trial, "catch ~ lol(exp(eta), 1)");
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++) {
    rows[i].at[1] = 1;
    for (unsigned patches = gsl_ran_poisson(trial->rng, exp(eta[i])); patches > 0; patches--)
      rows[i].at[0] += gsl_ran_exponential(trial->rng, 1);
  }
  trial_rank(trial, "catch", 0, rows[0].at[0]);
  trial_observe(trial, "normal", "catch, 1", rows);
  return true;
}

// A density that jumps as `cut` passes each x.
SIMULATOR(simulate_threshold) {
  trial->rows = 10;
  const double *x = trial_covariate(trial), cut = prior_normal(trial, "cut", 0, 1);
  const double jump = prior_gamma(trial, "jump", 4, 2);
  Arguments *rows = new_rows(trial);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{x[i] > cut ? jump : 0, 1 + jump / 4}};
  trial_observe(trial, "normal", "jump * (x > cut), 1 + jump / 4", rows);
  return true;
}
