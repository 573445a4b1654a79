// Tells which elements of a node are equal whatever the unknowns are.
#ifndef TGM_VALUES_FINGERPRINT_H
#define TGM_VALUES_FINGERPRINT_H

#include "runtime/dag/model.h"

// A hash of how each element is computed, from which constants and which unknowns.
const uint64_t *fingerprints(Arena *arena, const Model *model, NodeId node);

#endif
