// Lays a draw of a model out as a data file: the input's columns, and the simulated ones.
#ifndef TGM_PREDICT_DATA_SET_H
#define TGM_PREDICT_DATA_SET_H

#include "runtime/dag/state.h"
#include "src/compile/compile.h"

// By quantity: whether it is random and has no random child. Series that feed each other are not
// each other's children.
bool *childless_quantities(Arena *arena, const Compiled *compiled);

// Those, and whatever else a column of the input would observe, since its old values would not go
// with the new ones.
bool *simulated_quantities(Arena *arena, const Compiled *compiled);

typedef struct DataSet DataSet;

// Warns of what `tgmc run` would not read back as it was drawn. If nothing can be written: an
// error, and NULL.
const DataSet *data_set_new(Arena *arena, Messages *messages, const Compiled *compiled,
                            const bool *simulated);
void data_set_write(const DataSet *set, State *state, FILE *stream);

// `parameter,value`, for each quantity that the draw settled.
void write_true_values(Arena *arena, const Compiled *compiled, const bool *simulated, State *state,
                       FILE *stream);

#endif
