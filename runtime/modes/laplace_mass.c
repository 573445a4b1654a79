// log mass = E log p(theta) + the entropy of theta, for the parameters theta.
//
// At each draw, p(theta) is found by summing out the labels and integrating out the effects x by
// Laplace's method, with the curvature H and gradient g at that draw:
//
//   log p(theta) = log p(theta, x) + g' H^-1 g / 2 - log det(H / 2 pi) / 2.
//
// The curvature is the draw's own, so this holds in a funnel or on a bent ridge, where no one
// Gaussian does. The entropy is that of a Gaussian with the draws' covariance.
#include "runtime/modes/laplace_mass.h"

#include "runtime/lgm/approximation.h"
#include "runtime/math/dense.h"
#include "runtime/math/running_moments.h"
#include "runtime/math/vector.h"
#include "runtime/modes/discrete_scan.h"
#include "runtime/modes/hierarchy.h"

#include <math.h>

enum { POINTS = 6 };

typedef struct Parts {
  IndexList parameters, effects, labels; // unknowns
} Parts;

static Parts split_unknowns(Arena *arena, const PosteriorSample *draws) {
  const Model *model = draws->analysis->model;
  Parts parts = {0};
  for (size_t k = 0; k < draws->variables.count; k++) {
    const Variable *variable = analysis_variable(draws->analysis, draws->variables.items[k]);
    const bool is_parameter = variable_is_parameter(model, variable);
    IndexList *part = variable->discrete ? &parts.labels
                      : is_parameter || analysis_gradient_obstacle(draws->analysis, variable)
                          ? &parts.parameters
                          : &parts.effects;
    PUSH(arena, *part, variable->unknown);
  }
  return parts;
}

// Correlations are used only if there are draws enough to estimate them.
static double gaussian_entropy(Arena *arena, const PosteriorSample *draws, Tape *joint,
                               const Subgraph *part, State *state) {
  const size_t n = part->dimension, count = draws->length, cells = 3 * n <= count ? n * n : 0;
  Tape *tape = tape_new(part, state);
  RunningMoments moments = running_new(arena, n);
  double *x = NEW(arena, double, n), *covariance = NEW(arena, double, cells);
  for (size_t pass = 0; pass < 2; pass++)
    for (size_t d = 0; d < count; d++) {
      tape_write(joint, posterior_point(draws, d));
      tape_read(tape, x);
      if (pass == 0) running_add(&moments, x);
      vector_add_scaled(n, -1, moments.mean, x);
      for (size_t i = 0; pass == 1 && cells > 0 && i < n; i++)
        vector_add_scaled(n, x[i] / (double)(count - 1), x, covariance + i * n);
    }
  double *root = NEW(arena, double, cells), log_det = 0;
  if (cells > 0 && dense_cholesky(n, covariance, root))
    log_det = dense_log_determinant(n, root);
  else
    for (size_t i = 0; i < n; i++)
      log_det += running_variance(&moments, i) > 0 ? log(running_variance(&moments, i)) : 0;
  return (log_det + (double)n * log(2 * M_PI * M_E)) / 2;
}

typedef struct EffectsIntegral {
  Tape *tape;
  Approximation *approximation;
  Metric *metric;
  double *gradient, *no_jitter;
} EffectsIntegral;

// The last two terms of the formula above; NaN if there is no curvature. It spoils the state's x.
static double integrate_effects(const EffectsIntegral *self) {
  const size_t n = self->metric->design->dimension;
  if (!isfinite(tape_gradient(self->tape, self->gradient))) return NAN;
  approximation_measure(self->approximation);
  if (!approximation_refit(self->approximation) ||
      !metric_set(self->metric, approximation_precision(self->approximation), self->no_jitter))
    return NAN;
  metric_transform_gradient(self->metric, self->gradient, self->gradient);
  const double rank = (double)metric_rank(self->metric->design);
  // Where the curvature is nearly singular, the top of its parabola is no guide.
  const double rise = fmin(vector_dot(n, self->gradient, self->gradient), rank + 4 * sqrt(rank));
  return (rise + rank * log(2 * M_PI)) / 2 + self->metric->log_jacobian;
}

double laplace_log_mass(Arena *arena, const PosteriorSample *draws, gsl_rng *rng, double *work) {
  Arena *scratch = arena_child(arena);
  const Target *target = draws->analysis->target;
  const Parts parts = split_unknowns(scratch, draws);
  State *state = state_new(scratch, target->model);
  Tape *joint = tape_new(draws->joint, state);
  const Subgraph *effects = subgraph_new(scratch, target, &parts.effects);
  const DiscreteScan labels = discrete_scan_new(scratch, target, &parts.labels);
  const ApproximationDesign *design =
      effects->dimension > 0 ? approximation_design_new(scratch, effects) : NULL;
  tape_write(joint, posterior_point(draws, 0));
  EffectsIntegral integral = {tape_new(effects, state),
                              .gradient = NEW(scratch, double, effects->dimension),
                              .no_jitter = NEW(scratch, double, effects->dimension)};
  if (design) {
    integral.approximation = approximation_new(design, integral.tape, state);
    integral.metric = metric_new(scratch, design->metric);
  }
  const double spread_of_effects = gaussian_entropy(scratch, draws, joint, effects, state);
  double total = 0;
  for (size_t k = 1; k <= POINTS; k++) {
    tape_write(joint, posterior_point(draws, k * draws->length / POINTS - 1));
    const double scanned = discrete_scan_draw(&labels, state, rng);
    if (!isfinite(scanned)) tape_write(joint, posterior_point(draws, draws->length - 1));
    total += analysis_log_density(draws->analysis, state) - (isfinite(scanned) ? scanned : 0);
    const double integrated = design ? integrate_effects(&integral) : NAN;
    total += isfinite(integrated) ? integrated : spread_of_effects;
  }
  const double entropy = gaussian_entropy(scratch, draws, joint,
                                          subgraph_new(scratch, target, &parts.parameters), state);
  *work += (double)state_work(state);
  arena_free(scratch);
  return total / POINTS + entropy;
}
