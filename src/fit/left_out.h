// Names the levels whose rows a fit has left out, because no finite effect suits them.
#ifndef TGM_FIT_LEFT_OUT_H
#define TGM_FIT_LEFT_OUT_H

#include "runtime/laplace/laplace.h"
#include "src/compile/compile.h"

// The warning, for a fit that left rows out. If they are not those of whole levels, but lie
// beyond some value of a covariate: an error, and NULL.
const char *left_out_warning(Arena *arena, Messages *messages, const Compiled *compiled,
                             const Laplace *fit);

#endif
