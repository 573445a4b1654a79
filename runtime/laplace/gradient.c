// The gradient of the objective, for the price of one selected inverse.
//
// With x, S and v held still, it is that of -2 f + tr(S H) + v'g - log det Q, where g is the
// gradient of f in x: the third term carries the movement of the mode. That sum's derivatives in
// A, Q and the l_i are exact. How those follow from the parameters needs no algebra, and is
// differenced.
#include "runtime/laplace/marginal_fit.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

static const double relative_step = 1e-4, naive_step = 1e-3;

// a_i' S a_j, for rows that share their pattern.
static double leverage_of(const Sparse *design, const double *product, size_t i, size_t j) {
  const Index *start = design->pattern.start;
  return vector_dot(start[i + 1] - start[i], design->value + start[i], product + start[j]);
}

Sensitivity sensitivity_of(Arena *arena, Problem *problem) {
  Likelihood *likelihood = problem->likelihood;
  const Sparse *design = &likelihood->design;
  const RowPairList *pairs = &likelihood->pairs;
  System *system = problem->inner->system;
  const size_t n = likelihood->count;
  Sensitivity result = {NEW(arena, double, pattern_entries(&design->pattern)),
                        NEW(arena, double, n),
                        NEW(arena, double, pairs->count),
                        NEW(arena, double, problem->size),
                        NEW(arena, double, n),
                        NEW(arena, double, n)};
  system_invert(system);
  system_design_product(system, result.product);
  for (size_t i = 0; i < n; i++)
    result.leverage[i] = leverage_of(design, result.product, i, i);
  for (size_t p = 0; p < pairs->count; p++)
    result.cross_leverage[p] =
        leverage_of(design, result.product, pairs->items[p].a, pairs->items[p].b);
  likelihood_skew(likelihood, problem->inner->eta, result.leverage, result.cross_leverage,
                  result.eta_slope);
  double *x_adjoint = NEW(arena, double, problem->size);
  sparse_add_transposed(design, result.eta_slope, x_adjoint);
  system_solve(system, x_adjoint, x_adjoint);
  vector_add_scaled(n, -2, likelihood->slope, result.eta_slope);
  sensitivity_add(problem, &result, x_adjoint);
  return result;
}

void sensitivity_add(const Problem *problem, Sensitivity *sensitivity, const double *x_adjoint) {
  const Likelihood *likelihood = problem->likelihood;
  likelihood_add_weighted(likelihood, 1, sensitivity->eta_adjoint, sensitivity->eta_slope);
  vector_add_scaled(problem->size, 1, x_adjoint, sensitivity->x_adjoint);
  sparse_multiply(&likelihood->design, sensitivity->x_adjoint, sensitivity->eta_adjoint);
  likelihood_add_weighted(likelihood, -1, sensitivity->eta_adjoint, sensitivity->eta_slope);
}

typedef struct Adjoints {
  Sensitivity sensitivity;
  double *design; // at given eta
  double *eta;    // scratch
  // By effect, or NULL: in a field's theta, and in the entries of a gap's precision.
  double **theta, **gap;
} Adjoints;

static double *precision_adjoint(Arena *arena, Problem *problem, size_t which,
                                 const double *x_adjoint) {
  const EffectPrior *effect = &problem->prior.items[which];
  const Pattern *pattern = &effect->precision.pattern;
  double *adjoint = NEW(arena, double, pattern_entries(pattern));
  system_effect_inverse(problem->inner->system, which, adjoint);
  const double *x = problem->inner->x + effect->offset, *v = x_adjoint + effect->offset;
  for (size_t j = 0; j < pattern->rows; j++)
    for (Index e = pattern->start[j]; e < pattern->start[j + 1]; e++) {
      const Index k = pattern->column[e];
      adjoint[e] += x[j] * x[k] - (v[j] * x[k] + x[j] * v[k]) / 2;
    }
  return adjoint;
}

static double *theta_adjoint(Arena *arena, Problem *problem, size_t which,
                             const double *x_adjoint) {
  const EffectPrior *effect = &problem->prior.items[which];
  double *gradient = NEW(arena, double, effect->field->theta_count);
  Arena *scratch = arena_child(arena);
  prior_reverse(scratch, effect, precision_adjoint(scratch, problem, which, x_adjoint), gradient);
  arena_free(scratch);
  return gradient;
}

// 2 W A S + l' v', on the pattern of A.
static double *design_adjoint(Arena *arena, const Likelihood *likelihood, const Sensitivity *at) {
  const Pattern *pattern = &likelihood->design.pattern;
  const Index *start = pattern->start;
  double *adjoint = NEW(arena, double, pattern_entries(pattern));
  for (size_t i = 0; i < pattern->rows; i++)
    for (Index e = start[i]; e < start[i + 1]; e++)
      adjoint[e] = 2 * likelihood->weight[i] * at->product[e] +
                   likelihood->slope[i] * at->x_adjoint[pattern->column[e]];
  for (size_t p = 0; p < likelihood->pairs.count; p++) {
    const RowPair pair = likelihood->pairs.items[p];
    const size_t length = start[pair.a + 1] - start[pair.a];
    const double twice = 2 * likelihood->cross_weight[p];
    vector_add_scaled(length, twice, at->product + start[pair.b], adjoint + start[pair.a]);
    vector_add_scaled(length, twice, at->product + start[pair.a], adjoint + start[pair.b]);
  }
  return adjoint;
}

