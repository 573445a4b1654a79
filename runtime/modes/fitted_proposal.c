// Splits the unknowns as the Gaussian sampler does, and fits each part.
#include "runtime/modes/fitted_proposal.h"

#include "runtime/base/random.h"
#include "runtime/math/dense.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/latent/latent_split.h"

#include <gsl/gsl_randist.h>

enum { FEW_UNKNOWNS = 6, DRAWS_PER_HYPERPARAMETER = 3, MOST_MEASUREMENTS = 48 };

// The log of an sd that may be zero has a long tail, which a chain visits in fits and starts. The
// estimate is the less at the mercy of that, the better the proposal covers it.
static const double tail_df = 4;

static size_t training_count(const FittedProposalDesign *design) {
  return design->posterior->chains * design->training;
}

static const double *training_point(const FittedProposalDesign *design, size_t k) {
  const PosteriorSample *posterior = design->posterior;
  return posterior_point(posterior,
                         k / design->training * posterior->length + k % design->training);
}

// Besides what scales a field, theta takes what has no gradient, and the whole of a small model.
// False if an unknown fits in no part.
static bool split_unknowns(Arena *arena, FittedProposalDesign *design) {
  const PosteriorSample *posterior = design->posterior;
  const ModelAnalysis *analysis = posterior->analysis;
  IndexList continuous = {0}, hyper = {0}, latent = {0};
  for (size_t i = 0; i < posterior->variables.count; i++) {
    const Variable *variable = analysis_variable(analysis, posterior->variables.items[i]);
    if (variable->discrete) continue;
    if (variable_has_atoms(variable)) return false;
    PUSH(arena, continuous, posterior->variables.items[i]);
  }
  const LatentSplit split = latent_split(arena, analysis, &continuous);
  const Index *scaling = subgraph_new(arena, analysis->target, &split.hyper)->offset;
  const bool affordable = split.hyper_size * DRAWS_PER_HYPERPARAMETER <= training_count(design);
  const bool small = split.hyper_size == 0 && split.latent_size <= FEW_UNKNOWNS;
  for (size_t i = 0; i < continuous.count; i++) {
    const Variable *variable = analysis_variable(analysis, continuous.items[i]);
    const bool discontinuous = analysis->discontinuous[variable->unknown] &&
                               node_length(analysis->model, variable->unknown) <= FEW_UNKNOWNS;
    const bool scales = affordable && scaling[variable->unknown] != NO_INDEX;
    IndexList *part =
        (small || discontinuous || scales) && !variable_constraints(variable) ? &hyper : &latent;
    PUSH(arena, *part, variable->unknown);
  }
  design->hyper = subgraph_new(arena, analysis->target, &hyper);
  design->latent = subgraph_new(arena, analysis->target, &latent);
  return true;
}

// out = a subgraph's part of a point of the posterior, less `origin` if that is not NULL.
static void take_part(const PosteriorSample *posterior, const Subgraph *part, const double *point,
                      const double *origin, double *out) {
  for (size_t s = 0; s < part->sources.count; s++) {
    const NodeId id = part->sources.items[s];
    const size_t length = node_length(posterior->analysis->model, id);
    vector_copy(length, point + posterior->joint->offset[id], out + part->offset[id]);
  }
  if (origin) vector_add_scaled(part->dimension, -1, origin, out);
}

// Returns the mean. `spread` gains the whole covariance if it is `full`, and else its diagonal.
static const double *find_moments(Arena *arena, const FittedProposalDesign *design,
                                  const Subgraph *part, bool full, double *spread) {
  const size_t n = part->dimension, count = training_count(design);
  double *mean = NEW(arena, double, n), *deviation = NEW(arena, double, n);
  for (size_t k = 0; k < count; k++) {
    take_part(design->posterior, part, training_point(design, k), mean, deviation);
    const double share = 1 / (double)(k + 1), weight = (1 - share) / (double)(count - 1);
    vector_add_scaled(n, share, deviation, mean);
    for (size_t i = 0; i < n; i++)
      if (full)
        vector_add_scaled(n, weight * deviation[i], deviation, spread + i * n);
      else
        spread[i] += weight * deviation[i] * deviation[i];
  }
  return mean;
}

