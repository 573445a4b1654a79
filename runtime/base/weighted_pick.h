// Picks one of several alternatives at random, in proportion to their weights.
#ifndef TGM_BASE_WEIGHTED_PICK_H
#define TGM_BASE_WEIGHTED_PICK_H

#include "runtime/base/random.h"

// `total` is the sum of the weights. However that was rounded, a weight of 0 is picked only if they
// are all 0.
static inline size_t weighted_pick(gsl_rng *rng, const double *weights, size_t count,
                                   double total) {
  double left = random_uniform(rng) * total;
  size_t picked = 0;
  for (size_t k = 0; k < count && left > 0; left -= weights[k++])
    if (weights[k] > 0) picked = k;
  return picked;
}

#endif
