// Draws from a posterior, held in memory as values of the unknowns.
#ifndef TGM_MODES_POSTERIOR_SAMPLE_H
#define TGM_MODES_POSTERIOR_SAMPLE_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/model_analysis.h"

typedef struct PosteriorSample {
  const ModelAnalysis *analysis;
  IndexList variables;   // the unobserved ones that are not simply predicted
  const Subgraph *joint; // of their unknowns
  bool has_atoms;        // one of them is discrete, or has a mass at zero
  size_t chains, length;
  double *points; // the chains end to end, for the caller to fill
} PosteriorSample;

PosteriorSample posterior_new(Arena *arena, const ModelAnalysis *analysis, size_t chains,
                              size_t length);

static inline double *posterior_point(const PosteriorSample *posterior, size_t draw) {
  return posterior->points + draw * posterior->joint->dimension;
}

#endif
