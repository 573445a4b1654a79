// Puts a response's values on the nodes of the model's graph.
#ifndef TGM_COMPARE_RESPONSE_NODES_H
#define TGM_COMPARE_RESPONSE_NODES_H

#include "src/compile/compile.h"

// By element of the quantity: a row of the data that holds it, or NO_INDEX.
const Index *quantity_rows(Arena *arena, const Compiled *compiled, const Quantity *quantity);

typedef struct GraphNodes {
  const Graph *graph; // NULL if there is none to lie on
  const Index *node;
} GraphNodes;

// By row: its node in that graph, or for NULL in the first that the rows look up.
GraphNodes row_nodes(Arena *arena, const Compiled *compiled, const Graph *graph);

// By element of the response, with NO_INDEX for one that has no row.
GraphNodes response_nodes(Arena *arena, const Compiled *compiled, const Quantity *response);

// Over the nodes whose value is not NaN, with a weight of 1 for each pair of neighbours.
double morans_i(const Pattern *adjacency, const double *values);

#endif
