// Which nodes are affine in some others, x, and with what coefficients. The planner, conjugacy,
// fits, prediction and the lint all use these rules, so every spelling of a sum is one to them all.
#ifndef TGM_DAG_ANALYSIS_LINEARITY_H
#define TGM_DAG_ANALYSIS_LINEARITY_H

#include "runtime/dag/state.h"

// Each is weaker than the one before. Coefficients may depend on anything but x.
typedef enum Linearity {
  LINEARITY_CONSTANT, // it does not depend on x
  LINEARITY_AFFINE,   // a + B x, where the pattern of B is fixed
  LINEARITY_SWITCHED, // a + B x, where a random subscript or an `ifelse` chooses the pattern
  LINEARITY_NONE,
} Linearity;

// A node's linearity, given that of its inputs in `by_node`. A leaf's is LINEARITY_CONSTANT.
Linearity node_linearity(const Node *node, const Linearity *by_node);

// By node. The sources are x, and are cut loose from their own inputs.
Linearity *linearity_in(Arena *arena, const Model *model, const IndexList *sources);

// The input that multiplies or divides input k; NO_NODE if the node is no product or quotient.
NodeId node_cofactor(const Node *node, size_t k);

// The constant weight, in a sum, of the e-th element that element i reads in input k.
double sum_weight(const Node *node, size_t k, size_t i, size_t e);

typedef struct Summand {
  NodeElement of;
  double weight;
} Summand;
typedef LIST(Summand) SummandList;

// Replaces the list by the weighted elements of its inputs that an element of a LINEARITY_AFFINE
// node adds up, constant ones included. The state may be NULL if every cofactor is a constant.
void element_summands(Arena *arena, const Model *model, State *state, const Linearity *by_node,
                      NodeElement of, SummandList *summands);

#endif
