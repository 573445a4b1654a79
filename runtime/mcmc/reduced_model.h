// For a sampler that sums or integrates some unknowns out: it builds a second model of the rest,
// and that model's own plan supplies its moves.
#ifndef TGM_MCMC_REDUCED_MODEL_H
#define TGM_MCMC_REDUCED_MODEL_H

#include "runtime/mcmc/noncentring.h"
#include "runtime/mcmc/sampler.h"

// Adds a variable whose nodes the model already has.
void reduced_keep_variable(Model *model, Variable variable);
// Adds a term to the density, as a factor that no law describes.
void reduced_add_factor(Model *model, NodeId term);

// Plans the model, and sets `form->analysis` to that plan's. Returns its moves, each working on
// that form; or none, if one of them needs a form of its own.
MoveList reduced_moves(Arena *arena, const Model *model, Noncentring *form);

// Frees whatever `plan` built, unless it gives some moves.
MoveList reduced_try(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables,
                     MoveList (*plan)(Arena *, const ModelAnalysis *, const IndexList *));

#endif
