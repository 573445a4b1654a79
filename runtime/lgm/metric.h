// A preconditioner: a Gaussian that approximates the posterior of a block, so that this is nearly
// standard normal in z. Its precision is the mass matrix of Hamiltonian Monte Carlo. The map is
// x = centre + M z, where M M' is the Gaussian's covariance.
//
// Each independent constraint in C x = 0 forbids z one direction, its normal: see cholesky.h.
#ifndef TGM_LGM_METRIC_H
#define TGM_LGM_METRIC_H

#include "runtime/lgm/separable.h"

#include <gsl/gsl_rng.h>

typedef struct MetricDesign {
  size_t dimension;
  Pattern pattern; // of the precision
  const CholeskyPlan *plan;
  // In place of the plan, if the precision has a Kronecker product besides the pattern's entries.
  const SeparableDesign *separable;
  const Index *diagonal; // by coordinate: its entry
  Sparse constraints;    // those of its fields, which may be redundant
  // The coordinates of short variables, such as coefficients and hyperparameters. The curvature
  // misjudges their spread most, so it is held against their draws.
  IndexList watched;
  // Those of vague variables, whose sd is held to 1 at most: long tails are left to tail_rwm.c.
  IndexList vague;
} MetricDesign;

const MetricDesign *metric_design_new(Arena *arena, const Subgraph *subgraph,
                                      const Pattern *pattern);
// The same, with the prior of `field` kept apart. NULL if separable_design_new gives that.
const MetricDesign *metric_design_separable(Arena *arena, const Subgraph *subgraph,
                                            const Pattern *pattern, NodeId field);

// The values that give a precision, of which the pattern's entries are the first.
static inline size_t metric_value_count(const MetricDesign *design) {
  return design->separable ? separable_value_count(design->separable)
                           : pattern_entries(&design->pattern);
}

// The dimension that the constraints leave.
static inline size_t metric_rank(const MetricDesign *design) {
  return design->separable ? design->separable->rank : cholesky_rank(design->plan);
}

typedef struct Metric {
  const MetricDesign *design;
  double *centre;      // which must satisfy the constraints
  double log_jacobian; // of x in z, on the constraints, up to a constant
  Cholesky *factor;    // one of these two is NULL
  Separable *separable;
  double *values, *scratch;
} Metric;

Metric *metric_new(Arena *arena, const MetricDesign *design);

// Takes hessian + diag(jitter) as the precision, with a larger diagonal if that is not positive
// definite. The outcome depends on the arguments alone. If they are not finite, it takes the
// identity and returns false.
bool metric_set(Metric *metric, const double *hessian, const double *jitter);

// Raises `jitter` as little as makes the precision positive definite and its variances plausible,
// given the watched coordinates' `variances` over `draws` draws; then does as metric_set.
bool metric_fit(Metric *metric, const double *hessian, const double *variances, size_t draws,
                double *jitter);

// The Gaussian's variance in one coordinate.
double metric_variance(Metric *metric, Index coordinate);

// out = M z, which is a point less the centre. `out` may be `z`.
void metric_unwhiten(Metric *metric, const double *z, double *out);
void metric_point(Metric *metric, const double *z, double *x);
void metric_whiten(Metric *metric, const double *x, double *z);
// From a gradient in x to the gradient in z.
void metric_transform_gradient(Metric *metric, const double *gradient, double *out);
// Removes z's part along the normals, and returns that part's squared length.
double metric_project(const Metric *metric, double *z);
// Adds a standard normal part along the normals, and returns its squared length.
double metric_augment(const Metric *metric, gsl_rng *rng, double *z);

void metric_archive(Metric *metric, Archive *archive);

#endif
