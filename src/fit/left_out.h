// Names the levels whose rows a fit has left out, because no finite effect suits them.
#ifndef TGM_FIT_LEFT_OUT_H
#define TGM_FIT_LEFT_OUT_H

#include "runtime/laplace/laplace.h"
#include "src/compile/compile.h"

// Adds a warning if some fixed effect has no finite estimate. If the cause is not whole levels, but
// rows beyond some value of a covariate: an error, and false.
bool warn_of_infinite(Arena *arena, Messages *messages, const Compiled *compiled,
                      const Laplace *fit, TextList *warnings);

#endif
