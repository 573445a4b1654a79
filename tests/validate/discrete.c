// Models whose discrete unknowns are tied to each other, or to smooth ones.
#include "tests/validate/discrete.h"

#include <gsl/gsl_randist.h>

// Long runs of a state, which chooses between two conjugate rates, and so is not summed out.
bool simulate_hidden_markov(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 30;
  trial_covariate(trial); // keeps the withheld row from being a blank line
  const double stay = prior_beta(trial, "stay", 8, 2), enter = prior_beta(trial, "enter", 2, 8);
  const double low = prior_gamma(trial, "low", 4, 4), high = prior_gamma(trial, "high", 12, 3);
  trial_write(trial, "on[1] ~ bernoulli(0.5)");
  trial_write(trial,
              "for (t in 2:30) { on[t] ~ bernoulli(on[t - 1] * stay + (1 - on[t - 1]) * enter) }");
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  bool on = false;
  for (size_t t = 0; t < trial->rows; t++) {
    on = gsl_rng_uniform(trial->rng) < (t == 0 ? 0.5 : on ? stay : enter);
    if (t % 14 == 1) trial_rank(trial, "on", t, on);
    rows[t] = (Arguments){{on ? high : low}};
  }
  trial_observe(trial, "poisson", "ifelse(on, high, low)", rows);
  return true;
}

// Occupancy with a random effect on detection, so that the sum goes to the Gaussian block.
bool simulate_occupancy(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 20;
  const double *x = trial_covariate(trial);
  const double level = prior_normal(trial, "level", 0.5, 1),
               slope = prior_normal(trial, "slope", 0, 1);
  const double spread = prior_gamma(trial, "spread", 3, 3);
  trial_write(trial,
              "present ~ bernoulli(inv_logit(level + slope * x)); u[1:20] ~ normal(0, spread)");
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++) {
    const bool present = gsl_rng_uniform(trial->rng) < 1 / (1 + exp(-level - slope * x[i]));
    const double u = gsl_ran_gaussian(trial->rng, spread);
    if (i % 10 == 0) trial_rank(trial, "present", i, present), trial_rank(trial, "u", i, u);
    rows[i] = (Arguments){{3, present / (1 + exp(-u))}};
  }
  trial_observe(trial, "binomial", "3, present * inv_logit(u)", rows);
  return true;
}

// A step in the log of a rate at an unknown time, and a covariate that may be switched off.
bool simulate_change_point(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  enum { TIMES = 16 };
  trial->rows = TIMES;
  const double *x = trial_covariate(trial);
  const double level = prior_normal(trial, "level", 1, 0.5),
               step = prior_normal(trial, "step", 0, 1);
  const double slope = prior_normal(trial, "slope", 0, 0.5);
  const size_t last = 1 + gsl_rng_uniform_int(trial->rng, TIMES - 1);
  const bool used = gsl_rng_uniform(trial->rng) < 0.5;
  trial_write(trial, "last ~ categorical(rep(1, %d)); used ~ bernoulli(0.5)", TIMES - 1);
  trial_rank(trial, "last", 0, (double)last);
  trial_rank(trial, "used", 0, used);
  double *time = trial_column(trial, "time");
  Arguments *rows = NEW(trial->arena, Arguments, TIMES);
  for (size_t t = 0; t < TIMES; t++) {
    time[t] = (double)t + 1;
    rows[t] = (Arguments){{exp(level + (t >= last) * step + used * slope * x[t])}};
  }
  trial_observe(trial, "poisson", "exp(level + (time > last) * step + used * slope * x)", rows);
  return true;
}

// Survivors and recruits, of which only the sum is counted.
bool simulate_recruits(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  trial->rows = 6;
  trial_covariate(trial);
  const double survival = prior_beta(trial, "survival", 3, 3),
               arrivals = prior_gamma(trial, "arrivals", 4, 0.5);
  trial_write(trial, "old ~ binomial(before, survival); young[1:6] ~ poisson(arrivals)");
  double *before = trial_column(trial, "before");
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (unsigned i = 0; i < trial->rows; i++) {
    before[i] = 5 + 13 * i;
    const double old = gsl_ran_binomial(trial->rng, survival, 5 + 13 * i);
    const double young = gsl_ran_poisson(trial->rng, arrivals);
    if (i % 5 == 0) trial_rank(trial, "young", i, young);
    rows[i] = (Arguments){{old + young, 1}};
  }
  trial_observe(trial, "normal", "old + young, 1", rows);
  return true;
}
