// Draws a tgmrf for a model that has new rows, whose margins may differ from their nodes'.
#ifndef TGM_COMPILE_ROW_MARGINS_H
#define TGM_COMPILE_ROW_MARGINS_H

#include "src/compile/compiler.h"

// As draw_whole. If some margin differs, the value is by row: each has its node's normal score,
// through its own margin.
const Value *draw_with_row_margins(Compiler *compiler, Symbol *symbol, const Value *law);

#endif
