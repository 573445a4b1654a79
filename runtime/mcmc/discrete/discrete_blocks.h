// Sorts the elements of discrete unknowns into blocks that can each be drawn jointly.
//
// The elements are coloured so that no element of a term reads two of one colour. One pass over the
// DAG, with every member of a colour moved to its k-th other value, then fills one entry of every
// factor's table. A block is as many colours as can afford a pass for each of their joint values.
#ifndef TGM_MCMC_DISCRETE_DISCRETE_BLOCKS_H
#define TGM_MCMC_DISCRETE_DISCRETE_BLOCKS_H

#include "runtime/mcmc/discrete/elimination.h"
#include "runtime/mcmc/discrete/factor_graph.h"

typedef struct BlockColour {
  IndexList members, unknowns;
  size_t size; // the most values that a member has
} BlockColour;

// Each of these elements of a term adds to the factor of the same place in `factors`.
typedef struct TermReading {
  NodeId term;
  IndexList elements, factors;
} TermReading;

// The factors on one member from each of some colours. At the j-th joint value of those colours,
// with the first changing fastest, factor f has the entry offset + j * count + f.
typedef struct FactorGroup {
  unsigned colours; // bit c: the block's colour c
  size_t offset, count;
  LIST(TermReading) readings;
} FactorGroup;

typedef struct DiscreteBlock {
  BlockMemberList members; // the elimination's variables
  size_t colour_count;
  BlockColour colours[ELIMINATION_MOST_AXES];
  LIST(FactorGroup) groups;
  FactorGroup unread; // of the only block: one factor of the terms' elements that read no member
  Elimination elimination;
  const struct BlockBatch *batch; // makes all the passes at once; or NULL
} DiscreteBlock;

typedef struct DiscreteBlocks {
  const Target *target;
  LIST(DiscreteBlock) blocks;
  size_t member_count, colour_count; // of them all
} DiscreteBlocks;

// The members are elements of these unknowns. NULL if too many of them meet.
const DiscreteBlocks *discrete_blocks_new(Arena *arena, const Target *target,
                                          const IndexList *unknowns,
                                          const BlockMemberList *members);

#endif
