// Of the Gaussians with the fit's covariance S, finds the one nearest to the effects' posterior, by
// the variational criterion. Its centre x maximises
//   sum_i E l_i(a_i' x + sqrt(h_i) z) - x'Qx / 2,   with h_i = a_i' S a_i and z standard normal.
// For counts with an intercept, the expected total of the fitted rows is then the observed one, as
// it is under the exact posterior.
#include "runtime/laplace/posterior_mean.h"

#include "runtime/laplace/problem.h"
#include "runtime/lgm/newton.h"
#include "runtime/math/vector.h"

enum { SIDE_SCORES = 8, MOST_STEPS = 100, MOST_HALVINGS = 40 };
// The trapezoid rule, whose error in a normal mean falls exponentially with the spacing.
static const double score_spacing = 0.75;
// A squared Newton decrement, which bounds the squared error of any sum, in its sds.
static const double settled_decrement = 1e-6;

// Where the predictors of one observation interact, z has a part for each column of the Cholesky
// factor of their covariance. The parts' effects on l are added, which is right to second order.
typedef struct Averaging {
  InnerProblem *inner;
  LIST(const double *) columns; // each by row; the first has the sd of every other row
  double *eta, *at, *slope;     // by row
} Averaging;

static void find_columns(Arena *arena, Problem *problem, Averaging *averaging) {
  const Likelihood *likelihood = problem->likelihood;
  const RowPairList pairs = likelihood->pairs;
  const Sensitivity left = sensitivity_of(arena, problem); // what the columns have yet to explain
  size_t *place = NEW(arena, size_t, likelihood->count), count = 1;
  for (size_t p = 0; p < pairs.count; p++)
    if (++place[pairs.items[p].b] == count) count++;
  for (size_t k = 0; k < count; k++) {
    double *column = NEW(arena, double, likelihood->count);
    for (size_t i = 0; i < likelihood->count; i++)
      column[i] = place[i] == k ? sqrt(fmax(0, left.leverage[i])) : 0;
    for (size_t p = 0; p < pairs.count; p++)
      if (place[pairs.items[p].a] == k && column[pairs.items[p].a] > 0)
        column[pairs.items[p].b] = left.cross_leverage[p] / column[pairs.items[p].a];
    for (size_t i = 0; i < likelihood->count; i++)
      left.leverage[i] -= column[i] * column[i];
    for (size_t p = 0; p < pairs.count; p++)
      left.cross_leverage[p] -= column[pairs.items[p].a] * column[pairs.items[p].b];
    PUSH(arena, averaging->columns, column);
  }
}

// The criterion at x. Leaves its gradient in the inner problem.
static double average(void *context, const double *x) {
  const Averaging *own = context;
  InnerProblem *inner = own->inner;
  Likelihood *likelihood = inner->likelihood;
  const size_t n = likelihood->count, size = likelihood->copy->size;
  sparse_multiply(&likelihood->design, x, own->eta);
  double value = prior_log_density(inner->prior, size, x, inner->gradient);
  vector_fill(n, 0, own->slope);
  for (size_t c = 0; c < own->columns.count; c++)
    for (int k = -SIDE_SCORES; k <= SIDE_SCORES; k++) {
      const double z = k * score_spacing;
      const double weight = score_spacing * exp(-z * z / 2) / sqrt(2 * M_PI) - (c > 0 && k == 0);
      vector_combine(n, 1, own->eta, z, own->columns.items[c], own->at);
      value += weight * likelihood_evaluate(likelihood, own->at);
      vector_add_scaled(n, weight, likelihood->slope, own->slope);
    }
  sparse_add_transposed(&likelihood->design, own->slope, inner->gradient);
  return isfinite(value) && vector_is_finite(size, inner->gradient) ? value : -INFINITY;
}

void laplace_move_to_mean(const Laplace *fit) {
  Problem *problem = fit->problem;
  InnerProblem *inner = problem->inner;
  if (problem->likelihood->gaussian) return;
  Arena *scratch = arena_child(problem->arena);
  const size_t n = problem->likelihood->count;
  Averaging averaging = {inner, .eta = NEW(scratch, double, n), NEW(scratch, double, n),
                         NEW(scratch, double, n)};
  find_columns(scratch, problem, &averaging);
  // It is not finite if the Gaussian reaches outside a predictor's range. The mode then stands.
  double value = average(&averaging, inner->x);
  for (size_t count = 0; isfinite(value) && count < MOST_STEPS; count++) {
    const double decrement = inner_newton_step(inner);
    if (decrement < settled_decrement) break;
    vector_copy(inner->size, inner->x, inner->trial);
    value = newton_line_search(&(LineSearch){
        inner->size, inner->trial, inner->step, inner->x, average, &averaging, .threshold = value,
        .slope = 0.25 * decrement, .most_halvings = MOST_HALVINGS});
    if (!isfinite(value)) vector_copy(inner->size, inner->trial, inner->x);
  }
  arena_free(scratch);
}
