// The list of multivariate distributions, and the check of their parameters.
#include "runtime/dist/multivariate.h"

#include "runtime/base/arena.h"

#include <math.h>
#include <string.h>

// A line X(name) stands for name_multivariate, which name.c defines.
#define MULTIVARIATES(X)                                                                           \
  X(dirichlet)                                                                                     \
  X(dmt)                                                                                           \
  X(dsample)                                                                                       \
  X(lkj)                                                                                           \
  X(multi_normal)                                                                                  \
  X(multinomial)                                                                                   \
  X(wishart)

#define DECLARE(name) extern const Multivariate name##_multivariate;
#define ADDRESS(name) &name##_multivariate,

MULTIVARIATES(DECLARE)
static const Multivariate *const registry[] = {MULTIVARIATES(ADDRESS)};

size_t multivariate_count(void) {
  return COUNT_OF(registry);
}

const Multivariate *multivariate_at(size_t position) {
  return registry[position];
}

const Multivariate *multivariate_named(const char *name) {
  for (size_t i = 0; i < COUNT_OF(registry); i++)
    if (strcmp(registry[i]->name, name) == 0) return registry[i];
  return NULL;
}

size_t multivariate_total(const Multivariate *discrete) {
  size_t position = 0;
  while (discrete->parameters[position].rank != RANK_SCALAR)
    position++;
  return position;
}

bool multivariate_accepts(const Multivariate *multivariate, const ArrayCall *call) {
  for (size_t j = 0; j < multivariate->parameter_count; j++) {
    if (!multivariate->parameters[j].broken_rule(call->order, call->in[j + 1], call->scratch))
      continue;
    for (size_t i = 0; i < rank_length(multivariate->variate.rank, call->order); i++)
      call->out[i] = NAN;
    return false;
  }
  return true;
}
