// The registry of covariances. Each is defined in the file of its name.
#include "runtime/field/covariance.h"

#include <string.h>

#define COVARIANCES(X)                                                                             \
  X(exp_cov)                                                                                       \
  X(matern_cov)                                                                                    \
  X(gauss_cov)                                                                                     \
  X(spherical_cov)                                                                                 \
  X(convolved_cov)

#define DECLARE(name) extern const Covariance name;
#define ADDRESS(name) &(name),

COVARIANCES(DECLARE)
static const Covariance *const registry[] = {COVARIANCES(ADDRESS)};

size_t covariance_count(void) {
  return COUNT_OF(registry);
}

const Covariance *covariance_at(size_t position) {
  return registry[position];
}

const Covariance *covariance_named(const char *name) {
  for (size_t k = 0; k < COUNT_OF(registry); k++)
    if (strcmp(registry[k]->name, name) == 0) return registry[k];
  return NULL;
}
