// How long a run is when the user does not say: it goes on in rounds, and is judged after each.
// Work is counted and never timed, so the length depends on the model and the seed alone.
#ifndef TGM_RUN_RUN_LENGTH_H
#define TGM_RUN_RUN_LENGTH_H

#include "src/run/recorder.h"
#include "src/run/verdict.h"

enum { USUAL_CHAINS = 4 };

typedef struct LengthRequest {
  size_t chains, warmup, thin;
  size_t draws;        // 0 for as many as the model needs
  size_t subset_draws; // over all chains; 0 for the usual number
  bool apart;          // the other chains run elsewhere
  bool for_summary; // the user will read the draws' summary, so more are welcome if they are free
} LengthRequest;

// Sets the options that say how many sweeps are made, and which are kept.
void set_lengths(Arena *arena, const Plan *plan, const Recorder *recorder, LengthRequest request,
                 RunOptions *options);

// Each gives the draws that a chain should have after another round, or else those that it has: by
// the work alone, which may show the model to be cheap, and then by the verdict. `sweep_work` is
// the mean chain_work of a sweep since warm-up.
size_t draws_due(const Plan *plan, const Run *run, double sweep_work);
size_t next_length(const Plan *plan, const Analysis *analysis, const Verdict *verdict,
                   double sweep_work);

// Plans that many draws, and lowers the subset's rate so that it stays under twice its first size.
void lengthen(RunOptions *options, size_t draws);

// The shortest and the longest that a default run can be, from a few trial sweeps.
typedef struct CostEstimate {
  size_t first_draws, most_draws;
  double first_seconds, most_seconds; // of CPU, roughly; NaN if no chain could start
} CostEstimate;

CostEstimate estimate_cost(Arena *arena, const Plan *plan, const Recorder *recorder);

#endif
