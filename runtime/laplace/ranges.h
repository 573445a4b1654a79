// The range that each parameter's use implies: an sd is positive, and so is what it is the root of.
#ifndef TGM_LAPLACE_RANGES_H
#define TGM_LAPLACE_RANGES_H

#include "runtime/laplace/laplace.h"

typedef struct ParameterRange {
  double lower, upper;
} ParameterRange;

#define WHOLE_LINE ((ParameterRange){-INFINITY, INFINITY})

static inline ParameterRange range_within(ParameterRange a, ParameterRange b) {
  return (ParameterRange){fmax(a.lower, b.lower), fmin(a.upper, b.upper)};
}

static inline bool range_is_whole(ParameterRange range) {
  return isinf(range.lower) && isinf(range.upper);
}

// By node, the range of each element, or NULL if nothing confines it.
ParameterRange *const *implied_ranges(Arena *arena, const Model *model, const Part *parts);

// One element of a field's theta.
typedef struct ThetaSlot {
  ParameterRange range;
  double typical; // a good place to start, or NaN
  int range_sign; // 1 if correlations reach further as it grows, -1 if as it shrinks, or else 0
  bool is_angle;  // of an anisotropy
} ThetaSlot;

const ThetaSlot *theta_slots(Arena *arena, const Field *field);

#endif
