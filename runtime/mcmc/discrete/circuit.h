// Arithmetic on single numbers, in which equal expressions are one and constants are folded, and
// which is then built into a model as nodes over arrays. So what many rows share is computed once.
#ifndef TGM_MCMC_DISCRETE_CIRCUIT_H
#define TGM_MCMC_DISCRETE_CIRCUIT_H

#include "runtime/dag/model.h"

typedef struct Circuit Circuit;

// One expression of a circuit. Its operands have smaller numbers than it has.
typedef Index Gate;

typedef struct GateOperand {
  Gate gate;
  double weight;
} GateOperand;

// The circuit lives in `arena`, and the nodes that it builds in the model's own.
Circuit *circuit_new(Arena *arena, Model *model);

Gate gate_constant(Circuit *circuit, double value);
// An element of one of the model's nodes.
Gate gate_element(Circuit *circuit, NodeElement element);
// What the elementwise node `like` computes, of these arguments.
Gate gate_map(Circuit *circuit, const Node *like, const Gate *arguments);
// A weighted sum. The operands are overwritten.
Gate gate_sum(Circuit *circuit, GateOperand *operands, size_t count);

// Its value if it is a constant, and otherwise NULL. The pointer lasts until the next new gate.
const double *gate_value(const Circuit *circuit, Gate gate);

// A node with the value of each distinct one of these gates: that of gates[i] is at places[i].
NodeId circuit_build(Circuit *circuit, const Gate *gates, size_t count, Index *places);

#endif
