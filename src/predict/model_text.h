// What a model's text says of the quantities to predict, before it is compiled with new rows.
#ifndef TGM_PREDICT_MODEL_TEXT_H
#define TGM_PREDICT_MODEL_TEXT_H

#include "src/predict/posterior.h"

typedef struct ModelText ModelText;

const ModelText *model_text_new(Arena *arena, const Posterior *posterior);

// These names, and every name or column that their definitions lead to. It may hold too many, but
// never too few.
TextList names_read(const ModelText *text, TextList names);

// The same, but only through the data block: the columns that make these names' data.
TextList names_read_as_data(const ModelText *text, TextList names);

// Whether a name is, or is computed from, a sum or a mean of something random over the rows.
bool sums_over_rows(const ModelText *text, const Quantity *quantity);

#endif
