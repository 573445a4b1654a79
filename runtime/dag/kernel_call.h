// A node's kernel, bound once to the arrays that it reads and writes in one state.
#ifndef TGM_DAG_KERNEL_CALL_H
#define TGM_DAG_KERNEL_CALL_H

#include "runtime/dag/slot.h"

typedef struct KernelCall KernelCall;

// The node and its inputs have their storage.
KernelCall *kernel_call_new(State *state, NodeId id);
void kernel_call_run(KernelCall *call, size_t first, size_t count, bool taped);

#endif
