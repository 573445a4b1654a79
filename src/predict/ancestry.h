// Questions about laws that only prediction asks.
#ifndef TGM_PREDICT_ANCESTRY_H
#define TGM_PREDICT_ANCESTRY_H

#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"

// The input of a concatenation that an element comes from.
static inline size_t concatenated_part(const Node *node, Index element) {
  return element_inputs(node, element).first;
}

#endif
