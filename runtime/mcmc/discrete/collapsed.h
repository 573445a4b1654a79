// Moves the few smooth parameters of a block of discrete elements, with that block summed out.
#ifndef TGM_MCMC_DISCRETE_COLLAPSED_H
#define TGM_MCMC_DISCRETE_COLLAPSED_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/discrete/block_tables.h"

// Its sources are the continuous unknowns that share a term with these discrete variables, and its
// terms are their other ones. NULL if there are none, or they are too many or too costly to move.
const Subgraph *collapsed_parameters(Arena *arena, const ModelAnalysis *analysis,
                                     const IndexList *variables);

typedef struct Collapsed Collapsed;

Collapsed *collapsed_new(State *state, const Subgraph *parameters, const DiscreteBlock *block);

// Takes the place of block_filter, and leaves the tables filtered at the new parameters.
void collapsed_update(Collapsed *self, BlockTables *block, const Sweep *sweep);

void collapsed_archive(Collapsed *self, Archive *archive);

#endif
