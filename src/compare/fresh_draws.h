// Samples a model into memory, for a posterior that no run holds.
#ifndef TGM_COMPARE_FRESH_DRAWS_H
#define TGM_COMPARE_FRESH_DRAWS_H

#include "runtime/modes/posterior_sample.h"

typedef struct ChainLengths {
  size_t chains, warmup, draws, thin; // the last three for each chain
} ChainLengths;

typedef struct SeedAndThreads {
  uint64_t seed;
  size_t threads;
} SeedAndThreads;

// False if a chain found no start.
bool fresh_draws(Arena *arena, const Model *model, ChainLengths lengths, SeedAndThreads options,
                 PosteriorSample *posterior);

// The largest R-hat of any unknown.
double largest_rhat(Arena *arena, const PosteriorSample *posterior);

#endif
