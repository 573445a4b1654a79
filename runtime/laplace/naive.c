// The variance that the fixed effects would have if the linear predictor w had been observed.
//
// That is the limit of a Gaussian fit whose noise vanishes, so the same sparse system serves.
#include "runtime/laplace/problem.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"

// Roughly the mean variance of w.
static double typical_variance(Arena *arena, const Problem *problem) {
  const Sparse *design = &problem->likelihood->design;
  double *variance = NEW(arena, double, problem->size), sum = 0;
  for (size_t b = 0; b < problem->prior.count; b++) {
    const EffectPrior *effect = &problem->prior.items[b];
    for (size_t j = 0; j < effect->precision.pattern.rows; j++)
      variance[effect->offset + j] =
          1 / effect->precision.value[pattern_find(&effect->precision.pattern, j, j)];
  }
  for (size_t e = 0; e < pattern_entries(&design->pattern); e++)
    sum += design->value[e] * design->value[e] * variance[design->pattern.column[e]];
  return sum / (double)design->pattern.rows;
}

// out = H x
static void multiply(const Problem *problem, const double *weight, const double *x, double *eta,
                     double *out) {
  const Sparse *design = &problem->likelihood->design;
  sparse_multiply(design, x, eta);
  for (size_t i = 0; i < design->pattern.rows; i++)
    eta[i] *= weight[i];
  prior_multiply(&problem->prior, problem->size, x, out);
  sparse_add_transposed(design, eta, out);
}

// The Schur complement of H on the fixed effects. A second elimination cancels the rounding of the
// first, which the great weights magnify.
static void eliminate(Arena *arena, const Problem *problem, const double *weight, double *out) {
  const IndexList *fixed = &problem->free_fixed;
  const size_t size = problem->size, p = fixed->count;
  double *x = NEW(arena, double, size), *rest = NEW(arena, double, size);
  double *product = NEW(arena, double, size), *eta = NEW(arena, double, problem->likelihood->count);
  for (size_t a = 0; a < p; a++) {
    vector_fill(size, 0, x);
    x[fixed->items[a]] = 1;
    multiply(problem, weight, x, eta, rest);
    system_solve(problem->inner->system, rest, rest);
    vector_add_scaled(size, -1, rest, x);
    multiply(problem, weight, x, eta, rest);
    for (int round = 0; round < 2; round++) {
      system_solve(problem->inner->system, rest, x);
      multiply(problem, weight, x, eta, product);
      vector_add_scaled(size, -1, product, rest);
    }
    for (size_t b = 0; b < p; b++) {
      out[a * p + b] += rest[fixed->items[b]] / 2;
      out[b * p + a] += rest[fixed->items[b]] / 2;
    }
  }
}

double naive_covariance(Problem *problem, double nugget, double *out) {
  const Likelihood *likelihood = problem->likelihood;
  const size_t p = problem->free_fixed.count;
  if (p == 0) return 0;
  Arena *scratch = arena_child(problem->arena);
  double *weight = NEW(scratch, double, likelihood->count);
  double *information = NEW(scratch, double, (p * p)), *factor = NEW(scratch, double, (p * p));
  const double precision = 1 / (nugget * typical_variance(scratch, problem));
  for (size_t i = 0; i < likelihood->count; i++)
    weight[i] = likelihood->left_out[i] ? 0 : precision;
  double log_det = NAN;
  problem->inner->has_factor = false;
  vector_fill(p * p, NAN, out);
  if (isfinite(precision) &&
      system_factor(problem->inner->system, weight, NULL, problem->all_fixed)) {
    eliminate(scratch, problem, weight, information);
    if (dense_cholesky(p, information, factor)) {
      dense_inverse(p, factor, out);
      log_det = -dense_log_determinant(p, factor);
    }
  }
  arena_free(scratch);
  return log_det;
}
