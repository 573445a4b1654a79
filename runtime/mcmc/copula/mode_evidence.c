// In a Gaussian's own coordinates, log p + |gradient|^2 / 2 is the same at every point. Its mean is
// E log p + n / 2 for any density, and it is far steadier than log p.
#include "runtime/mcmc/copula/mode_evidence.h"

#include "runtime/dag/sparse_hessian.h"
#include "runtime/lgm/metric.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/model_analysis.h"

enum { DRAWS = 16 };

struct Mass {
  const Plan *plan;
  State *state; // a copy of the chain's, which measuring would disturb
  size_t size;  // of the long unknowns; the rest is unset if it is 0
  Tape *wide;
  SparseHessian *curvature;
  Metric *metric;
  double *gradients, *no_ridge;
};

Mass *mass_new(Arena *arena, const Plan *plan) {
  IndexList wide = {0};
  for (size_t i = 0; i < plan->unknowns.count; i++) {
    const NodeId unknown = plan->unknowns.items[i];
    if (node_length(plan->model, unknown) > SHORT_VARIABLE ||
        unknown_variable(plan->model, unknown)->law.field)
      PUSH(arena, wide, unknown);
  }
  State *state = state_new(arena, plan->model);
  if (wide.count == 0) return COPY(arena, Mass, (&(Mass){.plan = plan, .state = state}), 1);
  const Subgraph *subgraph = subgraph_new(arena, plan->target, &wide);
  const Colouring *colouring = colouring_new(arena, subgraph);
  if (!colouring) return NULL;
  const Mass mass = {.plan = plan,
                     .state = state,
                     .size = subgraph->dimension,
                     .wide = tape_new(subgraph, state),
                     .curvature = sparse_hessian_new(colouring, state),
                     .metric =
                         metric_new(arena, metric_design_new(arena, subgraph, &colouring->pattern)),
                     .gradients = NEW(arena, double, DRAWS * subgraph->dimension),
                     .no_ridge = NEW(arena, double, subgraph->dimension)};
  return COPY(arena, Mass, &mass, 1);
}

double mass_about(Mass *mass, Chain *chain) {
  const size_t n = mass->size;
  double sum = 0;
  for (size_t d = 0; d < DRAWS; d++) {
    chain_sweep(chain);
    state_copy(chain_state(chain), &mass->plan->unknowns, mass->state);
    sum += plan_log_density(mass->plan, mass->state);
    if (n == 0) continue;
    (void)tape_gradient(mass->wide, mass->gradients + d * n);
    sparse_hessian_measure(mass->curvature);
  }
  if (n == 0) return sum / DRAWS;
  if (!sparse_hessian_average(mass->curvature) ||
      !metric_set(mass->metric, mass->curvature->hessian, mass->no_ridge))
    return NAN;
  for (size_t d = 0; d < DRAWS; d++) {
    double *force = mass->gradients + d * n;
    metric_transform_gradient(mass->metric, force, force);
    sum += vector_dot(n, force, force) / 2;
  }
  return sum / DRAWS + mass->metric->log_jacobian;
}

double mass_margin(const Mass *mass) {
  return 7 + 0.02 * (double)mass->size;
}
