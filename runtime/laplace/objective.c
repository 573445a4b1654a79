// Laplace's approximation of -2 log likelihood, for each method.
//
// With f the log density of the inner problem at its mode, each is -2 f + log det H - log det Q.
// REML integrates the fixed effects too. The usual ML leaves them out of H, and minimises over
// them.
#include "runtime/dag/analysis/reads.h"
#include "runtime/laplace/marginal_fit.h"
#include "runtime/laplace/parts.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

enum { MOST_PROFILE_STEPS = 100 };

// A mode whose objective is this far above the best is no place to start from.
static const double wild_excess = 100;

// The standard effects are rescaled so as to give the last mode's values under the new sds. After a
// great change they start again from 0.
static void recall_mode(Problem *problem, double *sd) {
  const Model *model = problem->model;
  double *x = problem->inner->x;
  vector_copy(problem->size, problem->last_x, x);
  for (size_t v = 0; v < model->variables.count; v++) {
    const NodeId node = standardising_sd(&model->variables.items[v]);
    if (problem->parts[v] != PART_RANDOM_EFFECT || node == NO_NODE) continue;
    const size_t offset = problem->likelihood->copy->offset[v];
    for (size_t e = 0; e < node_length(model, model->variables.items[v].value); e++) {
      sd[offset + e] = state_element(problem->state, node, e, 1);
      const double ratio = problem->last_sd[offset + e] / sd[offset + e];
      x[offset + e] *= ratio < 30 ? ratio : 0;
    }
  }
}

