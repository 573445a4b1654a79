// A stored run under comparison: its model compiled again, and a way through its draws.
#ifndef TGM_COMPARE_COMPARED_RUN_H
#define TGM_COMPARE_COMPARED_RUN_H

#include "runtime/mcmc/model_analysis.h"
#include "src/run/analysis.h"
#include "src/store/replay.h"

typedef struct ComparedRun {
  const char *name; // its directory, as it was given
  const Run *run;
  const Compiled *compiled;
  const Index *points; // the run's place for each of the model's log likelihoods
  const Replay *replay;
  const Analysis *analysis;
  const ModelAnalysis *model_analysis;
  size_t threads;
} ComparedRun;

// On failure, or if the run observes nothing or has no draws: an error, and NULL.
const ComparedRun *compared_run_open(Arena *arena, Messages *messages, const char *path,
                                     size_t threads);

// If not: an error.
bool run_has_draws(const Run *run);

// Some successive draws of the thinned subset. The cuts do not depend on the number of threads.
typedef struct DrawBatch {
  const ComparedRun *compared;
  State *state;
  size_t draw; // the one that the state is at
  size_t next, end;
  bool failed;
} DrawBatch;

// Moves the state to the next draw, if there is one.
bool batch_next(DrawBatch *batch);

// Calls `visit` once for each batch, from any thread. False if a draw could not be restored.
bool visit_thinned_draws(const ComparedRun *compared,
                         void (*visit)(DrawBatch *batch, void *context), void *context);

#define UNRESTORED_DRAW "a stored draw could not be restored"

#endif
