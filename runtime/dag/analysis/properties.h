// What the analyses need to know of each kind of node and each elementwise function. A property
// that is left unset only loses an optimisation.
#ifndef TGM_DAG_ANALYSIS_PROPERTIES_H
#define TGM_DAG_ANALYSIS_PROPERTIES_H

#include "runtime/dag/model.h"

typedef enum Algebra {
  ALGEBRA_NONE,
  ALGEBRA_SUM,      // of elements of its inputs, with constant weights
  ALGEBRA_PRODUCT,  // of its two inputs
  ALGEBRA_QUOTIENT, // the first over the second
  ALGEBRA_SWITCH,   // an element of another input, chosen by the input `selector`
} Algebra;

typedef struct Properties {
  Algebra algebra;
  unsigned char selector;
  bool divisible;   // some elements can be computed without the rest
  bool rearranges;  // each element is a copy of a fixed element of an input
  bool arithmetic;  // +, - or *, which the evaluator does itself, with no kernel or tape
  bool logical;     // a comparison or a connective
  bool keeps_whole; // whole numbers in give whole numbers out
  bool gives_whole; // whatever goes in
} Properties;

const Properties *function_properties(Function function); // FN_COUNT is a distribution's kernel
const Properties *node_properties(const Node *node);

static inline bool node_is_leaf(const Node *node) {
  return node->kind == NODE_CONSTANT || node->kind == NODE_UNKNOWN;
}

// The function of a NODE_MAP, and FN_COUNT for any other node.
static inline Function node_function(const Node *node) {
  return node->kind == NODE_MAP ? node->map.function : FN_COUNT;
}

// The field that a node computes with, or NULL.
const Field *node_field(const Node *node);

// The matrix whose inverse a node is, or NO_NODE.
NodeId node_inverted(const Model *model, NodeId id);

// Whether element i reads just element i of input k, or its only one.
bool node_is_elementwise_in(const Node *node, size_t k);
bool node_jumps_in(const Node *node, size_t k);

#endif
