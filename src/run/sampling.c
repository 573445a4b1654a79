// The calling thread starts the first chain, makes the directory, and then lets the others go.
#include "src/run/sampling.h"

#include "src/run/quantities.h"
#include "src/run/start_failure.h"
#include "src/run/walker.h"
#include "src/run/workers.h"
#include "src/store/version.h"

#include <string.h>
#include <time.h>

typedef struct Outset {
  Party *party;
  Workers *workers;
} Outset;

static double clock_seconds(clockid_t clock) {
  struct timespec now = {0};
  (void)clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double seconds_elapsed(void) {
  return clock_seconds(CLOCK_MONOTONIC);
}

double seconds_of_cpu(void) {
  return clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
}

static void run_later_chain(Arena *arena, void *context, size_t job) {
  Party *party = context;
  Walker *walker = party_must_stop(party) ? NULL : walker_start(arena, party, job + 1);
  if (walker) walker_walk(walker);
}

// A resumed chain's tallies stand until it has new ones, unless the plan has changed.
static Manifest describe(const Party *party) {
  const Sampling *request = party->request;
  Arena *arena = request->inputs->arena;
  const Plan *plan = request->plan;
  const Manifest *earlier = &request->manifest;
  Manifest manifest = *earlier;
  manifest.version = TGMC_VERSION;
  memset(&manifest.samplers, 0, sizeof manifest.samplers);
  for (size_t s = 0; s < plan->steps.count; s++) {
    const Step *step = &plan->steps.items[s];
    PUSH(arena, manifest.samplers,
         {step->sampler_name, step->reason, step_node_names(arena, request->compiled, step)});
  }
  if (request->resumed && manifests_share_samplers(earlier, &manifest)) return manifest;
  memset(&manifest.chains, 0, sizeof manifest.chains);
  for (size_t c = 0; c < request->chains; c++)
    PUSH(arena, manifest.chains,
         {.id = party_chain_id(party, c), .tallies = NEW(arena, Tally, plan->steps.count)});
  return manifest;
}

static Run *open_for_draws(const Party *party) {
  const Sampling *request = party->request;
  Run *run = request->resumed;
  if (!run)
    return run_create(request->inputs, &request->destination, describe(party),
                      &request->recorder->layout);
  run->manifest = describe(party);
  return remove_results(&run->folder) && run_save(run, RUN_RUNNING) ? run : NULL;
}

static void run_first_chain(Arena *arena, void *context) {
  const Outset *outset = context;
  Party *party = outset->party;
  Walker *walker = walker_start(arena, party, 0);
  if (!walker || party_must_stop(party)) return;
  party->run = open_for_draws(party);
  if (!party->run) return;
  workers_start(outset->workers);
  walker_walk(walker);
}

static bool report_outcomes(const Party *party) {
  const Sampling *request = party->request;
  Messages *messages = request->inputs->messages;
  for (size_t c = 0; c < request->chains; c++) {
    const Outcome *outcome = &party->outcomes[c];
    if (outcome->misfit)
      report_retuning(request->resumed, c, request->resumed->files.items[c].tuning,
                      "this checkpoint is from another build of tgmc");
    if (outcome->write_error) {
      (void)report_unwritable(messages, outcome->unwritten, outcome->write_error);
      report_note(messages, (Place){0}, "`tgmc resume %s` will then continue this run",
                  party->run->folder.path);
      return false;
    }
    if (!outcome->failed_start) continue;
    report_start_failure(request->inputs->arena, messages, request->compiled, &outcome->failure,
                         party_initial(party, c));
    return false;
  }
  return true;
}

// A chain that was tuned again has not summed its earlier draws, and they must be replayed.
static const double *find_plug_in(const Party *party) {
  const Run *run = party->run;
  ArgumentSums *sums = party->outcomes[0].sums;
  for (size_t c = 1; c < run->files.count; c++)
    argument_sums_merge(sums, party->outcomes[c].sums);
  return argument_sums_draws(sums) == run->files.count * run->manifest.options.subset_draws
             ? plug_in_log_lik(run->folder.arena, sums, party->request->recorder->points)
             : plug_in_of_run(run);
}

static Sampled conclude(const Party *party) {
  Run *run = party->run;
  bool complete = true;
  for (size_t c = 0; c < run->files.count; c++)
    complete = complete && party->outcomes[c].complete;
  run->plug_in.count = 0;
  const Sampled sampled = {run, complete ? find_plug_in(party) : NULL};
  run->manifest.cpu_seconds = party->request->manifest.cpu_seconds + seconds_of_cpu();
  const bool saved = (!sampled.plug_in || run_write_plug_in(run, sampled.plug_in)) &&
                     run_save(run, complete ? RUN_COMPLETE : RUN_INTERRUPTED);
  return saved ? sampled : (Sampled){0};
}

// About, since an exact bookmark may lie anywhere in warm-up.
static double sweeps_left(const RunOptions *options, const Bookmark *bookmark) {
  const bool warm = bookmark->footing == FOOTING_EXACT && bookmark->draws > 0;
  return (warm ? 0 : (double)options->warmup) +
         (double)(options->draws - bookmark->draws) * (double)options->thin;
}

Sampled sample_chains(const Sampling *sampling) {
  Arena *arena = sampling->inputs->arena;
  Party party = {.request = sampling,
                 .bookmarks = sampling->resumed ? sampling->bookmarks
                                                : NEW(arena, Bookmark, sampling->chains),
                 .outcomes = NEW(arena, Outcome, sampling->chains),
                 .began = seconds_elapsed()};
  for (size_t c = 0; c < sampling->chains; c++) {
    party.outcomes[c].sums = argument_sums_new(arena, sampling->compiled->model);
    party.planned_sweeps += sweeps_left(&sampling->manifest.options, &party.bookmarks[c]);
  }
  const Jobs later = {run_later_chain, &party, sampling->chains - 1};
  Outset outset = {&party, workers_new(arena, later, sampling->threads)};

  const bool had_memory = arena_scope(run_first_chain, &outset);
  if (!had_memory) party.abandoned = true;
  if (!workers_finish(outset.workers) || !had_memory) arena_exhausted(arena);
  return report_outcomes(&party) && party.run ? conclude(&party) : (Sampled){0};
}
