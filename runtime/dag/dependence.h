// Which elements depend on which: the sparsity of first and second derivatives.
#ifndef TGM_DAG_DEPENDENCE_H
#define TGM_DAG_DEPENDENCE_H

#include "runtime/dag/subgraph.h"

// By node, for the subgraph's sources and those of its nodes that are `wanted` (all, if NULL): row
// i lists the coordinates that element i depends on. NULL if that is too dense to be worth having.
const Pattern *subgraph_dependence(Arena *arena, const Subgraph *subgraph, const bool *wanted);

// The pairs of coordinates that meet in a term, and the diagonal. False if that is too dense.
bool subgraph_interactions(Arena *arena, const Subgraph *subgraph, Pattern *interactions);

#endif
