// One Markov chain: its start, its warm-up and its sweeps.
#ifndef TGM_MCMC_CHAIN_H
#define TGM_MCMC_CHAIN_H

#include "runtime/mcmc/adapt/scheduler.h"
#include "runtime/mcmc/plan.h"

typedef struct Chain Chain;

typedef struct ChainOptions {
  uint64_t seed;
  uint64_t id; // the draws depend on the plan and these options alone
  size_t warmup;
  // NULL, or by variable: NULL, or starting values with NaN where the chain is to choose.
  const double *const *initial;
} ChainOptions;

// Where the density was zero or undefined at every start that was tried.
typedef struct StartFailure {
  Index variable;
  Index element;     // of the variable's value, or NO_INDEX
  bool from_initial; // the given starting values are at fault
} StartFailure;

// What one step of the plan did since warm-up.
typedef struct Tally {
  uint64_t proposals, accepted;
  uint64_t non_finite; // rejected because the density was NaN or infinite
  uint64_t divergent;  // trajectories whose energy error blew up
  uint64_t stuck;      // the longest run of sweeps in which nothing moved
  uint64_t evaluations;
} Tally;

Chain *chain_new(Arena *arena, const Plan *plan, const ChainOptions *options);
bool chain_start(Chain *chain, StartFailure *failure);
// Starts instead at the values that chain_state has been given. False if they are impossible.
bool chain_start_here(Chain *chain);

// Between sweeps: saves a chain, or loads into one of the same plan and options that has just
// started. That then draws exactly what the saved one would have; or, if loading fails, is spoilt.
void chain_archive(Chain *chain, Archive *archive);

// Updates every variable once. The first `warmup` sweeps also tune the samplers.
void chain_sweep(Chain *chain);
// One part of a sweep: makes the plan's move of this number.
MoveCost chain_move(Chain *chain, size_t move, Stage stage);

bool chain_is_warm(const Chain *chain); // it has made a sweep since warm-up

// For reading the current draw, which does not disturb the chain.
State *chain_state(Chain *chain);
uint64_t chain_work(const Chain *chain); // as state_work counts it, since the chain was made
Tally chain_tally(const Chain *chain, size_t step);

#endif
