// Random effects in centred form, and models with vague priors.
#include "runtime/math/dense.h"
#include "tests/validate/scenario.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum { GROUPS = 6 };

// One observation of each effect `theta`, with a known sd.
static bool observe_effects(Trial *trial, const double *theta, double sd) {
  trial->rows = GROUPS;
  Arguments *rows = NEW(trial->arena, Arguments, GROUPS);
  for (size_t i = 0; i < GROUPS; i++)
    rows[i] = (Arguments){{theta[i], sd}};
  trial_rank(trial, "theta", 0, theta[0]);
  trial_observe(trial, "normal", arena_format(trial->arena, "theta, %g", sd), rows);
  return true;
}

bool simulate_student_effects(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  const double mu = prior_normal(trial, "mu", 0, 2), tau = prior_gamma(trial, "tau", 1, 1);
  const double df = prior_uniform(trial, "df", 2, 10);
  trial_write(trial, "theta[1:%d] ~ student_t(df, mu, tau)", GROUPS);
  double theta[GROUPS];
  for (size_t i = 0; i < GROUPS; i++)
    theta[i] = mu + tau * gsl_ran_tdist(trial->rng, df);
  return observe_effects(trial, theta, 1);
}

// Their density has a corner, so HMC moves them, in both forms.
bool simulate_laplace_effects(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  const double mu = prior_normal(trial, "mu", 0, 2), tau = prior_gamma(trial, "tau", 1.5, 1);
  trial_write(trial, "theta[1:%d] ~ laplace(mu, tau)", GROUPS);
  double theta[GROUPS];
  for (size_t i = 0; i < GROUPS; i++)
    theta[i] = mu + gsl_ran_laplace(trial->rng, tau);
  return observe_effects(trial, theta, 1);
}

// A sixth of the prior has tau below the last bit of mu.
bool simulate_vanishing_sd(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  const double mu = prior_normal(trial, "mu", 0, 1000), tau = prior_gamma(trial, "tau", 0.06, 0.02);
  trial_write(trial, "theta[1:%d] ~ normal(mu, tau)", GROUPS);
  double theta[GROUPS];
  for (size_t i = 0; i < GROUPS; i++)
    theta[i] = mu + gsl_ran_gaussian(trial->rng, tau);
  return observe_effects(trial, theta, 3);
}

// Pairs about a centre that lies hundreds of sds from where a chain starts.
bool simulate_wishart_effects(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  const double centre[] = {prior_normal(trial, "first", 0, 300),
                           prior_normal(trial, "second", 0, 300)};
  double precision[4], factor[4], theta[GROUPS];
  prior_wishart(trial, "P", 1, 2, precision);
  dense_cholesky(2, precision, factor);
  trial_write(trial, "for (g in 1:%d) { pair[g, 1:2] ~ multi_normal(c(first, second), inverse(P))",
              GROUPS / 2);
  trial_write(trial, "for (k in 1:2) { theta[2 * g - 2 + k] = pair[g, k] } }");
  for (double *pair = theta; pair < theta + GROUPS; pair += 2) {
    pair[0] = gsl_ran_ugaussian(trial->rng), pair[1] = gsl_ran_ugaussian(trial->rng);
    dense_solve_upper(2, factor, pair);
    pair[0] += centre[0], pair[1] += centre[1];
  }
  return observe_effects(trial, theta, 0.7);
}

// A regression whose response may be in any units from 1e-6 to 1e9.
bool simulate_any_units(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 8;
  const double unit = pow(10, (double)gsl_rng_uniform_int(trial->rng, 16) - 6);
  const double *x = trial_covariate(trial), a = prior_normal(trial, "a", 0, 100 * unit);
  const double b = prior_normal(trial, "b", 0, 100 * unit),
               s = prior_gamma(trial, "s", 1, 1 / unit);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{a + b * x[i], s}};
  trial_observe(trial, "normal", "a + b * x, s", rows);
  return true;
}

// The data tell only the square of m, so there are two narrow modes, which the prior weighs.
bool simulate_two_roots(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 5;
  const double m = prior_normal(trial, "m", 5, 10), s = prior_gamma(trial, "s", 3, 3);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{m * m, s}};
  trial_observe(trial, "normal", "m^2, s", rows);
  return true;
}
