// One chain at work: it sweeps, writes its draws, and keeps its checkpoint fresh.
#ifndef TGM_RUN_CHAIN_RUNNER_H
#define TGM_RUN_CHAIN_RUNNER_H

#include "src/run/dic_deviance.h"
#include "src/run/resume_point.h"
#include "src/run/sampling.h"

// What became of one chain.
typedef struct Outcome {
  bool failed_start;
  StartFailure failure;
  bool incompatible; // its tuning could not be loaded after all
  int write_error;
  const char *unwritten;
  bool complete;
  ArgumentSums *sums;
  double work, sweeps; // since warm-up
  // In place of a checkpoint, for a run in memory that may go on. From malloc, to outlive the
  // thread.
  unsigned char *saved;
  size_t saved_size;
} Outcome;

// What the chains of a run share.
typedef struct RunContext {
  const Sampling *request;
  const struct Modes *modes; // or NULL
  Run *run;
  RunOptions options;         // of this round
  ResumePoint *resume_points; // by chain,
  Outcome *outcomes;          // as are these
  atomic_bool abandoned;
  double began, planned_sweeps;
  atomic_size_t sweeps, ticks_shown;
} RunContext;

static inline bool run_context_must_stop(const RunContext *context) {
  const atomic_bool *interrupted = context->request->interrupted;
  return context->abandoned || (interrupted && *interrupted);
}

// The id, and the initial values or NULL, of the chain at a position in the run.
uint64_t run_context_chain_id(const RunContext *context, size_t position);
const double *const *run_context_initial(const RunContext *context, size_t position);

typedef struct ChainRunner ChainRunner;

// Brings a chain to its resume point. NULL if it cannot start.
ChainRunner *chain_runner_start(Arena *arena, RunContext *context, size_t position);
// Goes on until it has all its draws, or the run must stop. Only this needs context->run.
void chain_runner_run(ChainRunner *runner);

#endif
