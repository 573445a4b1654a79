// Models that between them use every conjugate family.
#include "tests/validate/scenario.h"

#include <gsl/gsl_randist.h>

// Each class has its own mean and precision. Their priors keep the labels from switching.
bool simulate_conjugate_mixture(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 8;
  trial_covariate(trial); // keeps the withheld row from being a blank line
  const double alpha[] = {2, 1};
  double weights[2], mean[2], precision[2];
  gsl_ran_dirichlet(trial->rng, 2, alpha, weights);
  trial_write(trial, "weights ~ dirichlet(c(2, 1)); mean[1:2] ~ normal(c(-1, 1), 0.6)");
  const double rate = prior_gamma(trial, "rate", 8, 4);
  trial_write(trial, "tau[1:2] ~ gamma(3, rate)");
  trial_write(trial, "for (i in 1:%zu) { class[i] ~ categorical(weights) }", trial->rows);
  trial_rank(trial, "weights", 0, weights[0]);
  for (size_t k = 0; k < 2; k++) {
    trial_rank(trial, "mean", k, mean[k] = 2 * (double)k - 1 + gsl_ran_gaussian(trial->rng, 0.6));
    trial_rank(trial, "tau", k, precision[k] = gsl_ran_gamma(trial->rng, 3, 1 / rate));
  }
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++) {
    const size_t k = gsl_rng_uniform(trial->rng) > weights[0];
    rows[i] = (Arguments){{mean[k], 1 / sqrt(precision[k])}};
  }
  trial_observe(trial, "normal", "mean[class], 1 / sqrt(tau[class])", rows);
  return true;
}

// Three tests of each subject, whose state switches between two probabilities.
bool simulate_diagnosis(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 10;
  trial_covariate(trial);
  const double prevalence = prior_uniform(trial, "prevalence", 0, 1);
  const double sensitivity = prior_beta(trial, "sensitivity", 8, 2);
  const double specificity = prior_beta(trial, "specificity", 9, 2);
  trial_write(trial, "for (i in 1:%zu) { ill[i] ~ bernoulli(prevalence) }", trial->rows);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] =
        (Arguments){{3, gsl_rng_uniform(trial->rng) < prevalence ? sensitivity : 1 - specificity}};
  trial_observe(trial, "binomial", "3, ill * sensitivity + (1 - ill) * (1 - specificity)", rows);
  return true;
}

bool simulate_normal_vectors(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 5;
  double omega[4], mean[2];
  prior_wishart(trial, "Omega", 1, 2, omega);
  trial_write(trial, "mean[1:2] ~ multi_normal(c(0, 0), identity(2))");
  trial_write(trial, "pair = cbind(u, v); pair ~ multi_normal(mean, inverse(Omega))");
  for (size_t k = 0; k < 2; k++)
    trial_rank(trial, "mean", k, mean[k] = gsl_ran_ugaussian(trial->rng));
  double *u = trial_column(trial, "u"), *v = trial_column(trial, "v");
  const double determinant = omega[0] * omega[3] - omega[1] * omega[2];
  for (size_t i = 0; i < trial->rows; i++) {
    u[i] = mean[0] + gsl_ran_gaussian(trial->rng, sqrt(omega[3] / determinant));
    v[i] = mean[1] - omega[1] / omega[3] * (u[i] - mean[0]) +
           gsl_ran_gaussian(trial->rng, 1 / sqrt(omega[3]));
  }
  return true;
}

// Four groups of two, whose effects have a gamma precision, under errors with a uniform sd.
bool simulate_variance_components(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  enum { GROUPS = 4 };
  trial->rows = 2 * (size_t)GROUPS;
  const double *x = trial_covariate(trial);
  const double level = prior_normal(trial, "level", 0, 3),
               slope = prior_normal(trial, "slope", 0, 1);
  const double between = prior_gamma(trial, "between", 0.5, 0.1);
  const double sd = prior_uniform(trial, "sd", 0, 3);
  trial_write(trial, "effect[1:%d] ~ dnorm(level, between)", GROUPS);
  double effect[GROUPS], *g = trial_column(trial, "g");
  for (size_t k = 0; k < GROUPS; k++)
    effect[k] = level + gsl_ran_gaussian(trial->rng, 1 / sqrt(between));
  trial_rank(trial, "effect", 0, effect[0]);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++) {
    g[i] = (double)(i % GROUPS + 1);
    rows[i] = (Arguments){{effect[i % GROUPS] + slope * x[i], sd}};
  }
  trial_observe(trial, "normal", "effect[g] + slope * x, sd", rows);
  return true;
}

bool simulate_beta_binomial(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 8;
  trial_covariate(trial);
  const double a = prior_gamma(trial, "a", 2, 0.2), b = prior_gamma(trial, "b", 2, 0.2);
  trial_write(trial, "p[1:%zu] ~ beta(a, b)", trial->rows);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{12, gsl_ran_beta(trial->rng, a, b)}};
  trial_rank(trial, "p", 0, rows[0].at[1]);
  trial_observe(trial, "binomial", "12, p", rows);
  return true;
}
