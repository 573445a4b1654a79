// Which elements one element of a submodel reads.
#ifndef TGM_PREDICT_READS_H
#define TGM_PREDICT_READS_H

#include "src/predict/submodel.h"

// Successive elements of a node.
typedef struct Read {
  NodeId node;
  size_t first, count;
} Read;
typedef LIST(Read) ReadList;

// Replaces the list. A cut reads nothing, and an element that is drawn reads its law's arguments.
void find_reads(const Submodel *submodel, const Node *node, Index element, ReadList *reads);
// Adds to the list, at most LAW_INPUT_COUNT + 2.
void law_reads(const Submodel *submodel, const Variable *variable, Index element, ReadList *reads);

bool node_is_cut(const Submodel *submodel, const Node *node);
// Such a node is computed whole, from the whole of its inputs, or not at all.
bool node_is_indivisible(const Submodel *submodel, const Node *node);
bool element_is_drawn(const Submodel *submodel, const Node *node, Index element);
// Whether it is categorical, with weights of their own for each element.
bool weights_vary(const Submodel *submodel, const Law *law);

#endif
