// A space-time interaction as it is published: beside main effects and a covariate.
#include "tests/validate/gaussian.h"
#include "tests/validate/scenario.h"

#include <gsl/gsl_randist.h>
#include <math.h>

// Independent normals, by the levels of a column.
static const double *draw_main_effect(Trial *trial, const char *name, const char *column,
                                      size_t count) {
  const char *sd_name = arena_format(trial->arena, "sd_%s", name);
  const double sd = prior_gamma(trial, sd_name, 4, 8);
  trial_write(trial, "%s ~ gmrf(iid(%s), %s)", name, column, sd_name);
  double *values = NEW(trial->arena, double, count);
  for (size_t i = 0; i < count; i++)
    values[i] = gsl_ran_gaussian(trial->rng, sd);
  trial_rank(trial, name, 0, values[0]);
  return values;
}

// The trials differ from row to row, so that the data's curvature is far from separable.
bool simulate_interaction(Trial *trial, const Scenario *scenario) {
  const GaussianDraw w = draw_product(trial, scenario->structure, scenario->second);
  if (!w.value) return false;
  const size_t periods = trial->rows / AREAS;
  const double *space = draw_main_effect(trial, "space", "W", AREAS);
  const double *time = draw_main_effect(trial, "trend", "level", periods);
  const double *x = trial_covariate(trial), slope = prior_normal(trial, "slope", 0, 0.5);
  const double b = prior_normal(trial, "b", 0, 0.5), sigma = prior_gamma(trial, "sigma", 6, 6);
  trial_write(trial, "phi ~ gmrf(%s, sigma)", w.spelled);
  double *tries = trial_column(trial, "tries");
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++) {
    w.value[i] *= sigma;
    tries[i] = (double)(4 + gsl_rng_uniform_int(trial->rng, 16));
    const double eta = b + slope * x[i] + space[i / periods] + time[i % periods] + w.value[i];
    rows[i] = (Arguments){{tries[i], 1 / (1 + exp(-eta))}};
  }
  rank_field(trial, "phi", w.value);
  trial_observe(trial, "binomial", "tries, inv_logit(b + slope * x + space + trend + phi)", rows);
  return true;
}
