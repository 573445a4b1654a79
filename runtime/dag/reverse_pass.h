// The chain rule over a program's nodes, laid out once as a list of loops over one state's arrays.
#ifndef TGM_DAG_REVERSE_PASS_H
#define TGM_DAG_REVERSE_PASS_H

#include "runtime/dag/subgraph.h"

typedef struct ReversePass ReversePass;

// The program has been evaluated in this state. If `weighted`, it has one term, and each run is
// given a weight for each of that term's elements.
ReversePass *reverse_pass_new(const Subgraph *subgraph, State *state, bool weighted);

// After a taped forward pass: the gradient of the terms' sum. `weights` is NULL unless weighted.
void reverse_pass_run(const ReversePass *pass, const double *weights, double *gradient);

#endif
