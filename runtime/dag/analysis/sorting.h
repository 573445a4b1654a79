// Values that the density reads only through `sort`, so that their order is no part of the
// posterior.
#ifndef TGM_DAG_ANALYSIS_SORTING_H
#define TGM_DAG_ANALYSIS_SORTING_H

#include "runtime/dag/model.h"

bool node_is_sort(const Node *node);
bool is_read_only_by_sort(Arena *arena, const Model *model, NodeId source);

#endif
