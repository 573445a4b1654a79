// Tests each factor of a fit as a whole: whether its levels differ at all.
#ifndef TGM_FIT_FACTORS_H
#define TGM_FIT_FACTORS_H

#include "src/compile/compile.h"
#include "src/store/stored_fit.h"

// A factor is a term of a design, or the column that subscripts a vector of fixed effects.
FactorTests factor_tests(Arena *arena, const Compiled *compiled, const Laplace *fit);

#endif
