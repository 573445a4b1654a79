// The Langevin sampler for any program, for samplers that are built on it.
#ifndef TGM_BLOCK_LANGEVIN_H
#define TGM_BLOCK_LANGEVIN_H

#include "runtime/dag/program.h"
#include "runtime/sample/sampler.h"

extern const Sampler langevin_sampler;

// A design for langevin_sampler's `start`.
const void *langevin_design(Arena *arena, const Program *program);

#endif
