// The inside of a Circuit, for the two files that make its gates and build them into nodes.
#ifndef TGM_MCMC_DISCRETE_CIRCUIT_GATES_H
#define TGM_MCMC_DISCRETE_CIRCUIT_GATES_H

#include "runtime/mcmc/discrete/circuit.h"

// What a gate does. From FIRST_MAP on, it is the elementwise function maps[operation - FIRST_MAP].
enum { OPERATION_CONSTANT, OPERATION_ELEMENT, OPERATION_SUM, FIRST_MAP };

// A constant's one operand has its value as the weight, and an element's has its node and position.
typedef struct GateRecord {
  Index operation;
  Index first, count; // of its operands
  Index level;        // the longest path to it from a constant or an element
  bool finite;        // whatever the unknowns are, but for overflow
  NodeId node;        // where the model has its value; NO_NODE until it is built
  Index element;
} GateRecord;

struct Circuit {
  Arena *arena;
  Model *model;
  const bool *finite; // as of a gate, by each node that the model had at first
  size_t first_nodes;
  LIST(GateRecord) gates;
  LIST(GateOperand) operands;
  LIST(Node) maps;
  Gate *table; // each gate plus one, by its hash: open addressing, and at most half full
  size_t capacity;
};

#endif
