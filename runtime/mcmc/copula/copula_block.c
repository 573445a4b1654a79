// Chooses the main moves of a block that holds a latent copula. Its Gaussian field has no scale of
// its own, and so no funnel: plain HMC is safe, and is used alone where the field is large.
#include "runtime/mcmc/hmc/hmc.h"
#include "runtime/mcmc/latent/latent_gaussian.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/latent/one_block.h"

static bool suits_factorising(Arena *arena, const ModelAnalysis *analysis,
                              const IndexList *variables) {
  const LatentSplit split = latent_split(arena, analysis, variables);
  return (split.costly || split.latent_size <= LARGEST_FACTORISED_COPULA) &&
         gaussian_sampler.prefers(arena, analysis, variables);
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  for (size_t i = 0; i < variables->count; i++)
    if (analysis_variable(analysis, variables->items[i])->law.kind == LAW_COPULA)
      return (suits_factorising(arena, analysis, variables) ? &gaussian_sampler : &langevin_sampler)
          ->prefers(arena, analysis, variables);
  return NULL;
}

static MoveList list_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  MoveList moves = {0};
  if (suits_factorising(arena, analysis, variables)) {
    moves = latent_gaussian_moves(arena, analysis, variables, HMC_HANDICAP);
    // With no funnel to leave, the structure need not move in every round.
    for (Move *move = moves.items; move < moves.items + moves.count; move++)
      if (move->sampler == &hyperparameter_kernel && move->least < 1) move->handicap = 1;
    return moves;
  }
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  PUSH(arena, moves,
       hmc_move_with(arena, subgraph_new(arena, analysis->target, &unknowns),
                     (HmcHints){.nearly_gaussian = true}));
  return moves;
}

const Sampler copula_block_sampler = {.name = "gaussian",
                                      .by_trajectories = true,
                                      .joint = true,
                                      .long_tails = true,
                                      .cannot_sample = analysis_gradient_obstacle,
                                      .prefers = prefers,
                                      .list_moves = list_moves};