static void fit_scan(Arena *arena, FittedProposalDesign *design) {
  const PosteriorSample *posterior = design->posterior;
  IndexList unknowns = {0};
  for (size_t i = 0; i < posterior->variables.count; i++) {
    const Variable *variable =
        analysis_variable(posterior->analysis, posterior->variables.items[i]);
    if (variable->discrete) PUSH(arena, unknowns, variable->unknown);
  }
  DiscreteScan scan = discrete_scan_new(arena, posterior->analysis->target, &unknowns);
  const Subgraph *discrete = scan.subgraph;
  double *origin = NEW(arena, double, discrete->dimension);
  double *spread = NEW(arena, double, discrete->dimension);
  take_part(design->posterior, discrete, training_point(design, training_count(design) - 1), NULL,
            origin);
  (void)find_moments(arena, design, discrete, false, spread);
  for (size_t i = 0; i < discrete->dimension; i++)
    spread[i] = sqrt(spread[i]);
  design->scan_origin = origin;
  scan.spread = spread;
  design->scan = scan;
}

const FittedProposalDesign *
fitted_proposal_design_new(Arena *arena, const PosteriorSample *posterior, size_t training) {
  FittedProposalDesign *design = NEW(arena, FittedProposalDesign, 1);
  *design = (FittedProposalDesign){.posterior = posterior, .training = training};
  if (!split_unknowns(arena, design)) return NULL;
  fit_scan(arena, design);
  const size_t h = design->hyper->dimension, n = design->latent->dimension, cells = h * h;
  double *covariance = NEW(arena, double, cells), *root = NEW(arena, double, cells);
  double *variance = NEW(arena, double, n);
  design->hyper_mean = find_moments(arena, design, design->hyper, true, covariance);
  design->latent_mean = find_moments(arena, design, design->latent, false, variance);
  design->hyper_root = root;
  design->latent_variance = variance;
  // From few draws, a sample covariance is too narrow in some directions.
  for (size_t i = 0; i < h; i++)
    covariance[i * h + i] *= 1 + pow((double)(h - 1) / (double)training_count(design), 2);
  if (h > 0 && !dense_cholesky(h, covariance, root)) return NULL;
  if (n == 0) return design;
  design->approximation = approximation_design_new(arena, design->latent);
  const Pattern diagonal = pattern_identity(arena, n);
  design->metric = design->approximation ? design->approximation->metric
                                         : metric_design_new(arena, design->latent, &diagonal);
  return design;
}

static double marginal_precision(const FittedProposalDesign *design, size_t i) {
  return design->latent_variance[i] > 0 ? 1 / design->latent_variance[i] : 1;
}

// A conditional precision is at least the marginal one; the ridge supplies what the curvature
// misses, as at the kink of a Laplace prior.
static void fit_approximation(Arena *arena, FittedProposal *self) {
  const FittedProposalDesign *design = self->design;
  const MetricDesign *metric = design->approximation->metric;
  const size_t count = training_count(design);
  const size_t measurements = count / 4 < MOST_MEASUREMENTS ? count / 4 + 1 : MOST_MEASUREMENTS;
  tape_write(self->joint, training_point(design, 0));
  self->approximation = approximation_new(design->approximation, self->latent, self->state);
  for (size_t m = 0; m < measurements; m++) {
    tape_write(self->joint, training_point(design, m * count / measurements));
    approximation_measure(self->approximation);
  }
  (void)approximation_refit(self->approximation);
  tape_write(self->hyper, design->hyper_mean);
  tape_write(self->discrete, design->scan_origin);
  const double *precision = approximation_precision(self->approximation);
  for (size_t i = 0; i < metric->dimension; i++) {
    const double own = precision[metric->diagonal[i]], least = marginal_precision(design, i);
    self->ridge[i] = own < least / 4 ? least - own : 0;
  }
  double *variances = NEW(arena, double, metric->watched.count);
  for (size_t w = 0; w < metric->watched.count; w++)
    variances[w] = design->latent_variance[metric->watched.items[w]];
  (void)metric_fit(self->metric, precision, variances, count, self->ridge);
}

static void fit_independent(FittedProposal *self) {
  const FittedProposalDesign *design = self->design;
  for (size_t i = 0; i < design->latent->dimension; i++)
    self->x[i] = marginal_precision(design, i);
  (void)metric_set(self->metric, self->x, self->ridge);
  vector_copy(design->latent->dimension, design->latent_mean, self->metric->centre);
}

