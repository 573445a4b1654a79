// The penalised-complexity prior of bym2's spatial share (Riebler et al. 2016).
//
// With g the non-zero eigenvalues of the scaled ICAR covariance, a share m lies at the distance
// d(m) from pure noise, where d^2 = sum m (g - 1) - log(1 + m (g - 1)). The distance is
// exponential, cut off at d(1). The law depends on the graph, so it is not in the registry.
#ifndef TGM_DIST_PC_MIX_H
#define TGM_DIST_PC_MIX_H

#include "runtime/dist/distribution.h"
#include "runtime/math/sparse.h"

typedef struct MixPrior {
  const Distribution *distribution; // it has no parameters
  double rate;                      // negative if alpha is below d(u) / d(1)
  double at_u, at_one;              // d(u) and d(1)
} MixPrior;

// The law with P(m < u) = alpha. `precision` has a full diagonal, and `null_space` has orthogonal
// rows, one at least. The distribution is NULL if the precision cannot be factored.
MixPrior pc_mix_new(Arena *arena, const Sparse *precision, const Sparse *null_space, double u,
                    double alpha);

#endif
