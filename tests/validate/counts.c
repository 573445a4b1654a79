// Models whose latent counts are tied to each other.
#include "tests/validate/scenario.h"

#include <gsl/gsl_randist.h>

static void observe_detected(Trial *trial, const char *name, const unsigned *counts) {
  const double detection = prior_beta(trial, "detection", 6, 6);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{counts[i], detection}};
  trial_covariate(trial); // keeps the withheld row from being a blank line
  trial_rank(trial, name, 0, counts[0]);
  trial_rank(trial, name, trial->rows - 1, counts[trial->rows - 1]);
  trial_observe(trial, "binomial", arena_format(trial->arena, "%s, detection", name), rows);
}

// A random total, shared among classes.
bool simulate_shared_total(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  enum { CLASSES = 4 };
  trial->rows = CLASSES;
  const double weights[CLASSES] = {3, 1, 2, 4};
  const unsigned total = gsl_ran_poisson(trial->rng, 20);
  unsigned counts[CLASSES];
  gsl_ran_multinomial(trial->rng, CLASSES, total, weights, counts);
  trial_write(trial, "total ~ poisson(20); counts[1:4] ~ multinomial(total, c(3, 1, 2, 4))");
  trial_rank(trial, "total", 0, total);
  observe_detected(trial, "counts", counts);
  return true;
}

// Unbounded counts that each read the one before, and so fall into two colours.
bool simulate_count_chain(Trial *trial, const Scenario *scenario) {
  (void)scenario;
  enum { YEARS = 10 };
  trial->rows = YEARS;
  const double arrivals = prior_gamma(trial, "arrivals", 8, 2);
  unsigned counts[YEARS] = {gsl_ran_poisson(trial->rng, 8)};
  for (size_t t = 1; t < YEARS; t++)
    counts[t] = gsl_ran_poisson(trial->rng, arrivals + 0.5 * counts[t - 1]);
  trial_write(trial, "animals[1] ~ poisson(8)");
  trial_write(trial, "for (t in 2:%d) { animals[t] ~ poisson(arrivals + animals[t - 1] / 2) }",
              YEARS);
  observe_detected(trial, "animals", counts);
  return true;
}
