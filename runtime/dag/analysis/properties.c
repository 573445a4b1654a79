// The tables of properties. Its switches name every kind, so the compiler points out a new one.
#include "runtime/dag/analysis/properties.h"

#include "runtime/math/matrix_functions.h"

#define ARITHMETIC .divisible = true, .arithmetic = true, .keeps_whole = true
#define LOGICAL .divisible = true, .logical = true, .gives_whole = true

static const Properties functions[FN_COUNT + 1] = {
    [FN_ADD] = {ALGEBRA_SUM, ARITHMETIC},
    [FN_SUBTRACT] = {ALGEBRA_SUM, ARITHMETIC},
    [FN_MULTIPLY] = {ALGEBRA_PRODUCT, ARITHMETIC},
    [FN_DIVIDE] = {ALGEBRA_QUOTIENT, .divisible = true},
    [FN_IFELSE] = {ALGEBRA_SWITCH, .selector = 0, .divisible = true, .keeps_whole = true},
    [FN_STEP] = {.divisible = true, .gives_whole = true},
    [FN_EQUAL] = {LOGICAL},
    [FN_UNEQUAL] = {LOGICAL},
    [FN_LESS] = {LOGICAL},
    [FN_AT_MOST] = {LOGICAL},
    [FN_GREATER] = {LOGICAL},
    [FN_AT_LEAST] = {LOGICAL},
    [FN_AND] = {LOGICAL},
    [FN_OR] = {LOGICAL},
    [FN_NOT] = {LOGICAL},
    [FN_COUNT] = {.divisible = true},
};

const Properties *function_properties(Function function) {
  return &functions[functions[function].divisible ? function : FN_COUNT];
}

const Properties *node_properties(const Node *node) {
  static const Properties leaf = {.divisible = true}, opaque = {0};
  static const Properties copy = {ALGEBRA_SUM, .divisible = true, .rearranges = true,
                                  .keeps_whole = true};
  static const Properties select = {ALGEBRA_SWITCH, .selector = 1, .divisible = true,
                                    .keeps_whole = true};
  static const Properties matrix = {ALGEBRA_SUM, .divisible = true};
  switch (node->kind) {
  case NODE_CONSTANT:
  case NODE_UNKNOWN:
    return &leaf;
  case NODE_MAP:
    return function_properties(node->map.function);
  case NODE_GATHER:
  case NODE_CONCAT:
    return &copy;
  case NODE_SELECT:
    return &select;
  case NODE_LINEAR:
    return &matrix;
  case NODE_ARRAY_FUNCTION:
  case NODE_COEFFICIENTS:
  case NODE_LOG_DET:
  case NODE_LOG_SD:
  case NODE_ENERGY:
    break;
  }
  return &opaque;
}

const Field *node_field(const Node *node) {
  return node_properties(node)->divisible || node->kind == NODE_ARRAY_FUNCTION ? NULL : node->field;
}

NodeId node_inverted(const Model *model, NodeId id) {
  const Node *node = model_node(model, id);
  return node->kind == NODE_ARRAY_FUNCTION && node->block.function == &matrix_inverse
             ? node->inputs[0]
             : NO_NODE;
}

bool node_is_elementwise_in(const Node *node, size_t k) {
  return node->kind == NODE_MAP || (node->kind == NODE_SELECT && k == 1);
}

bool node_jumps_in(const Node *node, size_t k) {
  return node->kind == NODE_MAP ? node->map.jumps >> k & 1 : node->kind == NODE_SELECT && k == 1;
}
