// Seeded random streams, as GSL generators.
#ifndef TGM_BASE_RANDOM_H
#define TGM_BASE_RANDOM_H

#include "runtime/base/arena.h"

#include <gsl/gsl_rng.h>
#include <stdint.h>

// Stream number `stream` of `seed`. It depends on nothing else.
gsl_rng *random_new(Arena *arena, uint64_t seed, uint64_t stream);

// The same stream, but random_normal changes the sign of each draw. The two make antithetic pairs.
gsl_rng *random_mirrored(Arena *arena, uint64_t seed, uint64_t stream);

double random_uniform(gsl_rng *rng); // on the open interval (0, 1)
double random_normal(gsl_rng *rng);

#endif
