// Draws a tgmrf for a model that has new rows, whose margins may differ from their nodes'.
#ifndef TGM_COMPILE_LOWER_ROW_MARGINS_H
#define TGM_COMPILE_LOWER_ROW_MARGINS_H

#include "src/compile/compiler.h"

// As lower_whole. If some margin differs, the value is by row: each has its node's normal score,
// through its own margin.
const Value *lower_with_row_margins(Compiler *compiler, Symbol *symbol, const Value *law);

#endif
