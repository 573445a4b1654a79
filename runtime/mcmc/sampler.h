// What a sampler provides, and the registry that the planner asks in order.
#ifndef TGM_MCMC_SAMPLER_H
#define TGM_MCMC_SAMPLER_H

#include "runtime/mcmc/adapt/step_size.h"
#include "runtime/mcmc/chain.h"
#include "runtime/mcmc/model_analysis.h"
#include "runtime/mcmc/tuning.h"

// One move's view of one sweep of a chain.
typedef struct Sweep {
  State *state;
  gsl_rng *rng;
  Stage stage;
  Tally *tally;
} Sweep;

typedef struct Sampler {
  const char *name;
  bool requestable;
  bool joint;        // it takes all that it can of the variables that share terms, rather than one
  bool alone;        // no auxiliary step may move its variables
  bool once_a_sweep; // rather than in each of its rounds
  bool by_trajectories; // whose one step size must serve the whole posterior
  bool occasional;      // it may rightly leave the state alone for many sweeps
  bool covers;     // its auxiliary step goes where trajectories over the same variables diverge
  bool long_tails; // its posteriors have tails that warm-up seldom sees, so it asks for more rounds

  // A sampler either takes variables over, by the next functions, or adds auxiliary steps.

  // NULL if it can update the variable, or else why not.
  const char *(*cannot_sample)(const ModelAnalysis *analysis, const Variable *variable);
  // Why it is the right choice for these variables, or NULL to leave them to a later sampler.
  const char *(*prefers)(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);
  // What all chains share; NULL if it turns out that the sampler cannot take the variables.
  const void *(*prepare)(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);
  // In place of `prepare`, if the scheduler is to weigh its moves. Empty where that would be NULL.
  MoveList (*list_moves)(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);

  // Once every variable has a sampler: adds further steps, with their reasons, variables, and
  // setups or moves. They may not move the variables that are `reserved`.
  void (*add_auxiliary)(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                        StepList *steps);

  // One chain's tuning and scratch, given a state with a finite density.
  void *(*start)(const void *setup, const Sweep *sweep);
  // A move that leaves the target invariant once warm-up is over.
  void (*update)(void *sampler, const Sweep *sweep);
  // Saves, or loads into one that has just started, all that one update leaves for a later one.
  // NULL if that is nothing.
  void (*archive)(void *sampler, Archive *archive);
} Sampler;

size_t sampler_count(void);
const Sampler *sampler_at(size_t position);

// Adds the step, if it has a setup or moves, of each variable that is not reserved.
typedef Step StepFor(Arena *arena, const ModelAnalysis *analysis, Index variable,
                     const bool *reserved);
void add_auxiliary_by_variable(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                               StepFor *step_for, StepList *steps);

// Metropolis-Hastings: counts a proposal, and accepts it with probability min(1, exp(log_ratio)).
bool sweep_accepts(const Sweep *sweep, double log_ratio);
// That probability; 0 for a ratio that is not finite.
double acceptance_probability(double log_ratio);

#endif
