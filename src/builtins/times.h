// The nodes of a structure in time.
#ifndef TGM_BUILTINS_TIMES_H
#define TGM_BUILTINS_TIMES_H

#include "src/values/value.h"

typedef struct Timeline {
  const Dimension *nodes;
  const double *times; // of each node, increasing
  const Value *labels; // each given time's node
  const double *gaps;  // from each node to the next, if they are not equal steps
  bool cyclic;
} Timeline;

// A node at each distinct time.
bool timeline_observed(CompileContext *ctx, const Value *time, Timeline *line);
// A node at every multiple of the smallest gap, and at least `fewest` of them.
bool timeline_regular(CompileContext *ctx, const Value *time, size_t fewest, Timeline *line);

// The nodes of a walk of this order: regular if the fitted times allow it, and else as observed.
// The options, which may be NULL, are as for as_period.
bool timeline_of_walk(CompileContext *ctx, const Value *time, const Value *cyclic,
                      const Value *period, size_t order, Timeline *line);

// The length of a cycle through these distinct, rising times, or 0 if neither option asks for one.
// Unless `period` states it, the last time is one step before the first, or the median gap if the
// steps are unequal.
bool as_period(CompileContext *ctx, const Value *cyclic, const Value *period, const double *times,
               size_t count, double *length);

#endif
