// A target as a function of some nodes, laid end to end as one vector, with its gradient.
#ifndef TGM_DAG_SUBGRAPH_H
#define TGM_DAG_SUBGRAPH_H

#include "runtime/dag/state.h"
#include "runtime/dag/target.h"

// The sources are usually unknowns. Any other node is cut loose from its inputs while it is one.
typedef struct Subgraph {
  const Target *target;
  IndexList sources;
  size_t dimension;
  IndexList nodes;     // what depends on the sources
  IndexList passive;   // what those nodes read besides, other than constants
  IndexList terms;     // among the sources and the nodes
  const Index *offset; // by node: where its adjoint lies, or NO_INDEX. The sources come first.
  size_t adjoint_size;
} Subgraph;

const Subgraph *subgraph_new(Arena *arena, const Target *target, const IndexList *sources);

// Evaluates and differentiates a subgraph in one state.
typedef struct Tape Tape;

Tape *tape_new(const Subgraph *subgraph, State *state);
void tape_read(Tape *tape, double *x);
void tape_write(Tape *tape, const double *x);
// Whether anything else has edited the state since this tape last evaluated it.
bool tape_disturbed(const Tape *tape);
void tape_archive(Tape *tape, Archive *archive); // for a caller of tape_disturbed

// The sum of the terms that depend on the sources.
double tape_value(Tape *tape);
// The same, and its gradient, which is left unset if the value is not finite.
double tape_gradient(Tape *tape, double *gradient);

// For a target of one term: its sum, after which tape_pull_back gives the gradient of any weighted
// sum of its elements, until the state is edited. A tape serves this or tape_gradient, not both.
double tape_record(Tape *tape);
void tape_pull_back(Tape *tape, const double *weights, double *gradient);

#endif
