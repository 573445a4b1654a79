// Tests whether independent values are uniform on (0, 1).
#ifndef TGM_TESTS_UNIFORMITY_H
#define TGM_TESTS_UNIFORMITY_H

#include "runtime/base/arena.h"

typedef struct Uniformity {
  double shift, spread; // the mean and the root mean square of the normal scores: 0 and 1 if so
  double p;             // if so, it is below any level with at most that probability
} Uniformity;

Uniformity test_uniformity(Arena *arena, const double *values, size_t count);

#endif
