// The part of a DAG that some of its elements depend on, as a small DAG of its own.
//
// First say what is needed, then build, then take nodes of the small model.
#ifndef TGM_PREDICT_SUBMODEL_H
#define TGM_PREDICT_SUBMODEL_H

#include "runtime/dag/model.h"

// The needed elements of one unknown: those whose values will be copied in, and those to be drawn.
typedef struct SubmodelUnknown {
  NodeId node;    // of the whole model
  Index variable; // NO_INDEX for a cut
  IndexList copied, drawn;
  NodeId copied_node, drawn_node; // NO_NODE for an empty list
} SubmodelUnknown;

typedef struct Submodel {
  Arena *arena;
  const Model *whole;
  const bool *const *is_drawn; // by variable and element of its unknown; NULL for none
  const bool *is_cut;          // by node: whether it is to become an unknown; or NULL
  struct SubmodelNode *nodes;
  Model *model;
  LIST(SubmodelUnknown) unknowns; // parents first
} Submodel;

Submodel *submodel_new(Arena *arena, const Model *whole, const bool *const *is_drawn);

// A node of length 1 serves any element, and NO_NODE is passed over.
void submodel_need(Submodel *submodel, NodeId node, Index element);
// What it takes to draw an element of a variable. Of a field's law, that is only its sd.
void submodel_need_law(Submodel *submodel, const Variable *variable, Index element);

void submodel_build(Submodel *submodel);

// These elements of a node, in order; or its only one.
NodeId submodel_take(Submodel *submodel, NodeId node, const IndexList *elements);
// A variable for these elements; a vector or a matrix stays whole. It can be replicated and, given
// an `unknown`, redrawn, but its value only has the right length.
Variable submodel_variable(Submodel *submodel, const Variable *variable, const IndexList *elements,
                           NodeId unknown);

// Whether some needed element depends on two drawn elements of this variable; or, with no variable,
// on two elements of cuts.
bool submodel_mixes(Submodel *submodel, const Variable *variable);
// After that: whether the arguments of a law, each of which may depend on one, differ in which.
bool submodel_law_mixes(const Submodel *submodel, const Variable *variable, Index element);

#endif