static bool find_joint_mode(Problem *problem, double *sd) {
  InnerProblem *inner = problem->inner;
  recall_mode(problem, sd);
  inner->held = problem->held;
  inner->tilt = problem->tilt;
  // The error in log det H is some ten times the root of the decrement.
  inner->tolerance = pow(problem->slack / 100, 2);
  bool found = inner_find_mode(inner);
  inner->tilt = NULL;
  if (found) return isfinite(inner_evaluate(inner));
  vector_fill(problem->size, 0, inner->x);
  vector_copy(problem->fixed_size, problem->last_x, inner->x);
  inner->has_factor = false;
  return inner_find_mode(inner);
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

// Half the gradient of the usual ML objective in the fixed effects, and 0 for the rest of x.
static Sensitivity *fixed_gradient(Problem *problem, Arena *arena, double *out) {
  const Sensitivity sensitivity = sensitivity_of(arena, problem);
  vector_fill(problem->size, 0, out);
  sparse_add_transposed(&problem->likelihood->design, sensitivity.eta_slope, out);
  for (size_t j = 0; j < problem->size; j++)
    out[j] = j < problem->fixed_size && !problem->held[j] ? out[j] / 2 : 0;
  return COPY(arena, Sensitivity, &sensitivity, 1);
}

// x = S x, with the fixed effects free.
static void solve_jointly(Problem *problem, double *x) {
  system_hold_border(problem->inner->system, false);
  system_solve(problem->inner->system, x, x);
  system_hold_border(problem->inner->system, true);
}

// Halves the step until it does no harm, and returns the new value, or infinity.
static double descend(Problem *problem, Arena *scratch, double *step, double value) {
  InnerProblem *inner = problem->inner;
  const double *from = COPY(scratch, double, inner->x, problem->size);
  for (int halvings = 0; halvings < 30; halvings++) {
    vector_combine(problem->size, 1, from, 1, step, inner->x);
    if (inner_find_mode(inner) && at_mode(inner) <= value + 1e-6) return at_mode(inner);
    vector_combine(problem->size, 0.5, step, 0, step, step);
  }
  return INFINITY;
}

// The gradient in the parameters is extrapolated along the step that is left, as the value is.
static void finish_profile(Problem *problem, Sensitivity *sensitivity, double *gradient,
                           double *step, double *tilt) {
  for (size_t j = 0; j < problem->fixed_size; j++)
    tilt[j] = problem->held[j] ? 0 : problem->inner->gradient[j] + gradient[j];
  vector_combine(problem->size, 2, gradient, 0, gradient, step);
  solve_jointly(problem, step);
  sensitivity_add(problem, sensitivity, step);
  problem->sensitivity = sensitivity;
}

// By BFGS from the joint mode, where var(b) is nearly the inverse of the Hessian that is needed.
// Sets the tilt that would have put that mode at the result: with it, the next evaluation seldom
// steps.
static double profile_fixed_effects(Problem *problem, double *tilt) {
  Arena *arena = problem->evaluation;
  const size_t size = problem->size;
  system_hold_border(problem->inner->system, true);
  double value = at_mode(problem->inner);
  if (problem->free_fixed.count == 0 || problem->prior.count == 0 || problem->request->restores)
    return value;
  double *gradient = NEW(arena, double, 3 * size), *step = gradient + size, *change = step + size;
  Secants *secants = secants_new(arena, problem->fixed_size);
  for (size_t count = 0; count < MOST_PROFILE_STEPS && isfinite(value); count++) {
    Arena *scratch = arena_child(arena);
    vector_copy(size, gradient, change);
    Sensitivity *sensitivity = fixed_gradient(problem, scratch, gradient);
    vector_combine(size, 1, gradient, -1, change, change);
    secants_add(secants, step, change);
    vector_combine(size, -1, gradient, 0, gradient, step);
    secants_before(secants, step);
    solve_jointly(problem, step);
    secants_after(secants, step);
    const double decrement = -vector_dot(size, step, gradient);
    if (decrement < fmax(problem->slack, count < 10 ? 1e-13 : 1e-8)) {
      finish_profile(problem, sensitivity, gradient, step, tilt);
      return value - decrement;
    }
    value = descend(problem, scratch, step, value);
    arena_free(scratch);
  }
  return INFINITY;
}

static double evaluate(Problem *problem) {
  Arena *arena = problem->evaluation;
  problem_move(problem);
  const double log_det = prior_move(&problem->prior, problem->state);
  if (!isfinite(log_det)) return INFINITY;
  const size_t p = problem->free_fixed.count;
  double excess = -(double)p * log(2 * M_PI), *sd = NEW(arena, double, problem->size);
  if (problem->method == LAPLACE_ML_PAPER)
    excess = naive_covariance(problem, NAIVE_NUGGET, NEW(arena, double, (p * p)));
  system_hold_border(problem->inner->system, problem->request->restores);
  if (!find_joint_mode(problem, sd)) return INFINITY;
  double *tilt = NEW(arena, double, problem->fixed_size);
  const double value = (problem->method == LAPLACE_ML ? profile_fixed_effects(problem, tilt)
                                                      : at_mode(problem->inner) + excess) -
                       log_det;
  if (value < problem->progress.m2ll + wild_excess) {
    vector_copy(problem->size, problem->inner->x, problem->last_x);
    vector_copy(problem->size, sd, problem->last_sd);
    vector_copy(problem->fixed_size, tilt, problem->tilt);
  }
  return isfinite(value) ? value : INFINITY;
}

// Whether the last evaluation still stands. Notes the coordinates for the next time.
static bool is_current(Problem *problem) {
  bool same = !isnan(problem->current) && problem->current_slack <= problem->slack;
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    same &= problem->current_values[j] == problem->coordinates.items[j].value;
    problem->current_values[j] = problem->coordinates.items[j].value;
  }
  return same;
}

double objective(Problem *problem) {
  if (is_current(problem)) return problem->current;
  if (problem->evaluation) arena_free(problem->evaluation);
  problem->evaluation = arena_child(problem->arena);
  problem->sensitivity = NULL;
  const double value =
      problem->marginal ? marginal_objective(problem->marginal) : evaluate(problem);
  problem->current = value;
  problem->current_slack = problem->slack;
  problem->progress.evaluations++;
  problem->progress.m2ll = fmin(problem->progress.m2ll, value);
  if (problem->request->watch) problem->request->watch(problem->progress);
  return value;
}
