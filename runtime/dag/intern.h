// Adds nodes as they are given, folding constants and sharing repeats: for the builders alone.
#ifndef TGM_DAG_INTERN_H
#define TGM_DAG_INTERN_H

#include "runtime/dag/model.h"

// Copies the arrays that `node` points to, if it is new.
NodeId intern_node(Model *model, Node node);

// An elementwise node; `node` gives its inputs and its `map`, and may say that it is positive.
NodeId intern_map(Model *model, Node node);

// A node that reads a field's parameters.
NodeId intern_field_node(Model *model, NodeKind kind, const Field *field, NodeId theta,
                         size_t length);

// The model's one table for `spec`, or NULL if `spec` is.
InterpolantTable *intern_table(Model *model, const InterpolantSpec *spec);

#endif
