// What a distribution of one vector or one square matrix provides, and the registry of them.
#ifndef TGM_DIST_MULTIVARIATE_H
#define TGM_DIST_MULTIVARIATE_H

#include "runtime/math/array_function.h"

#include <gsl/gsl_rng.h>
#include <stdbool.h>

// One value, k values, or k by k.
typedef enum Rank { RANK_SCALAR, RANK_VECTOR, RANK_MATRIX } Rank;

static inline size_t rank_length(Rank rank, size_t order) {
  return rank == RANK_SCALAR ? 1 : rank == RANK_VECTOR ? order : order * order;
}

// A smooth map from free coordinates onto a constrained set, such as the simplex.
typedef struct Transform {
  size_t (*free_count)(size_t order);
  ArrayFunction constrain;    // free coordinates to the value
  ArrayFunction log_jacobian; // free coordinates to one value
  void (*unconstrain)(size_t order, const double *value, double *free, double *scratch);
} Transform;

typedef struct MultivariateArgument {
  const char *name;
  Rank rank;
  // NULL if `value` is allowed, or else the rule it breaks, completing "must be ...".
  const char *(*broken_rule)(size_t order, const double *value, double *scratch);
} MultivariateArgument;

// A point at which the registry's tests exercise a distribution, with its known log density.
typedef struct MultivariateCheck {
  size_t order;
  double values[ARRAY_MAX_INPUTS][9]; // the variate, then the parameters
  double log_density;
} MultivariateCheck;

typedef struct Multivariate {
  const char *name;
  const char *summary;
  MultivariateArgument variate;
  size_t parameter_count;
  MultivariateArgument parameters[ARRAY_MAX_INPUTS - 1];
  bool discrete;              // then its counts add up to its one scalar parameter
  const Transform *transform; // NULL if the variate is free, or discrete
  ArrayFunction density;      // of the variate, then the parameters; with all its constants
  // These two read the parameters from call->in[1] on, and write the variate's rank to call->out.
  void (*draw)(const ArrayCall *call, gsl_rng *rng);
  void (*mean)(const ArrayCall *call);
  MultivariateCheck check;
} Multivariate;

size_t multivariate_count(void);
const Multivariate *multivariate_at(size_t position);
const Multivariate *multivariate_named(const char *name); // or NULL

size_t multivariate_total(const Multivariate *discrete); // the position of that parameter

// For `draw` and `mean`: whether every parameter keeps its rule. If not, the output is set to NaN.
bool multivariate_accepts(const Multivariate *multivariate, const ArrayCall *call);

#endif
