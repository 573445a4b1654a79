// Computes some elements of long nodes, such as a block of rows, without the rest of them.
#ifndef TGM_DAG_SLICE_H
#define TGM_DAG_SLICE_H

#include "runtime/dag/state.h"

typedef struct Slice Slice;

Slice *slice_new(Arena *arena, State *state, const NodeElement *wanted, size_t count);

// How many elements it computes for each reading, of the wanted nodes and of those before them.
size_t slice_size(const Slice *slice);

// out[i * step] = the i-th wanted element, at the state's present unknowns.
void slice_read(const Slice *slice, double *out, size_t step);

#endif
