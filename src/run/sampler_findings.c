// Adds up each step's tallies over the chains, and holds them to their limits.
#include "src/run/sampler_findings.h"

#include <inttypes.h>
#include <math.h>

static const double MANY_DIVERGENT = 0.01, MANY_NON_FINITE = 0.25, LONG_STUCK = 0.1;
enum { SHORTEST_STUCK = 50 };

// One step of the plan, over all the chains.
typedef struct StepRecord {
  const char *nodes;
  Tally total; // but `stuck` is the longest
  uint64_t stuck_chain;
} StepRecord;

static StepRecord record_of(Arena *arena, const Manifest *manifest, size_t step) {
  StepRecord record = {.nodes = text_list_join(arena, manifest->samplers.items[step].nodes)};
  for (size_t c = 0; c < manifest->chains.count; c++) {
    const Tally *tally = &manifest->chains.items[c].tallies[step];
    record.total.proposals += tally->proposals;
    record.total.divergent += tally->divergent;
    record.total.non_finite += tally->non_finite;
    if (tally->stuck <= record.total.stuck) continue;
    record.total.stuck = tally->stuck;
    record.stuck_chain = manifest->chains.items[c].id;
  }
  return record;
}

static void judge_divergences(const Run *run, Verdict *verdict, const StepRecord *step) {
  if (step->total.divergent == 0) return;
  const char *problem =
      arena_format(run->folder.arena,
                   "%" PRIu64 " of %" PRIu64 " trajectories for %s diverged, so a narrow part "
                   "of the posterior may be visited too seldom.",
                   step->total.divergent, step->total.proposals, step->nodes);
  if ((double)step->total.divergent > MANY_DIVERGENT * (double)step->total.proposals)
    PUSH(
        run->folder.arena, verdict->faults,
        {problem,
         "Try a longer --warmup, or priors that keep scales away from 0 and correlations from 1."});
  else
    PUSH(run->folder.arena, verdict->caveats, {.problem = problem});
}

static void judge_proposals(const Run *run, Verdict *verdict, const StepRecord *step) {
  if (step->total.proposals == 0) return;
  const double share = (double)step->total.non_finite / (double)step->total.proposals;
  if (share <= MANY_NON_FINITE) return;
  const char *problem = arena_format(
      run->folder.arena, "The density was zero or undefined at %.0f%% of the proposals for %s.",
      100 * fmin(share, 1), step->nodes);
  PUSH(run->folder.arena, verdict->faults,
       {problem, "Choose priors that allow only valid values, by T(lo, hi) if need be."});
}

static void judge_movement(const Run *run, Verdict *verdict, const StepRecord *step) {
  const RunOptions *options = &run->manifest.options;
  const double sweeps = (double)options->draws * (double)options->thin;
  if ((double)step->total.stuck < fmax(SHORTEST_STUCK, LONG_STUCK * sweeps)) return;
  const char *problem = arena_format(
      run->folder.arena, "Chain %" PRIu64 " was stuck: %s did not move for %" PRIu64 " sweeps.",
      step->stuck_chain, step->nodes, step->total.stuck);
  if ((double)step->total.stuck >= sweeps)
    verdict->futile = true;
  else
    verdict->shortfall =
        fmax(verdict->shortfall, (double)step->total.stuck / (LONG_STUCK * sweeps));
  PUSH(
      run->folder.arena, verdict->faults,
      {problem, "Try a longer --warmup, other starting values with --init, or another --sampler."});
}

void judge_samplers(const Run *run, Verdict *verdict) {
  for (size_t step = 0; step < run->manifest.samplers.count; step++) {
    const StepRecord record = record_of(run->folder.arena, &run->manifest, step);
    judge_divergences(run, verdict, &record);
    judge_proposals(run, verdict, &record);
    judge_movement(run, verdict, &record);
  }
}
