// A log density: some of a model's terms, and the nodes that they need.
#ifndef TGM_DAG_TARGET_H
#define TGM_DAG_TARGET_H

#include "runtime/dag/analysis/ancestry.h"

typedef struct Target {
  const Model *model;
  IndexList terms;
  const Index *weight; // by node: how often it is a term
  const bool *live;    // by node: whether it is a term, or a term reads it
  Pattern consumers;   // by node: the live nodes that read it
} Target;

const Target *target_new(Arena *arena, const Model *model, const IndexList *terms);

// The same, with the `held` nodes cut loose from their inputs, as state_hold does in a state.
const Target *target_holding(Arena *arena, const Model *model, const IndexList *terms,
                             const NodeId *held, size_t held_count);

// The target's terms, less one occurrence of each of these.
IndexList target_terms_without(Arena *arena, const Target *target, const NodeId *terms,
                               size_t count);

// The live nodes that depend on `sources`, apart from those themselves, in the order of the DAG.
IndexList target_downstream(Arena *arena, const Target *target, const IndexList *sources);

#endif
