// Draws the values at the sites from their dense covariance, which knows nothing of the vertices.
#include "tests/validate/geostatistics.h"

#include "tests/support/mesh_cases.h"
#include "tests/validate/gaussian.h"

#include <gsl/gsl_randist.h>
#include <math.h>

#define SIMULATOR(name) bool name(Trial *trial, const Scenario *scenario __attribute__((unused)))

enum { SITES = 6, YEARS = 2 };

// The rows pass through the sites once in each year. The first two span the unit square.
static const Point *scatter_sites(Trial *trial, size_t years) {
  trial->rows = SITES * years;
  Point *sites = NEW(trial->arena, Point, SITES);
  for (size_t s = 0; s < SITES; s++)
    for (size_t axis = 0; axis < 2; axis++)
      sites[s].at[axis] = s < 2 ? (double)s : gsl_rng_uniform(trial->rng);
  double *id = trial_column(trial, "site"), *year = trial_column(trial, "year");
  double *east = trial_column(trial, "east"), *north = trial_column(trial, "north");
  for (size_t t = 0, i = 0; t < years; t++)
    for (size_t s = 0; s < SITES; s++, i++)
      id[i] = (double)s + 1, year[i] = (double)t + 1, east[i] = sites[s].at[0],
      north[i] = sites[s].at[1];
  trial_write(trial, "S = coords(east, north, id = site, lonlat = false)");
  return sites;
}

static const double *covariance_on_mesh(Trial *trial, size_t years) {
  const MeshRequest request = {scatter_sites(trial, years), SITES, .spacing = 0.6, .margin = 1};
  trial_write(trial, "M = mesh(S, spacing = %g, margin = %g)", request.spacing, request.margin);
  return mesh_definition(trial->arena, mesh_made(trial->arena, request),
                         prior_gamma(trial, "range", 6, 10), request.sites, SITES);
}

static bool observe_counts(Trial *trial, const char *spelled, const double *log_mean) {
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i].at[0] = exp(2 + log_mean[i]);
  trial_observe(trial, "poisson", spelled, rows);
  return true;
}

static bool observe_field(Trial *trial, const char *structure, const double *covariance) {
  const GaussianDraw w = draw_dense(trial, covariance, 1, false);
  if (!w.value) return false;
  const double sigma = prior_gamma(trial, "sigma", 4, 6);
  trial_write(trial, "w ~ gp(%s, sigma)", structure);
  for (size_t i = 0; i < trial->rows; i++)
    w.value[i] *= sigma;
  rank_field(trial, "w", w.value);
  return observe_counts(trial, "exp(2 + w)", w.value);
}

SIMULATOR(simulate_mesh_field) {
  return observe_field(trial, "matern_cov(S, range, 1, mesh = M)", covariance_on_mesh(trial, 1));
}

SIMULATOR(simulate_mesh_product) {
  const double *space = covariance_on_mesh(trial, YEARS), rho = prior_uniform(trial, "rho", 0, 0.9);
  const size_t n = trial->rows;
  double *both = NEW(trial->arena, double, (n * n));
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++)
      both[i * n + j] = (i / SITES == j / SITES ? 1 : rho) * space[i % SITES * SITES + j % SITES];
  return observe_field(trial, "kron(ar1(year, rho), matern_cov(S, range, 1, mesh = M))", both);
}

SIMULATOR(simulate_mesh_copula) {
  const GaussianDraw w = draw_dense(trial, covariance_on_mesh(trial, 1), 1, false);
  if (!w.value) return false;
  const double spread = prior_gamma(trial, "spread", 4, 6);
  trial_write(trial, "mu ~ tgmrf(lognormal(2, spread), matern_cov(S, range, 1, mesh = M))");
  double mu[SITES];
  for (size_t i = 0; i < SITES; i++) {
    w.value[i] *= spread / w.sd[i];
    mu[i] = exp(2 + w.value[i]);
  }
  rank_field(trial, "mu", mu);
  return observe_counts(trial, "mu", w.value);
}

// With every site a neighbour the approximation is exact. Rows share sites, and the slope's prior
// is far from its normal stand-in.
SIMULATOR(simulate_marginal_process) {
  const Point *sites = scatter_sites(trial, YEARS);
  const double range = prior_gamma(trial, "range", 4, 8), sigma = prior_gamma(trial, "sigma", 4, 4);
  const double tau = prior_gamma(trial, "tau", 4, 6), b0 = prior_normal(trial, "b0", 1, 0.7);
  const double *x = trial_covariate(trial), b1 = 0.2 * gsl_ran_tdist(trial->rng, 2);
  trial_write(trial, "b1 ~ student_t(2, 0, 0.2)");
  trial_rank(trial, "b1", 0, b1);
  trial_write(trial, "w ~ gp(exp_cov(S, range, neighbours = %d, latent = false), sigma)", SITES);
  double covariance[SITES * SITES];
  for (size_t e = 0; e < COUNT_OF(covariance); e++)
    covariance[e] =
        sigma * sigma *
        exp(-sqrt(point_distance_squared(&sites[e / SITES], &sites[e % SITES])) / range);
  Trial by_site = *trial;
  by_site.rows = SITES;
  const double *w = draw_dense(&by_site, covariance, 1, false).value;
  if (!w) return false;
  trial_rank(trial, "w", WITHHELD_ROW, w[WITHHELD_ROW]);
  trial_rank(trial, "w", SITES - 1, w[SITES - 1]);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{b0 + b1 * x[i] + w[i % SITES], tau}};
  trial_observe(trial, "normal", "b0 + b1 * x + w, tau", rows);
  return true;
}
