// How well chains have mixed: R-hat, and the effective sample size by Geyer's initial monotone
// sequence, as Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) combine them over chains.
#ifndef TGM_STATS_MIXING_H
#define TGM_STATS_MIXING_H

#include "runtime/base/arena.h"

typedef struct Mixing Mixing;

Mixing *mixing_new(Arena *arena, size_t chains, size_t length);

// `draws` holds the chains end to end; splitting them is the caller's business. Each result is NaN
// if the draws are all equal, or too few.
double mixing_rhat(Mixing *mixing, const double *draws);
double mixing_effective_size(Mixing *mixing, const double *draws);

#endif
