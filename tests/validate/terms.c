// Everyday terms: PC priors, censored and ordinal responses, potentials, smooths, walks on cycles
// and unequal steps, and weighted graphs.
#include "tests/support/definitions.h"
#include "tests/validate/gaussian.h"
#include "tests/validate/scenario.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>

#define SIMULATOR(name)                                                                            \
  static bool name(Trial *trial, const Scenario *scenario __attribute__((unused)))

enum { POINTS = 8 };
static const double places[POINTS] = {0, 0.7, 2, 2.5, 4.1, 6, 7.3, 8};
static const double period = 10;

static double stated(Trial *trial, const char *name, const char *law, double value) {
  trial_write(trial, "%s ~ %s", name, law);
  trial_rank(trial, name, 0, value);
  return value;
}

static double prior_pc_sd(Trial *trial) {
  return stated(trial, "sd", "pc_sd(1.5, 0.05)", gsl_ran_exponential(trial->rng, -1.5 / log(0.05)));
}

static bool observe_field(Trial *trial, const double *phi) {
  const double b = prior_normal(trial, "b", 0, 0.5);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{12, 1 / (1 + exp(-b - phi[i]))}};
  rank_field(trial, "phi", phi);
  trial_observe(trial, "binomial", "12, inv_logit(b + phi)", rows);
  return true;
}

static double *matrix_of(const Trial *trial, const char *name, const Sites *sites, double theta) {
  const size_t n = trial->rows;
  double *q = NEW(trial->arena, double, (n * n));
  for (size_t k = 0; k < n * n; k++)
    q[k] = precision_definition(structure_named(name))(sites, &theta, k / n, k % n);
  return q;
}

static void add_places(Trial *trial) {
  trial->rows = POINTS;
  double *x = trial_column(trial, "x");
  for (size_t i = 0; i < POINTS; i++)
    x[i] = places[i];
}

// The geometric mean of the marginal variances of the nodes from `first` up to `end`.
static double typical_variance(const GaussianDraw *draw, size_t first, size_t end) {
  double product = 1;
  for (size_t i = first; i < end; i++)
    product *= pow(draw->sd[i], 2 / (double)(end - first));
  return product;
}

static double mix_distance(const double *eigenvalues, double mix) {
  double sum = 0;
  for (size_t i = 0; i < AREAS; i++)
    if (eigenvalues[i] > 1e-9)
      sum += mix * (1 / eigenvalues[i] - 1) - log1p(mix * (1 / eigenvalues[i] - 1));
  return sqrt(sum);
}

// The rate is chosen here, and alpha follows from it.
static double prior_pc_mix(Trial *trial, const double *precision) {
  double values[AREAS], vectors[AREAS * AREAS], low = 0, high = 1;
  symmetric_eigen(AREAS, precision, values, vectors);
  const double rate = 1.5, mass = -expm1(-rate * mix_distance(values, 1));
  const double distance = -log1p(-mass * gsl_rng_uniform(trial->rng)) / rate;
  while (high - low > 1e-12)
    *(mix_distance(values, (low + high) / 2) < distance ? &low : &high) = (low + high) / 2;
  const double alpha = -expm1(-rate * mix_distance(values, 0.5)) / mass;
  return stated(trial, "mix", arena_format(trial->arena, "pc_mix(W, 0.5, %.15g)", alpha), high);
}

SIMULATOR(simulate_pc_bym2) {
  const Sites sites = lay_sites(trial, NODES_GRAPH);
  double *q = matrix_of(trial, "icar", &sites, 0);
  const GaussianDraw unscaled = draw_dense(trial, q, -1, true);
  const size_t starts[] = {0, FIRST_OF_SECOND_COMPONENT, ISLAND, AREAS};
  for (size_t c = 0; c + 1 < COUNT_OF(starts); c++)
    for (size_t k = starts[c] * AREAS; k < starts[c + 1] * AREAS; k++)
      q[k] *= typical_variance(&unscaled, starts[c], starts[c + 1]);
  const double sd = prior_pc_sd(trial), mix = prior_pc_mix(trial, q);
  trial_write(trial, "phi ~ bym2(W, sd, mix)");
  double *phi = draw_dense(trial, q, -1, true).value;
  for (size_t i = 0; i < AREAS; i++)
    phi[i] = sd * (sqrt(mix) * phi[i] + gsl_ran_gaussian(trial->rng, sqrt(1 - mix)));
  return observe_field(trial, phi);
}

SIMULATOR(simulate_pc_range) {
  add_places(trial);
  // P(range < r) = exp(log(alpha) / r) when the stated r is 1.
  const double range =
      stated(trial, "range", "pc_range(1, 0.3)", log(0.3) / log(gsl_rng_uniform_pos(trial->rng)));
  const double sd = prior_pc_sd(trial);
  trial_write(trial, "phi ~ gp(exp_cov(coords(x, 0 * x, lonlat = false), range), sd)");
  double covariance[POINTS * POINTS];
  for (size_t k = 0; k < COUNT_OF(covariance); k++)
    covariance[k] = sd * sd * exp(-fabs(places[k / POINTS] - places[k % POINTS]) / range);
  const double *phi = draw_dense(trial, covariance, 1, false).value;
  return phi && observe_field(trial, phi);
}

