// One chain's tables of a block's factors: fills them from the DAG, and draws the block from them.
#ifndef TGM_MCMC_DISCRETE_BLOCK_TABLES_H
#define TGM_MCMC_DISCRETE_BLOCK_TABLES_H

#include "runtime/mcmc/discrete/discrete_blocks.h"
#include "runtime/mcmc/sampler.h"

// The values that a member may take in one update: `step` apart from `first` on. It began the
// update at the place `own`.
typedef struct CountWindow {
  double first, step;
  double total; // of the member and its partner
  Index own;
} CountWindow;

typedef struct BlockTables {
  const Target *target;
  const DiscreteBlock *block;
  double *tables;
  State *batch;   // of the block's batch, if it has one
  bool displaced; // the members are not at their own places
  // The rest are by member.
  double **values, **partners; // where the state keeps it, and any partner
  double *jumps;               // how far it tends to move, learnt in warm-up
  CountWindow *windows;
  Index *counts, *choices; // a choice is a shift from its own place
} BlockTables;

BlockTables block_tables_new(State *state, const Target *target, const DiscreteBlock *block);

// An update opens the windows, fills and filters the tables, and draws. Until then the state holds
// arbitrary values of the members.
void block_open_windows(BlockTables *self, gsl_rng *rng);
void block_filter(BlockTables *self, const Sweep *sweep);
void block_draw(BlockTables *self, const Sweep *sweep);

// As block_filter, for the only block of its unknowns. Returns the log of the sum, over the
// values, of the product of all the terms that depend on those unknowns.
double block_sum_out(BlockTables *self, const Sweep *sweep);

#endif
