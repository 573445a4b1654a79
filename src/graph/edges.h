// Undirected graphs from lists of pairs.
#ifndef TGM_GRAPH_EDGES_H
#define TGM_GRAPH_EDGES_H

#include "runtime/math/sparse.h"

typedef struct Edge {
  Index from, to;
} Edge;
typedef LIST(Edge) EdgeList;

// Each pair becomes mutual. Repeats and self-loops are dropped.
Pattern edges_pattern(Arena *arena, size_t node_count, const EdgeList *edges);

#endif
