// The list of univariate distributions.
#include "runtime/dist/distribution.h"

#include <string.h>

// A line X(name) stands for name_distribution, which name.c defines.
#define DISTRIBUTIONS(X)                                                                           \
  X(bernoulli)                                                                                     \
  X(beta)                                                                                          \
  X(binomial)                                                                                      \
  X(cauchy)                                                                                        \
  X(delta_gamma)                                                                                   \
  X(delta_lognormal)                                                                               \
  X(df)                                                                                            \
  X(dgen_gamma)                                                                                    \
  X(dhyper)                                                                                        \
  X(dnchisqr)                                                                                      \
  X(dnt)                                                                                           \
  X(dpar)                                                                                          \
  X(exponential)                                                                                   \
  X(flat)                                                                                          \
  X(gamma)                                                                                         \
  X(half_normal)                                                                                   \
  X(inv_gamma)                                                                                     \
  X(inv_gaussian)                                                                                  \
  X(laplace)                                                                                       \
  X(logistic)                                                                                      \
  X(lognormal)                                                                                     \
  X(lol)                                                                                           \
  X(lol_count)                                                                                     \
  X(neg_binomial)                                                                                  \
  X(normal)                                                                                        \
  X(poisson)                                                                                       \
  X(student_t)                                                                                     \
  X(tweedie)                                                                                       \
  X(uniform)                                                                                       \
  X(weibull)                                                                                       \
  X(zinb)                                                                                          \
  X(zip)

#define DECLARE(name) extern const Distribution name##_distribution;
#define ADDRESS(name) &name##_distribution,

DISTRIBUTIONS(DECLARE)
static const Distribution *const registry[] = {DISTRIBUTIONS(ADDRESS)};

size_t distribution_count(void) {
  return COUNT_OF(registry);
}

const Distribution *distribution_at(size_t position) {
  return registry[position];
}

const Distribution *distribution_named(const char *name) {
  for (size_t i = 0; i < COUNT_OF(registry); i++)
    if (strcmp(registry[i]->name, name) == 0) return registry[i];
  return NULL;
}
