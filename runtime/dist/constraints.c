// The tests of whether a vector or a matrix is allowed.
#include "runtime/dist/constraints.h"

#include "runtime/math/dense.h"

#include <math.h>

// Wide enough for numbers that were written to a file with seven digits.
static const double slack = 1e-6;

static bool all_above(size_t count, const double *value, double bound) {
  for (size_t i = 0; i < count; i++)
    if (!(value[i] > bound && value[i] < INFINITY)) return false;
  return true;
}

bool sums_to_one(size_t order, const double *value) {
  double sum = 0;
  for (size_t i = 0; i < order; i++)
    sum += value[i];
  return fabs(sum - 1) <= slack;
}

bool has_unit_diagonal(size_t order, const double *value) {
  for (size_t i = 0; i < order; i++)
    if (!(fabs(value[i * order + i] - 1) <= slack)) return false;
  return true;
}

const char *rule_finite_vector(size_t order, const double *value, double *scratch) {
  (void)scratch;
  return all_above(order, value, -INFINITY) ? NULL : "finite numbers";
}

const char *rule_positive_vector(size_t order, const double *value, double *scratch) {
  (void)scratch;
  return all_above(order, value, 0) ? NULL : "all above 0";
}

const char *rule_simplex(size_t order, const double *value, double *scratch) {
  (void)scratch;
  const bool allowed = all_above(order, value, 0) && sums_to_one(order, value);
  return allowed ? NULL : "shares above 0 that add up to 1";
}

const char *rule_covariance(size_t order, const double *value, double *scratch) {
  if (!all_above(order * order, value, -INFINITY)) return "a matrix of finite numbers";
  if (!dense_is_symmetric(order, value)) return "a symmetric matrix";
  return dense_cholesky(order, value, scratch) ? NULL : "a positive definite matrix";
}

const char *rule_correlation(size_t order, const double *value, double *scratch) {
  if (!has_unit_diagonal(order, value)) return "a correlation matrix, with 1 on its diagonal";
  return rule_covariance(order, value, scratch);
}
