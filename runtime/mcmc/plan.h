// Chooses a sampler for every unobserved variable, from the structure of the DAG.
#ifndef TGM_MCMC_PLAN_H
#define TGM_MCMC_PLAN_H

#include "runtime/dag/state.h"

// The user's wish for the variables with this name, or for all of them.
typedef struct SamplerRequest {
  const char *variable; // NULL for all; "phi" also names "phi.spatial"
  const char *sampler;
} SamplerRequest;

// A request that could not be met. The variable then has the planner's own choice.
typedef struct Refusal {
  size_t request;
  Index variable;
  const char *reason;
} Refusal;

// One Markov kernel. Most steps are a single move, made once in each round.
typedef struct Move {
  const struct Sampler *sampler; // whose start, update and archive it uses
  const void *setup;             // NULL if it shares the tuning of the move before it
  // The runs in a round, between which the scheduler chooses. With a least of 0 it is an
  // alternative: while it runs, required moves may go down to their own least, and not otherwise.
  double least, most;
  double unseen_work; // done outside the DAG, for each unit that state_work counts
  // Above 0 for an optional move, whose work the scheduler multiplies by this. Another move goes
  // where an optional one fails, so its failures are not held against the run.
  double handicap;
  const struct Noncentring *noncentring; // the form of the model that it works on, or NULL
  Index step;
} Move;
typedef LIST(Move) MoveList;

// Variables that one sampler updates.
typedef struct Step {
  const struct Sampler *sampler;
  const char *sampler_name;
  const char *reason;
  IndexList variables;
  const void *setup; // what the sampler worked out in advance, shared by all chains
  MoveList moves;    // in place of a setup
  Index serves;      // the step that took its first variable: itself, unless it is auxiliary
  bool covered;      // an auxiliary step makes up for its divergences
} Step;
typedef LIST(Step) StepList;

typedef struct Plan {
  const struct ModelAnalysis *analysis;
  const Model *model;
  StepList steps;
  MoveList moves; // of all the steps, in order
  LIST(Refusal) refusals;
  size_t warmup, draws;             // the defaults for this model, per chain
  size_t least_rounds, most_rounds; // of updates in a sweep, between which warm-up chooses
  // By variable: whether no observation depends on it, so that it is drawn given its parents.
  const bool *predictive;
  const struct Target *target; // the density of the rest,
  IndexList unknowns;          // and their unknowns
} Plan;

// The whole density of what is not predictive, constants included.
double plan_log_density(const Plan *plan, State *state);

// The samplers that may be requested by name.
size_t plan_sampler_count(void);
const char *plan_sampler_name(size_t position);
// `hmc` is a second name for `langevin`. Any other name is returned as it is.
const char *plan_canonical_name(const char *name);

const Plan *plan_new(Arena *arena, const Model *model, const SamplerRequest *requests,
                     size_t request_count);
// A copy with one more step, which gives its sampler, reason, variables and setup. Its move is the
// first of every round.
const Plan *plan_with_step(Arena *arena, const Plan *plan, Step step);

#endif