SIMULATOR(simulate_weighted_graph) {
  Sites sites = lay_sites(trial, NODES_GRAPH);
  const Pattern *graph = sites.graph;
  double *weights = NEW(trial->arena, double, pattern_entries(graph));
  trial->edges = arena_format(trial->arena, "from,to,w\n%d,,\n", ISLAND + 1);
  for (Index i = 0; i < AREAS; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1]; e++) {
      weights[e] = ldexp(1, (int)((i + graph->column[e]) % 5) - 2);
      trial->edges = arena_format(trial->arena, "%s%u,%u,%g\n", trial->edges, i + 1,
                                  graph->column[e] + 1, weights[e]);
    }
  sites.weights = weights;
  trial->statements = "  W = graph(\"edges.csv\", area, weights = w)\n";
  const double rho = prior_uniform(trial, "rho", 0, 1), sd = prior_pc_sd(trial);
  trial_write(trial, "phi ~ gmrf(leroux(W, rho), sd)");
  double *phi = draw_dense(trial, matrix_of(trial, "leroux", &sites, rho), -1, false).value;
  for (size_t i = 0; i < AREAS; i++)
    phi[i] *= sd;
  return observe_field(trial, phi);
}

static bool draw_walk(Trial *trial, const char *name, bool cyclic) {
  add_places(trial);
  double gaps[POINTS];
  for (size_t i = 0; i < POINTS; i++)
    gaps[i] = (i + 1 < POINTS ? places[i + 1] : period) - places[i];
  const Sites sites = {.count = POINTS, .gaps = gaps, .cyclic = cyclic};
  const double sd = prior_pc_sd(trial);
  trial_write(trial, "phi ~ gmrf(%s(x, scaled = true%s), sd)", name, cyclic ? ", period = 10" : "");
  const GaussianDraw walk = draw_dense(trial, matrix_of(trial, name, &sites, 0), -1, true);
  for (size_t i = 0; i < POINTS; i++)
    walk.value[i] *= sd / sqrt(typical_variance(&walk, 0, POINTS));
  return observe_field(trial, walk.value);
}

SIMULATOR(simulate_unequal_walk) {
  return draw_walk(trial, scenario->structure->name, false);
}

SIMULATOR(simulate_cyclic_walk) {
  return draw_walk(trial, scenario->structure->name, true);
}

// Removes from each row and column of a matrix its part along the unit vector v.
static void project_off(double *matrix, const double *v) {
  for (size_t side = 0; side < 2; side++)
    for (size_t i = 0, across = side ? 1 : POINTS, down = side ? POINTS : 1; i < POINTS; i++) {
      double along = 0;
      for (size_t j = 0; j < POINTS; j++)
        along += matrix[i * across + j * down] * v[j];
      for (size_t j = 0; j < POINTS; j++)
        matrix[i * across + j * down] -= along * v[j];
    }
}

// With a knot at each point, the wiggle is integrated Brownian motion less its line. Its
// generalised covariance is h^3 at lag h, or -(h (period - h))^2 round a cycle.
static bool draw_smooth(Trial *trial, bool cyclic) {
  add_places(trial);
  double covariance[POINTS * POINTS], level[POINTS], line[POINTS], mean = 0, squares = 0, trace = 0;
  for (size_t k = 0; k < COUNT_OF(covariance); k++) {
    const double h = fabs(places[k / POINTS] - places[k % POINTS]);
    covariance[k] = cyclic ? -pow(h * (period - h), 2) : pow(h, 3);
  }
  for (size_t i = 0; i < POINTS; i++)
    mean += places[i] / POINTS, squares += places[i] * places[i];
  for (size_t i = 0; i < POINTS; i++)
    level[i] = 1 / sqrt(POINTS),
    line[i] = (places[i] - mean) / sqrt(squares - POINTS * mean * mean);
  project_off(covariance, level);
  if (!cyclic) project_off(covariance, line);
  for (size_t i = 0; i < POINTS; i++)
    trace += covariance[i * POINTS + i];
  const double sd = prior_pc_sd(trial), slope = cyclic ? 0 : gsl_ran_gaussian(trial->rng, 0.5);
  trial_write(trial, "phi ~ smooth(x, sd, %s)",
              cyclic ? "period = 10" : "slope_prior = normal(0, 0.5)");
  if (!cyclic) trial_rank(trial, "phi.slope", 0, slope);
  double *phi = draw_dense(trial, covariance, 1, true).value;
  for (size_t i = 0; i < POINTS; i++)
    phi[i] = sqrt(POINTS) * (sd * phi[i] / sqrt(trace) + slope * line[i]);
  return observe_field(trial, phi);
}

SIMULATOR(simulate_smooth) {
  return draw_smooth(trial, false);
}

SIMULATOR(simulate_cyclic_smooth) {
  return draw_smooth(trial, true);
}

