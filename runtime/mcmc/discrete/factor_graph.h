// Which elements of discrete unknowns meet in the terms of a density.
#ifndef TGM_MCMC_DISCRETE_FACTOR_GRAPH_H
#define TGM_MCMC_DISCRETE_FACTOR_GRAPH_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/model_analysis.h"

enum { MOST_COLOURS = 64 }; // the bits of a mask

typedef struct DiscreteElement {
  NodeId unknown;
  Index position;
  double lower, upper; // as far as they are constant
} DiscreteElement;

DiscreteElement discrete_element(const Model *model, NodeElement of_unknown);

typedef struct BlockMember {
  DiscreteElement own;
  DiscreteElement partner; // which moves so as to keep their sum; its unknown may be NO_NODE
  Index size;              // if it has more values than this, it takes a random window of so many
} BlockMember;
typedef LIST(BlockMember) BlockMemberList;

// Every element of these unknowns, in order, with as many values as its bounds allow. One that has
// over `most_listed` takes a window of `window` of them.
BlockMemberList block_members(Arena *arena, const Model *model, const IndexList *unknowns,
                              double most_listed, Index window);

typedef struct FactorGraph {
  const Subgraph *subgraph;
  const BlockMember *elements;
  Pattern scopes;     // by element of each term in turn: the elements that it reads
  Pattern neighbours; // the elements that meet in a scope
  IndexList order;    // of elimination
  Index *colour;      // by element
  size_t colour_count;
  size_t sizes[MOST_COLOURS], counts[MOST_COLOURS]; // by colour: most values, and members
} FactorGraph;

// The members are elements of these unknowns. False if too many of them meet.
bool factor_graph_find(Arena *arena, const Target *target, const IndexList *unknowns,
                       const BlockMemberList *members, FactorGraph *graph);

#endif
