// Extra rounds of updates while a chain is far out in a tail, where it would otherwise linger for
// many sweeps.
//
// A reversible move that is undone whenever it leaves a fixed region keeps the posterior. So any
// number of such moves may be made when the chain is in that region, and none when it is not.
#ifndef TGM_SAMPLE_DWELL_H
#define TGM_SAMPLE_DWELL_H

#include "runtime/sample/pace.h"
#include "runtime/sample/sampler.h"

// A step whose update is reversible, as one chain runs it.
typedef struct Mover {
  const Sampler *type;
  void *sampler;
  Tally *tally;
} Mover;

typedef struct Dwell {
  LIST(Mover) movers;
  Snapshot *unknowns;
  double credit; // rounds that may still be spent; once negative, it stays so
} Dwell;

// With no movers yet.
Dwell dwell_new(State *state, const Plan *plan);

// To be called once in each sweep after warm-up.
void dwell_in_tails(Dwell *dwell, const Pace *pace, State *state, gsl_rng *rng);

#endif
