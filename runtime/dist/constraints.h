// The sets that vectors and matrices are confined to: a test for each, and a transform onto it.
#ifndef TGM_DIST_CONSTRAINTS_H
#define TGM_DIST_CONSTRAINTS_H

#include "runtime/dist/multivariate.h"

// Each is a MultivariateArgument's broken_rule.
const char *rule_finite_vector(size_t order, const double *value, double *scratch);
const char *rule_positive_vector(size_t order, const double *value, double *scratch);
const char *rule_simplex(size_t order, const double *value, double *scratch);
const char *rule_covariance(size_t order, const double *value, double *scratch);
const char *rule_correlation(size_t order, const double *value, double *scratch);

bool sums_to_one(size_t order, const double *value);
bool has_unit_diagonal(size_t order, const double *value);

// Their Jacobians are onto the first k - 1 shares, the lower triangle, and the triangle below the
// diagonal. Free coordinates of zero give equal shares, or the identity.
extern const Transform simplex_transform, covariance_transform, correlation_transform;

#endif