static Adjoints adjoints_of(Arena *arena, Problem *problem) {
  const Sensitivity at =
      problem->sensitivity ? *problem->sensitivity : sensitivity_of(arena, problem);
  const Adjoints adjoints = {at, design_adjoint(arena, problem->likelihood, &at),
                             NEW(arena, double, problem->likelihood->count),
                             NEW(arena, double *, problem->prior.count),
                             NEW(arena, double *, problem->prior.count)};
  for (size_t b = 0; b < problem->prior.count; b++) {
    const EffectPrior *effect = &problem->prior.items[b];
    if (effect->theta_node != NO_NODE && !node_constant(problem->model, effect->theta_node))
      adjoints.theta[b] = theta_adjoint(arena, problem, b, at.x_adjoint);
    if (effect->gap) adjoints.gap[b] = precision_adjoint(arena, problem, b, at.x_adjoint);
  }
  return adjoints;
}

static double linearised_gap(Problem *problem, const Adjoints *adjoints, size_t which) {
  const EffectPrior *effect = &problem->prior.items[which];
  const Pattern *pattern = &effect->precision.pattern;
  const double *pull = effect->gap->pull;
  gap_move(effect->gap, effect->values);
  return vector_dot(pattern_entries(pattern), adjoints->gap[which], effect->values) +
         2 * vector_dot(pattern->rows, pull, problem->inner->x + effect->offset) -
         vector_dot(pattern->rows, pull, adjoints->sensitivity.x_adjoint + effect->offset);
}

// The linearised objective, term by term, so that what does not move cancels exactly. For a
// parameter of the likelihood, eta moves too: in (y - mean) / sd, the two parts nearly cancel.
static size_t linearised(Problem *problem, const Adjoints *adjoints, bool in_likelihood,
                         double *terms) {
  Likelihood *likelihood = problem->likelihood;
  problem_move(problem);
  size_t count = 0;
  const Pattern *pattern = &likelihood->design.pattern;
  const Sensitivity *at = &adjoints->sensitivity;
  const double *x = problem->inner->x;
  for (size_t i = 0; i < pattern->rows; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      terms[count++] =
          likelihood->entries[e] *
          (adjoints->design[e] + (in_likelihood ? 0 : at->eta_slope[i] * x[pattern->column[e]]));
  for (size_t b = 0; b < problem->prior.count; b++) {
    const EffectPrior *effect = &problem->prior.items[b];
    if (adjoints->theta[b])
      terms[count++] = vector_dot(effect->field->theta_count, adjoints->theta[b],
                                  state_value(problem->state, effect->theta_node));
    if (adjoints->gap[b]) terms[count++] = linearised_gap(problem, adjoints, b);
  }
  if (!in_likelihood) return count;
  sparse_multiply(&likelihood->design, x, adjoints->eta);
  (void)likelihood_curvature(likelihood, adjoints->eta);
  terms[count++] = -2 * likelihood->joint;
  for (size_t i = 0; i < likelihood->count; i++)
    terms[count++] = -2 * likelihood->value[i] + at->leverage[i] * likelihood->weight[i] +
                     at->eta_adjoint[i] * likelihood->slope[i];
  for (size_t p = 0; p < likelihood->pairs.count; p++)
    terms[count++] = 2 * at->cross_leverage[p] * likelihood->cross_weight[p];
  return count;
}

// The two ends of a difference in z, within the box.
static ParameterRange stencil(const Coordinate *coordinate, double step) {
  const double z = coordinate_z(coordinate, coordinate->value);
  return range_within((ParameterRange){z - step, z + step}, coordinate->box);
}

static double derivative(Problem *problem, const Adjoints *adjoints, Coordinate *coordinate,
                         double *high, double *low) {
  const double value = coordinate->value;
  const ParameterRange z = stencil(
      coordinate, coordinate_step(coordinate, coordinate_z(coordinate, value), relative_step));
  coordinate->value = coordinate_value(coordinate, z.upper);
  const size_t count = linearised(problem, adjoints, coordinate->in_likelihood, high);
  coordinate->value = coordinate_value(coordinate, z.lower);
  (void)linearised(problem, adjoints, coordinate->in_likelihood, low);
  coordinate->value = value;
  double sum = 0;
  for (size_t t = 0; t < count; t++)
    sum += high[t] - low[t];
  return sum / (z.upper - z.lower);
}

static double naive_log_det(Problem *problem, Coordinate *coordinate, double z, double *scratch) {
  const double value = coordinate->value;
  coordinate->value = coordinate_value(coordinate, z);
  problem_move(problem);
  (void)prior_move(&problem->prior, problem->state);
  coordinate->value = value;
  return naive_covariance(problem, NAIVE_NUGGET, scratch);
}

void objective_gradient(Problem *problem, const IndexList *which, double *gradient) {
  if (problem->marginal) {
    marginal_gradient(problem->marginal, which, gradient);
    return;
  }
  Arena *scratch = arena_child(problem->arena);
  const Adjoints adjoints = adjoints_of(scratch, problem);
  const size_t most = pattern_entries(&problem->likelihood->design.pattern) + problem->prior.count +
                      1 + problem->likelihood->count + problem->likelihood->pairs.count;
  double *terms = NEW(scratch, double, 2 * most);
  double *matrix = NEW(scratch, double, problem->free_fixed.count * problem->free_fixed.count);
  for (size_t k = 0; k < which->count; k++) {
    Coordinate *coordinate = &problem->coordinates.items[which->items[k]];
    gradient[k] = derivative(problem, &adjoints, coordinate, terms, terms + most);
    if (problem->method != LAPLACE_ML_PAPER) continue;
    const ParameterRange z = stencil(coordinate, naive_step);
    gradient[k] += (naive_log_det(problem, coordinate, z.upper, matrix) -
                    naive_log_det(problem, coordinate, z.lower, matrix)) /
                   (z.upper - z.lower);
  }
  arena_free(scratch);
}
