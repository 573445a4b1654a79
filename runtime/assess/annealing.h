// Carries a point between the proposal and the posterior, through the densities
// proposal^(1 - beta) posterior^beta, to bring the two closer than they are (Neal 2001).
#ifndef TGM_ASSESS_ANNEALING_H
#define TGM_ASSESS_ANNEALING_H

#include "runtime/modes/fitted_proposal.h"

typedef struct Schedule {
  size_t rungs; // densities between the two; with none, this is plain bridge sampling
  size_t steps; // gradients for the move on each rung
} Schedule;

typedef enum Direction { TOWARDS_POSTERIOR, TOWARDS_PROPOSAL } Direction;

typedef struct Annealer Annealer;

Annealer *annealer_new(FittedProposal *proposal, gsl_rng *rng);

// Starts from the proposal's point. Returns the path's work: the log weight, averaged over beta.
// The two directions' works are related as a draw's log weight is under the two distributions.
double anneal(Annealer *self, Schedule schedule, Direction direction);

// The fewest steps at which most moves are accepted, judged on the training draws.
size_t annealer_choose_steps(Annealer *self);

#endif
