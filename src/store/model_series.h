// The series that stand for a model's quantities and variables. They have no columns yet.
#ifndef TGM_STORE_MODEL_SERIES_H
#define TGM_STORE_MODEL_SERIES_H

#include "src/store/draw_layout.h"

// Its `count` is left to the caller.
Series quantity_series(const Quantity *quantity, SeriesRole role);
// Of a variable's first `count` values.
Series variable_series(Arena *arena, const Compiled *compiled, const Variable *variable,
                       SeriesRole role, size_t count);

// An observed variable's log likelihood: of each observation, or of the whole if they are tied.
size_t log_lik_length(const Model *model, const Variable *variable);
Series log_lik_series(Arena *arena, const Compiled *compiled, const Variable *variable);

#endif
