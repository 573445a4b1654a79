// Writes single elements of a subgraph's nodes out as gates, given the gates of its sources.
#ifndef TGM_MCMC_DISCRETE_TRANSCRIBER_H
#define TGM_MCMC_DISCRETE_TRANSCRIBER_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/discrete/circuit.h"

typedef LIST(GateOperand) GateOperandList;

typedef struct Transcriber {
  Arena *arena;
  const Subgraph *subgraph;
  Circuit *circuit;
  Gate *sources; // by coordinate; the caller may change them between elements
  // By passive node: where its values start in the circuit's model. NULL if that is the subgraph's.
  const NodeElement *passive;
  // An element read a function of whole arrays or had a subscript that is not constant, or the work
  // grew too great. The gates are then of no use.
  bool failed;
  size_t steps;
  GateOperandList stack; // of the sums that are under way
} Transcriber;

Gate transcribe(Transcriber *self, NodeElement element);

#endif
