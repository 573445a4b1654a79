// Learns in warm-up how many rounds of updates a sweep needs for its draws to be worth keeping.
#ifndef TGM_SAMPLE_PACE_H
#define TGM_SAMPLE_PACE_H

#include "runtime/dag/state.h"
#include "runtime/math/moments.h"
#include "runtime/sample/plan.h"
#include "runtime/sample/warmup.h"

typedef struct Pace {
  const Plan *plan;
  size_t rounds;
  IndexList unknowns; // the short ones, which are the ones reported
  RunningMoments values, jumps;
  double *latest, *jump;
  double *sketch, *centre, *spread; // of the last window
} Pace;

Pace pace_new(Arena *arena, const Plan *plan);

size_t pace_rounds(const Pace *pace, Stage stage);

// To be called after each sweep.
void pace_observe(Pace *pace, State *state, Stage stage);

// After warm-up: how much further than usual the short unknowns are from their medians in the last
// window, in sds. It is 0 if that window was too short to tell.
double pace_distance(const Pace *pace, State *state);

void pace_archive(Pace *pace, Archive *archive);

#endif
