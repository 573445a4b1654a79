// Holds a curve against simulated ones, at all its points at once.
#ifndef TGM_COMPARE_RESIDUALS_ENVELOPE_H
#define TGM_COMPARE_RESIDUALS_ENVELOPE_H

#include "runtime/base/arena.h"

enum { ENVELOPE_SIMULATIONS = 999, ENVELOPE_PERCENT = 99 };

typedef struct Envelope {
  size_t count; // 0 if there is no curve
  const double *x, *observed;
  const double *low, *high; // ENVELOPE_PERCENT of the simulated curves lie wholly between them
} Envelope;

// `simulated` has the curves one after another.
Envelope envelope_of(Arena *arena, size_t count, const double *x, const double *observed,
                     const double *simulated);

static inline bool envelope_holds(const Envelope *envelope, size_t i) {
  return envelope->observed[i] >= envelope->low[i] && envelope->observed[i] <= envelope->high[i];
}

// Whether the curve leaves it anywhere.
bool envelope_is_left(const Envelope *envelope);

#endif
