// Decides how often each move runs in a round, and how many rounds make a sweep. It learns both in
// warm-up, from squared jumps and counted work, and never from the clock.
#ifndef TGM_MCMC_ADAPT_SCHEDULER_H
#define TGM_MCMC_ADAPT_SCHEDULER_H

#include "runtime/mcmc/adapt/windows.h"
#include "runtime/mcmc/plan.h"

typedef struct Scheduler Scheduler;

Scheduler *scheduler_new(State *state, const Plan *plan);

typedef struct MoveCost {
  uint64_t work, divergences;
} MoveCost;

// Makes the plan's move of this number once.
typedef MoveCost MoveRunner(void *context, size_t move, Stage stage);

void scheduler_sweep(Scheduler *self, Stage stage, MoveRunner *run, void *context);

void scheduler_archive(Scheduler *self, Archive *archive);

#endif
