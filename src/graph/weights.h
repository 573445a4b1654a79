// The weights of a graph's edges, where a model asks for them.
#ifndef TGM_GRAPH_WEIGHTS_H
#define TGM_GRAPH_WEIGHTS_H

#include "src/graph/edges.h"
#include "src/graph/neighbour_pairs.h"

// As add_pair. If weights are wanted, a pair with 0 are not neighbours. NaN stands for no number.
void add_weighted_pair(PairReader *reader, const char *from, const char *to, double weight,
                       size_t line);

// By entry of `pattern`, where `edges` are the reader's pairs. On failure: an error, and NULL.
const double *weights_of_pairs(const PairReader *reader, const EdgeList *edges,
                               const Pattern *pattern);

void refuse_unweighted(Inputs *inputs, const char *path);

#endif
