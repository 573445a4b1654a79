// Adds deterministic nodes to a model.
//
// A node whose inputs are constants comes back as a constant, a repeated node is shared, and
// equivalent spellings are rewritten to one cheap and stable form. Arrays are copied. Lengths are
// at least 1, and the caller has checked that they agree.
#ifndef TGM_DAG_BUILD_H
#define TGM_DAG_BUILD_H

#include "runtime/dag/model.h"

Model *model_new(Arena *arena);

NodeId build_constant(Model *model, const double *values, size_t length);
NodeId build_number(Model *model, double value);

// The arguments have one length, or length 1.
NodeId build_function(Model *model, Function function, const NodeId *arguments);
NodeId build_unary(Model *model, Function function, NodeId x);
NodeId build_binary(Model *model, Function function, NodeId x, NodeId y);

// Positions count from 0. A selected position that is out of range gives NaN.
NodeId build_gather(Model *model, NodeId x, const Index *index, size_t length);
NodeId build_select(Model *model, NodeId x, NodeId positions);
NodeId build_concat(Model *model, const NodeId *parts, size_t count);

NodeId build_linear(Model *model, const Sparse *matrix, NodeId x);
// out_g = the sum of the x_i with group[i] == g. With no `group`, the sum of all.
NodeId build_sums(Model *model, NodeId x, const Index *group, size_t group_count);

NodeId build_block(Model *model, const ArrayFunction *function, size_t order, const NodeId *inputs,
                   size_t input_count, size_t length);

// The log of each node's marginal sd under a structure; `theta` as in Law.
NodeId build_log_sd(Model *model, const Field *field, NodeId theta);

#endif
