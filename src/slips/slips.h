// Warns, before any sampling, of models that are legal but seldom what their author meant.
#ifndef TGM_SLIPS_SLIPS_H
#define TGM_SLIPS_SLIPS_H

#include "src/compile/compile.h"

// Takes time in proportion to the size of the DAG.
void warn_of_slips(Arena *arena, Messages *messages, const Compiled *compiled);

// The one among them that concerns a model whose priors are ignored.
void warn_of_offsets(Arena *arena, Messages *messages, const Compiled *compiled);

#endif
