// Which quantities of a model are its outcomes: what a simulation writes, and what is predicted.
#ifndef TGM_PREDICT_OUTCOMES_H
#define TGM_PREDICT_OUTCOMES_H

#include "src/compile/compile.h"

// By quantity: whether it is random and has no random child. Series that feed each other are not
// each other's children.
bool *childless_quantities(Arena *arena, const Compiled *compiled);

// Those, and whatever else a column of the input would observe, since its old values would not go
// with the new ones.
bool *simulated_quantities(Arena *arena, const Compiled *compiled);

// Whether every unknown in it is drawn, as the `simulated` quantities depend on it.
const bool *settled_quantities(Arena *arena, const Compiled *compiled, const bool *simulated);

#endif
