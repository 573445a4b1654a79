// What DIC needs: the log likelihood at the posterior means of the likelihood's own arguments.
#ifndef TGM_RUN_DIC_DEVIANCE_H
#define TGM_RUN_DIC_DEVIANCE_H

#include "runtime/dag/state.h"
#include "src/store/replay.h"

// The sums of every argument of every observed variable, over some draws.
typedef struct ArgumentSums ArgumentSums;

ArgumentSums *argument_sums_new(Arena *arena, const Model *model);
// Sums of nothing, for chains whose log likelihoods are recomputed: these will be too.
ArgumentSums *argument_sums_none(Arena *arena);
void argument_sums_add(ArgumentSums *sums, State *state);
void argument_sums_merge(ArgumentSums *sums, const ArgumentSums *more);
void argument_sums_clear(ArgumentSums *sums);
void argument_sums_archive(ArgumentSums *sums, Archive *archive);
size_t argument_sums_draws(const ArgumentSums *sums);

// One value for each of the model's log likelihoods, at its place in `points` unless that is NULL.
const double *log_lik_at_means(Arena *arena, const ArgumentSums *sums, const Index *points);

// The same, from the run's file if it has one, or else by replaying its draws. NULL, with no
// message, if its model does not compile.
const double *at_means_of_run(const Run *run);
// The same, for a caller that has compiled the model already.
const double *at_means_of_replay(const Run *run, const Model *model, const Replay *replay,
                                 const Index *points);

#endif
