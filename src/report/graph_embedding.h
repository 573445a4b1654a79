// Places a graph's nodes in the plane, so that distances there follow those along its edges.
#ifndef TGM_REPORT_GRAPH_EMBEDDING_H
#define TGM_REPORT_GRAPH_EMBEDDING_H

#include "runtime/math/sparse.h"

// x and y in turn. Neighbours are about 1 apart, and components lie side by side.
const double *embed_graph(Arena *arena, const Pattern *graph);

#endif