// Draws `y` from the law, and records what falls outside two limits as the limit.
static bool observe_censored(Trial *trial, const char *name, const char *spelled,
                             const Arguments *rows, double lower, double upper) {
  double *y = trial_column(trial, "y");
  for (size_t i = 0; i < trial->rows; i++)
    y[i] = fmax(lower, fmin(upper, distribution_named(name)->draw(trial->rng, rows[i].at)));
  trial_write(trial, "y ~ censored(%s(%s), left = y <= %g, right = y >= %g)", name, spelled, lower,
              upper);
  return true;
}

SIMULATOR(simulate_censored_times) {
  trial->rows = 12;
  const double *x = trial_covariate(trial), b = prior_normal(trial, "b", 0, 0.7);
  const double shape = prior_gamma(trial, "shape", 6, 4);
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{shape, exp(b * x[i])}};
  return observe_censored(trial, "weibull", "shape, exp(b * x)", rows, 0.3, 1.2);
}

SIMULATOR(simulate_censored_counts) {
  trial->rows = POINTS;
  const double b = prior_normal(trial, "b", 1.5, 0.5), sd = prior_pc_sd(trial);
  trial_write(trial, "phi ~ gmrf(iid(), sd)");
  Arguments rows[POINTS];
  double phi[POINTS];
  for (size_t i = 0; i < POINTS; i++)
    phi[i] = gsl_ran_gaussian(trial->rng, sd), rows[i] = (Arguments){{exp(b + phi[i])}};
  rank_field(trial, "phi", phi);
  return observe_censored(trial, "poisson", "exp(b + phi)", rows, 3, 9);
}

static bool draw_ordinal(Trial *trial, const char *law, double (*noise)(const gsl_rng *, double)) {
  enum { CUTS = 3 };
  trial->rows = 14;
  const double *x = trial_covariate(trial), b = prior_normal(trial, "b", 0, 1);
  double cuts[CUTS], *y = trial_column(trial, "y");
  for (size_t k = 0; k < CUTS; k++)
    cuts[k] = gsl_ran_gaussian(trial->rng, 1.5);
  gsl_sort(cuts, 1, CUTS);
  trial_write(trial, "cuts ~ ordered(normal(0, 1.5), %d)", CUTS);
  trial_write(trial, "y ~ %s(b * x, cuts)", law);
  for (size_t k = 0; k < CUTS; k++)
    trial_rank(trial, "cuts", k, cuts[k]);
  for (size_t i = 0; i < trial->rows; i++) {
    const double latent = b * x[i] + noise(trial->rng, 1);
    y[i] = 1 + (latent > cuts[0]) + (latent > cuts[1]) + (latent > cuts[2]);
  }
  trial_rank(trial, "y", WITHHELD_ROW, y[WITHHELD_ROW]);
  y[WITHHELD_ROW] = NAN;
  return true;
}

SIMULATOR(simulate_ordered_logistic) {
  return draw_ordinal(trial, "ordered_logistic", gsl_ran_logistic);
}

SIMULATOR(simulate_ordered_probit) {
  return draw_ordinal(trial, "ordered_probit", gsl_ran_gaussian);
}

// A factor of at most 1 on the prior is a chance of keeping each draw.
SIMULATOR(simulate_potential) {
  trial->rows = 4;
  const double *x = trial_covariate(trial), a = prior_normal(trial, "a", 1, 1);
  const double b = prior_normal(trial, "b", -1, 1), s = prior_gamma(trial, "s", 3, 2);
  trial_write(trial, "potential(-square(a - b) - s)");
  if (log(gsl_rng_uniform(trial->rng)) > -pow(a - b, 2) - s) return false;
  Arguments *rows = NEW(trial->arena, Arguments, trial->rows);
  for (size_t i = 0; i < trial->rows; i++)
    rows[i] = (Arguments){{a + b * x[i], s}};
  trial_observe(trial, "normal", "a + b * x, s", rows);
  return true;
}

void add_terms(Arena *arena, ScenarioList *list) {
  const Structure *rw1 = structure_named("rw1"), *rw2 = structure_named("rw2");
  const Scenario terms[] = {
      {"terms/pc_bym2", .simulate = simulate_pc_bym2},
      {"terms/pc_range", .simulate = simulate_pc_range},
      {"terms/weighted_graph", .simulate = simulate_weighted_graph},
      {"terms/unequal_rw1", simulate_unequal_walk, .structure = rw1},
      {"terms/unequal_rw2", simulate_unequal_walk, .structure = rw2},
      {"terms/cyclic_rw1", simulate_cyclic_walk, .structure = rw1},
      {"terms/cyclic_rw2", simulate_cyclic_walk, .structure = rw2},
      {"terms/smooth", .simulate = simulate_smooth},
      {"terms/cyclic_smooth", .simulate = simulate_cyclic_smooth},
      {"terms/censored_times", .simulate = simulate_censored_times},
      {"terms/censored_counts", .simulate = simulate_censored_counts},
      {"terms/ordered_logistic", .simulate = simulate_ordered_logistic},
      {"terms/ordered_probit", .simulate = simulate_ordered_probit},
      {"terms/potential", .simulate = simulate_potential},
  };
  for (size_t k = 0; k < COUNT_OF(terms); k++)
    PUSH(arena, *list, terms[k]);
}
