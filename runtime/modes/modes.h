// Looks for a posterior's modes before sampling, starts chains in those that matter, and lets them
// jump between. docs/internals/modes.md gives the method.
#ifndef TGM_MODES_MODES_H
#define TGM_MODES_MODES_H

#include "runtime/mcmc/chain.h"
#include "runtime/modes/fitted_proposal.h"

// The features that tell modes apart are the values of the short unknowns, and the log density.
typedef struct Region {
  double *mean, *sd; // by feature
} Region;

typedef struct PosteriorMode {
  PosteriorSample draws; // of the pilot chain that found it
  Region region;
  double log_likelihood;         // the mean over those draws
  LIST(const double *) arrivals; // where other pilots came into it
  size_t hits;                   // how many pilots did

  // The rest is set only if the search found something to set it against.
  bool weighed;
  const FittedProposalDesign *proposal; // NULL if none could be fitted
  double proposal_work;                 // of drawing from it, or of finding its density
  double log_mass, log_mass_error;
  double share; // of the mass of all that were found
} PosteriorMode;

typedef struct Modes {
  const Plan *plan;
  LIST(NodeElement) features;
  IndexList unordered; // the features that are read only by sort, which are taken in rising order
  LIST(PosteriorMode) found; // heaviest first
  size_t kept;               // the first so many are not negligible,
  size_t major;              // and chains start in the first so many
  size_t starts;             // that were tried
  bool abandoned;
  bool unfinished; // major modes were still turning up when the budget ran out
} Modes;

typedef struct ModeSearchOptions {
  uint64_t seed; // the result depends on these two and the plan alone
  size_t warmup; // of each chain, which sets the budget
  // Or NULL. It is told often what share of the budget is spent, and returns false to abandon.
  bool (*watch)(void *context, double share);
  void *context;
} ModeSearchOptions;

// Finds none if nothing is sampled, if warm-up is too short to pay for one pilot chain, if no
// start has a finite density, or if it is abandoned.
const Modes *find_modes(Arena *arena, const Plan *plan, const ModeSearchOptions *options);

// The plan, with a step that jumps between modes if there are several to jump between.
const Plan *plan_with_jumps(Arena *arena, const Modes *modes);

// The mode in which the chain with this id starts.
static inline size_t mode_of_chain(size_t major, uint64_t id) {
  return (size_t)((id + major - 1) % major);
}

// Starts a chain in its mode. False if none was found.
bool chain_start_in_mode(Chain *chain, uint64_t id, const Modes *modes);

#endif
