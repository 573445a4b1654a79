// What the samplers that update one element at a time have in common.
#ifndef TGM_MCMC_GIBBS_SITEWISE_H
#define TGM_MCMC_GIBBS_SITEWISE_H

#include "runtime/dag/markov_blanket.h"
#include "runtime/mcmc/sampler.h"

// Where an element has lain, and how far it tends to move: learnt in warm-up.
typedef struct SiteScale {
  double centre, spread, jump;
} SiteScale;

// One element, about to be updated.
typedef struct Site {
  const Sweep *sweep;
  const MarkovBlanket *map;
  const Variable *variable;
  size_t element;
  double value;        // now
  double lower, upper; // of a discrete element
  SiteScale scale;
  double latest; // what the state holds
} Site;

// The element's log conditional density at `value`, up to a constant; -inf where it is undefined.
double site_density(Site *site, double value);

// A Sampler's `design`, `start` and `archive`, and its `update` given a rule that returns the new
// value.
const void *sitewise_design(Arena *arena, const ModelAnalysis *analysis,
                            const IndexList *variables);
void *sitewise_start(const void *design, const Sweep *sweep);
void sitewise_archive(void *sampler, Archive *archive);
void sitewise_update(void *sampler, const Sweep *sweep, double (*next_value)(Site *site));

// An obstacle to any of them, or NULL.
const char *sitewise_obstacle(const Variable *variable);

// The slice sampler's rule, on which the others fall back.
double slice_next_value(Site *site);

#endif
