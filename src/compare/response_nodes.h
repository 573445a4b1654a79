// Puts a response's values on the nodes of the model's graph.
#ifndef TGM_COMPARE_RESPONSE_NODES_H
#define TGM_COMPARE_RESPONSE_NODES_H

#include "src/compile/compile.h"

// By element of the quantity: a row of the data that holds it, or NO_INDEX.
const Index *quantity_rows(Arena *arena, const Compiled *compiled, const Quantity *quantity);

typedef struct ResponseNodes {
  const Graph *graph; // NULL if the response lies on none
  const Index *node;  // by element of the response, or NO_INDEX
} ResponseNodes;

ResponseNodes response_nodes(Arena *arena, const Compiled *compiled, const Quantity *response);

// Over the nodes whose value is not NaN, with a weight of 1 for each pair of neighbours.
double morans_i(const Pattern *adjacency, const double *values);

#endif
