// All the passes that fill a block's tables, as one model whose nodes span them. A short recurrence
// is compiled a step at a time, so a pass over its own nodes does little but call them.
#ifndef TGM_MCMC_DISCRETE_BLOCK_BATCH_H
#define TGM_MCMC_DISCRETE_BLOCK_BATCH_H

#include "runtime/mcmc/discrete/discrete_blocks.h"

// Its one unknown has the current values of the `copied` nodes, end to end. After those, colour by
// colour and shift by shift, each member has its shifted value and its partner's.
typedef struct BlockBatch {
  const Model *model;
  IndexList copied; // of the block's own model
  NodeId inputs, entries;
  size_t count;        // of the groups' entries; the unread factor's follows them
  const Index *places; // of each, in `entries`
} BlockBatch;

// `subgraph` is that of all the blocks' unknowns. NULL if its nodes are long enough as they are, or
// cannot be written out.
const BlockBatch *block_batch_new(Arena *arena, const Subgraph *subgraph,
                                  const DiscreteBlock *block);

#endif
