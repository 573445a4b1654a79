// Makes built-ins of a model's `extern` declarations.
#ifndef TGM_BUILTINS_EXTERNS_H
#define TGM_BUILTINS_EXTERNS_H

#include "src/builtins/builtin.h"
#include "src/syntax/tree.h"

// Adds the declaration to `bound`, which holds the earlier ones. On failure: errors.
void extern_bind(Inputs *inputs, const Extern *declaration, BuiltinList *bound);

#endif
