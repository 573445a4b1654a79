// The nodes of a structure in time.
#ifndef TGM_BUILTINS_TIMES_H
#define TGM_BUILTINS_TIMES_H

#include "src/values/value.h"

typedef struct Timeline {
  const Dimension *nodes;
  const double *times; // of each node, increasing
  const Value *labels; // each given time's node
} Timeline;

// A node at each distinct time.
bool timeline_observed(CompileContext *ctx, const Value *time, Timeline *line);
// A node at every multiple of the smallest gap, and at least `fewest` of them.
bool timeline_regular(CompileContext *ctx, const Value *time, size_t fewest, Timeline *line);

// The length of a cycle through these distinct, rising times, or 0 if neither option asks for one.
// Unless `period` states it, the last time is one usual step (the median gap) before the first.
bool as_period(CompileContext *ctx, const Value *cyclic, const Value *period, const double *times,
               size_t count, double *length);

#endif
