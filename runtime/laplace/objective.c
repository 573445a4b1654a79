// Laplace's approximation of -2 log likelihood, for each method.
//
// With f the log density of the inner problem at its mode, each is -2 f + log det H - log det Q.
// REML integrates the fixed effects too. The usual ML leaves them out of H, and minimises over
// them.
#include "runtime/dag/analysis/reads.h"
#include "runtime/laplace/parts.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

enum { MOST_PROFILE_STEPS = 100 };

// The standard effects are rescaled so as to give the last mode's values under the new sds. After a
// great change they start again from 0.
static void recall_mode(Problem *problem, double *sd) {
  const Model *model = problem->model;
  double *x = problem->inner->x;
  vector_copy(problem->size, problem->last_x, x);
  for (size_t v = 0; v < model->variables.count; v++) {
    const NodeId node = effect_sd(&model->variables.items[v]);
    if (problem->parts[v] != PART_RANDOM_EFFECT || node == NO_NODE) continue;
    const size_t offset = problem->likelihood->copy->offset[v];
    for (size_t e = 0; e < node_length(model, model->variables.items[v].value); e++) {
      sd[offset + e] = state_element(problem->state, node, e, 1);
      const double ratio = problem->last_sd[offset + e] / sd[offset + e];
      x[offset + e] *= ratio < 30 ? ratio : 0;
    }
  }
}

static bool find_joint_mode(Problem *problem, Arena *scratch) {
  InnerProblem *inner = problem->inner;
  double *sd = NEW(scratch, double, problem->size);
  recall_mode(problem, sd);
  inner->held = problem->held;
  if (!inner_find_mode(inner)) {
    vector_fill(problem->size, 0, inner->x);
    vector_copy(problem->fixed_size, problem->last_x, inner->x);
    if (!inner_find_mode(inner)) return false;
  }
  vector_copy(problem->size, inner->x, problem->last_x);
  vector_copy(problem->size, sd, problem->last_sd);
  return true;
}

static double at_mode(const InnerProblem *inner) {
  return -2 * inner->log_density + system_log_det(inner->system);
}

void fixed_covariance(Problem *problem, double *out) {
  const IndexList *fixed = &problem->free_fixed;
  double *column = problem->inner->trial;
  for (size_t a = 0; a < fixed->count; a++) {
    vector_fill(problem->size, 0, column);
    column[fixed->items[a]] = 1;
    system_solve(problem->inner->system, column, column);
    for (size_t b = 0; b < fixed->count; b++)
      out[a * fixed->count + b] = column[fixed->items[b]];
  }
}

// Half the gradient of the usual ML objective in the free fixed effects.
static void fixed_gradient(Problem *problem, double *out) {
  Arena *scratch = arena_child(problem->arena);
  double *whole = NEW(scratch, double, problem->size);
  sparse_add_transposed(&problem->likelihood->design, sensitivity_of(scratch, problem).eta_slope,
                        whole);
  for (size_t a = 0; a < problem->free_fixed.count; a++)
    out[a] = whole[problem->free_fixed.items[a]] / 2;
  arena_free(scratch);
}

static void multiply(size_t p, const double *matrix, const double *x, double *out) {
  for (size_t a = 0; a < p; a++)
    out[a] = vector_dot(p, matrix + a * p, x);
}

// The BFGS update of an inverse Hessian, for a step s that changed the gradient by y.
static void bfgs_update(size_t p, const double *s, const double *y, double *scratch,
                        double *inverse) {
  const double curvature = vector_dot(p, s, y);
  if (!(curvature > 0)) return;
  multiply(p, inverse, y, scratch);
  const double excess = 1 + vector_dot(p, y, scratch) / curvature;
  for (size_t a = 0; a < p; a++)
    for (size_t b = 0; b < p; b++)
      inverse[a * p + b] +=
          (excess * s[a] * s[b] - s[a] * scratch[b] - scratch[a] * s[b]) / curvature;
}

// Halves the step until it does no harm, and returns the new value, or infinity.
static double descend(Problem *problem, Arena *scratch, double *step, double value) {
  InnerProblem *inner = problem->inner;
  const double *from = COPY(scratch, double, inner->x, problem->size);
  for (int halvings = 0; halvings < 30; halvings++) {
    vector_copy(problem->size, from, inner->x);
    for (size_t a = 0; a < problem->free_fixed.count; a++)
      inner->x[problem->free_fixed.items[a]] += step[a];
    if (inner_find_mode(inner) && at_mode(inner) <= value + 1e-6) return at_mode(inner);
    for (size_t a = 0; a < problem->free_fixed.count; a++)
      step[a] /= 2;
  }
  return INFINITY;
}

// From the joint mode, where var(b) is nearly the inverse of the Hessian that is needed.
static double profile_fixed_effects(Problem *problem, Arena *scratch) {
  const size_t p = problem->free_fixed.count;
  double *inverse = NEW(scratch, double, (p * p)), *work = NEW(scratch, double, 4 * p);
  double *gradient = work, *step = work + p, *change = work + 2 * p;
  fixed_covariance(problem, inverse);
  problem->inner->held = problem->all_fixed;
  if (!inner_find_mode(problem->inner)) return INFINITY;
  double value = at_mode(problem->inner);
  if (p == 0 || problem->prior.count == 0) return value;
  fixed_gradient(problem, gradient);
  for (size_t count = 0; count < MOST_PROFILE_STEPS; count++) {
    multiply(p, inverse, gradient, step);
    const double decrement = vector_dot(p, step, gradient);
    if (decrement < (count < 10 ? 1e-13 : 1e-8)) return value;
    for (size_t a = 0; a < p; a++)
      step[a] = -step[a];
    if (isinf(value = descend(problem, scratch, step, value))) break;
    vector_copy(p, gradient, change);
    fixed_gradient(problem, gradient);
    vector_combine(p, 1, gradient, -1, change, change);
    bfgs_update(p, step, change, work + 3 * p, inverse);
  }
  return INFINITY;
}

static double evaluate(Problem *problem, Arena *scratch) {
  problem_move(problem);
  const double log_det = prior_move(&problem->prior, problem->state);
  if (!isfinite(log_det)) return INFINITY;
  const size_t p = problem->free_fixed.count;
  double excess = -(double)p * log(2 * M_PI);
  if (problem->method == LAPLACE_ML_PAPER)
    excess = naive_covariance(problem, NAIVE_NUGGET, NEW(scratch, double, (p * p)));
  if (!find_joint_mode(problem, scratch)) return INFINITY;
  if (problem->method == LAPLACE_ML) return profile_fixed_effects(problem, scratch) - log_det;
  return at_mode(problem->inner) - log_det + excess;
}

double objective(Problem *problem) {
  Arena *scratch = arena_child(problem->arena);
  const double value = evaluate(problem, scratch);
  arena_free(scratch);
  return isfinite(value) ? value : INFINITY;
}
