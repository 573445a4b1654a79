// Leaves observations out of the likelihood, for cross-validation.
#ifndef TGM_COMPILE_LOWER_WITHHELD_H
#define TGM_COMPILE_LOWER_WITHHELD_H

#include "src/compile/compiler.h"

// The data of `count` elements of a name, with NaN for those that are withheld. `elements` has
// their positions in the name, or is NULL for the first so many. NULL if `data` is.
const double *data_not_withheld(const Compiler *compiler, const Symbol *symbol, const double *data,
                                const Index *elements, size_t count);

bool is_withheld(const Compiler *compiler, const Symbol *symbol, size_t element);

#endif
