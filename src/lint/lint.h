// Warns, before any sampling, of models that are legal but seldom what their author meant.
#ifndef TGM_LINT_LINT_H
#define TGM_LINT_LINT_H

#include "runtime/laplace/laplace.h"
#include "src/compile/compile.h"

// Takes time in proportion to the size of the DAG.
void lint_model(Arena *arena, Messages *messages, const Compiled *compiled);

// Those that concern a fit, which ignores priors and does not estimate what is `held`.
void lint_fit(Arena *arena, Messages *messages, const Compiled *compiled, const ElementList *held);

#endif
