// Warns of new rows that lie where a field has no data.
#ifndef TGM_PREDICT_EXTRAPOLATION_H
#define TGM_PREDICT_EXTRAPOLATION_H

#include "src/predict/extension.h"

// For a variable of the extended model that has new nodes: sites far outside those of a process,
// and times past the ends of a walk, also in a product.
void warn_of_extrapolation(Arena *arena, Messages *messages, const Extension *extension,
                           Index variable);

#endif
