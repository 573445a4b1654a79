// Finds the blocks that have a latent Gaussian part, and lists the moves that serve them.
#include "runtime/mcmc/latent/latent_gaussian.h"

#include "runtime/mcmc/adapt/hyper_proposal.h"
#include "runtime/mcmc/hmc/hmc.h"
#include "runtime/mcmc/latent/one_block.h"

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const LatentSplit split = latent_split(arena, analysis, variables);
  if (split.hyper_size == 0 || split.hyper_size > MOST_HYPERPARAMETERS || split.latent_size == 0)
    return NULL;
  return arena_format(arena,
                      "a Gaussian field: %zu latent value%s move in a fitted Gaussian, and follow "
                      "%zu hyperparameter%s",
                      split.latent_size, split.latent_size == 1 ? "" : "s", split.hyper_size,
                      split.hyper_size == 1 ? "" : "s");
}

// The approximation can be poor where the predictor is not linear in the effects, and it is
// needless where the data pin them down. No rule on the DAG tells such models apart, so in a small
// block the scheduler is also offered plain HMC.
static MoveList moves_with(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables,
                           double hmc_handicap, FactorChoice choice) {
  const LatentSplit split = latent_split(arena, analysis, variables);
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  const Subgraph *joint = subgraph_new(arena, analysis->target, &unknowns);
  const void *setup = one_block_prepare(arena, joint, &split, choice);
  MoveList moves = {0};
  if (!setup) return moves;
  const bool tries_hmc =
      choice == FACTOR_CHEAPEST && !split.costly && joint->adjoint_size <= LARGEST_FOR_HMC_TRIAL;
  const double least = tries_hmc ? RELIEVED_FREQUENCY : 1;
  PUSH(arena, moves, {&latent_kernel, setup, least, .most = 1});
  PUSH(arena, moves,
       {&hyperparameter_kernel, NULL, least, MOST_HYPER_FREQUENCY,
        .unseen_work = FACTORISATION_WORK});
  if (!tries_hmc) return moves;
  Move hmc = hmc_move(arena, joint);
  hmc.least = 0, hmc.handicap = hmc_handicap;
  PUSH(arena, moves, hmc);
  return moves;
}

MoveList latent_gaussian_moves(Arena *arena, const ModelAnalysis *analysis,
                               const IndexList *variables, double hmc_handicap) {
  return moves_with(arena, analysis, variables, hmc_handicap, FACTOR_CHEAPEST);
}

static MoveList list_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  return latent_gaussian_moves(arena, analysis, variables, FUNNEL_HANDICAP);
}

const Sampler gaussian_sampler = {.name = "gaussian",
                                  .by_trajectories = true,
                                  .joint = true,
                                  .cannot_sample = analysis_gradient_obstacle,
                                  .prefers = prefers,
                                  .list_moves = list_moves};

static MoveList list_separable_moves(Arena *arena, const ModelAnalysis *analysis,
                                     const IndexList *variables) {
  if (!prefers(arena, analysis, variables)) return (MoveList){0};
  return moves_with(arena, analysis, variables, 0, FACTOR_SEPARABLE);
}

// The same block, with a separable factor whatever that costs. Calibration asks for it, since the
// planner would not give one to a product that is small enough to calibrate.
const Sampler separable_sampler = {.name = "separable",
                                   .by_trajectories = true,
                                   .joint = true,
                                   .cannot_sample = analysis_gradient_obstacle,
                                   .list_moves = list_separable_moves};
