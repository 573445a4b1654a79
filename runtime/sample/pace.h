// Learns in warm-up how many rounds of updates a sweep needs for its draws to be worth keeping.
#ifndef TGM_SAMPLE_PACE_H
#define TGM_SAMPLE_PACE_H

#include "runtime/dag/state.h"
#include "runtime/math/running_moments.h"
#include "runtime/sample/plan.h"
#include "runtime/sample/warmup.h"

typedef struct Pace {
  const Plan *plan;
  size_t rounds;
  IndexList unknowns; // the short ones, which are the ones reported
  RunningMoments values, jumps;
  double *latest, *jump;
} Pace;

Pace pace_new(Arena *arena, const Plan *plan);

size_t pace_rounds(const Pace *pace, Stage stage);

// To be called after each sweep.
void pace_observe(Pace *pace, State *state, Stage stage);

void pace_archive(Pace *pace, Archive *archive);

#endif
