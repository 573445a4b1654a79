// Seeds GSL's Mersenne Twister, one stream for each chain.
#include "runtime/base/random.h"

#include <gsl/gsl_randist.h>

// SplitMix64's finaliser: neighbouring seeds give unrelated words.
static uint64_t scramble(uint64_t word) {
  word += 0x9e3779b97f4a7c15U;
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9U;
  word = (word ^ (word >> 27)) * 0x94d049bb133111ebU;
  return word ^ (word >> 31);
}

gsl_rng *random_new(Arena *arena, uint64_t seed, uint64_t stream) {
  gsl_rng *rng = NEW(arena, gsl_rng, 1);
  rng->type = gsl_rng_mt19937;
  rng->state = arena_alloc(arena, 1, rng->type->size);
  // The generator takes 32 bits. An odd multiplier keeps the streams of one seed distinct.
  gsl_rng_set(rng, (uint32_t)(scramble(seed) + stream * 0x9e3779b1U));
  return rng;
}

static const char mirrored[] = "mirrored";

gsl_rng *random_mirrored(Arena *arena, uint64_t seed, uint64_t stream) {
  gsl_rng *rng = random_new(arena, seed, stream);
  gsl_rng_type *type = COPY(arena, gsl_rng_type, rng->type, 1);
  type->name = mirrored;
  rng->type = type;
  return rng;
}

double random_uniform(gsl_rng *rng) {
  return gsl_rng_uniform_pos(rng);
}

double random_normal(gsl_rng *rng) {
  return gsl_ran_gaussian_ziggurat(rng, rng->type->name == mirrored ? -1 : 1);
}
