// A second move for a copula's parameters, which the planner adds to the samplers that it chose.
#ifndef TGM_SAMPLE_INTERWEAVE_H
#define TGM_SAMPLE_INTERWEAVE_H

#include "runtime/sample/sampler.h"

extern const Sampler interweave_sampler;

// The variables that it would move; none if it cannot serve this copula.
IndexList interweave_parameters(Arena *arena, const Survey *survey, const Variable *copula);

const void *interweave_design(Arena *arena, const Survey *survey, const Variable *copula,
                              const IndexList *parameters);

#endif
