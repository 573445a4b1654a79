// Lays a draw of a model out as a data file: the input's columns, and the simulated ones.
#ifndef TGM_PREDICT_DATA_SET_H
#define TGM_PREDICT_DATA_SET_H

#include "runtime/dag/state.h"
#include "src/compile/compile.h"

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
