// Models that take any structure or distribution, from what its registry entry declares.
#include "tests/validate/gaussian.h"
#include "tests/validate/scenario.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { TRIALS = 12, RESPONSE_ROWS = 20 };

static GaussianDraw draw_field(Trial *trial, const Scenario *scenario) {
  if (scenario->second) return draw_product(trial, scenario->structure, scenario->second);
  return scenario->structure ? draw_structure(trial, scenario->structure)
                             : draw_process(trial, scenario->covariance, scenario->form);
}

// Binomial, since a Poisson mean would overflow on the widest of these fields.
bool simulate_gaussian_field(Trial *trial, const Scenario *scenario) {
  const GaussianDraw w = draw_field(trial, scenario);
  if (!w.value) return false;
  const double b = prior_normal(trial, "b", 0, 0.5), sigma = prior_gamma(trial, "sigma", 6, 6);
  trial_write(trial, "phi ~ %s(%s, sigma)", scenario->structure ? "gmrf" : "gp", w.spelled);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++) {
    w.value[i] *= sigma;
    rows[i] = (Arguments){{TRIALS, 1 / (1 + exp(-b - w.value[i]))}};
  }
  rank_field(trial, "phi", w.value);
  trial_observe(trial, "binomial", arena_format(trial->arena, "%d, inv_logit(b + phi)", TRIALS),
                rows);
  return true;
}

bool simulate_copula_field(Trial *trial, const Scenario *scenario) {
  const GaussianDraw w = draw_field(trial, scenario);
  if (!w.value) return false;
  const double scale = prior_gamma(trial, "scale", 8, 1);
  trial_write(trial, "mu ~ tgmrf(weibull(2, scale), %s)", w.spelled);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i].at[0] = w.value[i] =
        gsl_cdf_weibull_Qinv(gsl_cdf_ugaussian_Q(w.value[i] / w.sd[i]), scale, 2);
  rank_field(trial, "mu", w.value);
  trial_observe(trial, "poisson", "mu", rows);
  return true;
}

static double draw_parameter(Trial *trial, const char *name, const Parameter *parameter,
                             double centre) {
  if (parameter->role == ROLE_LOWER_BOUND || parameter->role == ROLE_UPPER_BOUND)
    return prior_uniform(trial, name, centre - 0.25, centre + 0.25);
  const double lower = domain_lower(parameter->domain), upper = domain_upper(parameter->domain);
  if (isinf(lower)) return prior_normal(trial, name, centre, 0.5);
  if (isinf(upper)) return prior_gamma(trial, name, 8, 8 / centre);
  if (lower == 0 && upper == 1) return prior_beta(trial, name, 10 * centre, 10 * (1 - centre));
  return prior_uniform(trial, name, (lower + centre) / 2, (centre + upper) / 2);
}

typedef struct Parameters {
  const char *spelled;
  Arguments *by_row;
} Parameters;

// Priors are centred on the distribution's first check value. A count of trials or an effort is
// data, which differ by row.
static Parameters draw_parameters(Trial *trial, const Distribution *distribution) {
  Parameters drawn = {"", NEW(trial->arena, Arguments, trial->rows)};
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    const Parameter *parameter = &distribution->parameters[k];
    const double centre = distribution->checks[0].parameters[k];
    const char *name = arena_format(trial->arena, "its_%s", parameter->name);
    const bool whole = domain_is_discrete(parameter->domain);
    double *column = whole || (parameter->optional && parameter->role == ROLE_NONE)
                         ? trial_column(trial, name)
                         : NULL;
    const double value = column ? centre : draw_parameter(trial, name, parameter, centre);
    for (size_t i = 0; i < trial->rows; i++) {
      drawn.by_row[i].at[k] = value;
      if (!column) continue;
      const double varied = value * gsl_ran_flat(trial->rng, 0.5, 2);
      drawn.by_row[i].at[k] = column[i] = whole ? ceil(varied) : varied;
    }
    drawn.spelled = arena_format(trial->arena, "%s%s%s", drawn.spelled, k ? ", " : "", name);
  }
  return drawn;
}

bool simulate_response(Trial *trial, const Scenario *scenario) {
  trial->rows = RESPONSE_ROWS;
  trial_covariate(trial); // unused, but it keeps the withheld row from being a blank line
  const Parameters parameters = draw_parameters(trial, scenario->distribution);
  trial_observe(trial, scenario->distribution->name, parameters.spelled, parameters.by_row);
  return true;
}

static double *draw_copula(Trial *trial, const Distribution *margin) {
  const Sites sites = lay_sites(trial, NODES_GRAPH);
  const double rho = prior_uniform(trial, "rho", 0, 0.95);
  const GaussianDraw w = draw_structure_at(trial, structure_named("car"), &sites, &rho);
  const Parameters parameters = draw_parameters(trial, margin);
  trial_write(trial, "mu ~ tgmrf(%s(%s), %s)", margin->name, parameters.spelled, w.spelled);
  for (size_t i = 0; i < trial->rows; i++)
    w.value[i] = margin->quantile(log(gsl_cdf_ugaussian_P(w.value[i] / w.sd[i])),
                                  parameters.by_row[i].at, TAIL_LOWER);
  return w.value;
}

// The noise is added to asinh(mu), which tames a heavy tail, and is scaled to the margin's spread.
bool simulate_latent_margin(Trial *trial, const Scenario *scenario) {
  const Distribution *margin = scenario->distribution;
  const double *mu = draw_copula(trial, margin), *centre = margin->checks[0].parameters;
  const double noise = (asinh(margin->quantile(log(0.25), centre, TAIL_UPPER)) -
                        asinh(margin->quantile(log(0.25), centre, TAIL_LOWER))) /
                       2;
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{asinh(mu[i]), noise}};
  rank_field(trial, "mu", mu);
  trial_observe(trial, "normal",
                arena_format(trial->arena, "log(mu + sqrt(1 + square(mu))), %.15g", noise), rows);
  return true;
}

// Here the fit uses the margin's density and CDF, where a latent field uses only its quantiles.
bool simulate_observed_margin(Trial *trial, const Scenario *scenario) {
  const double *mu = draw_copula(trial, scenario->distribution);
  double *column = trial_column(trial, "mu");
  for (size_t i = 0; i < trial->rows; i++)
    column[i] = i == WITHHELD_ROW ? NAN : mu[i];
  trial_rank(trial, "mu", WITHHELD_ROW, mu[WITHHELD_ROW]);
  return true;
}