FittedProposal *fitted_proposal_new(Arena *arena, const FittedProposalDesign *design) {
  const size_t h = design->hyper->dimension, n = design->latent->dimension;
  State *state = state_new(arena, design->posterior->analysis->model);
  FittedProposal *self = NEW(arena, FittedProposal, 1);
  *self = (FittedProposal){.design = design,
                           .state = state,
                           .joint = tape_new(design->posterior->joint, state),
                           .hyper = tape_new(design->hyper, state),
                           .latent = tape_new(design->latent, state),
                           .discrete = tape_new(design->scan.subgraph, state),
                           .outcome = NEW(arena, double, design->scan.subgraph->dimension),
                           .metric = design->metric ? metric_new(arena, design->metric) : NULL,
                           .ridge = NEW(arena, double, n),
                           .theta = NEW(arena, double, h),
                           .scores = NEW(arena, double, h),
                           .x = NEW(arena, double, n),
                           .z = NEW(arena, double, n)};
  if (design->approximation)
    fit_approximation(arena, self);
  else if (design->metric)
    fit_independent(self);
  return self;
}

// Fits the metric to the state's theta, with the discrete unknowns at the scan's origin. The
// state's x is left undefined.
static bool condition(FittedProposal *self) {
  tape_write(self->discrete, self->design->scan_origin);
  if (!self->approximation) return true;
  if (!metric_set(self->metric, approximation_precision(self->approximation), self->ridge))
    return false;
  approximation_centre(self->approximation, self->metric);
  return vector_is_finite(self->design->latent->dimension, self->metric->centre);
}

static double log_hyper_density(const FittedProposal *self) {
  const size_t h = self->design->hyper->dimension;
  const double power = (tail_df + (double)h) / 2;
  return log_gamma(power) - log_gamma(tail_df / 2) - (double)h * log(tail_df * M_PI) / 2 -
         dense_log_determinant(h, self->design->hyper_root) / 2 -
         power * log1p(vector_dot(h, self->scores, self->scores) / tail_df);
}

// On the constraints' subspace, as the posterior's own density is.
static double log_latent_density(const FittedProposal *self) {
  if (!self->metric) return 0;
  const size_t n = self->design->latent->dimension;
  const size_t rank = metric_rank(self->design->metric);
  return -(vector_dot(n, self->z, self->z) + (double)rank * log(2 * M_PI)) / 2 -
         self->metric->log_jacobian;
}

static void weigh(FittedProposal *self, double log_scan_probability) {
  const double density = analysis_log_density(self->design->posterior->analysis, self->state);
  const double own = log_hyper_density(self) + log_latent_density(self) + log_scan_probability;
  self->log_weight = isfinite(density) ? density - own : -INFINITY;
}

void fitted_proposal_noise(const FittedProposal *self, gsl_rng *rng, double *out) {
  for (size_t i = 0; i < self->design->latent->dimension; i++)
    out[i] = random_normal(rng);
  (void)metric_project(self->metric, out);
}

void fitted_proposal_draw(FittedProposal *self, gsl_rng *rng) {
  const FittedProposalDesign *design = self->design;
  const size_t h = design->hyper->dimension;
  const double stretch = sqrt(tail_df / gsl_ran_chisq(rng, tail_df));
  for (size_t i = 0; i < h; i++) {
    self->scores[i] = stretch * random_normal(rng);
    self->theta[i] =
        design->hyper_mean[i] + vector_dot(i + 1, design->hyper_root + i * h, self->scores);
  }
  tape_write(self->hyper, self->theta);
  self->log_weight = -INFINITY;
  if (!condition(self)) return;
  if (self->metric) {
    fitted_proposal_noise(self, rng, self->z);
    metric_point(self->metric, self->z, self->x);
  }
  tape_write(self->latent, self->x);
  const double scanned = discrete_scan_draw(&design->scan, self->state, rng);
  if (isfinite(scanned)) weigh(self, scanned);
}

void fitted_proposal_locate(FittedProposal *self, const double *point) {
  const FittedProposalDesign *design = self->design;
  tape_write(self->joint, point);
  tape_read(self->latent, self->x);
  tape_read(self->discrete, self->outcome);
  take_part(design->posterior, design->hyper, point, design->hyper_mean, self->scores);
  dense_solve_lower(design->hyper->dimension, design->hyper_root, self->scores);
  self->log_weight = INFINITY;
  if (!condition(self)) return;
  if (self->metric) metric_whiten(self->metric, self->x, self->z);
  tape_write(self->latent, self->x);
  const double scanned = discrete_scan_force(&design->scan, self->state, self->outcome);
  if (isfinite(scanned)) weigh(self, scanned);
}
