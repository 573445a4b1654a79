// Runs the chains. The first is started, and the directory made, before the other threads begin.
#include "src/run/sampling.h"

#include "src/run/chain_runner.h"
#include "src/run/quantities.h"
#include "src/run/start_failure.h"
#include "src/run/workers.h"
#include "src/store/version.h"

#include <string.h>
#include <time.h>

typedef struct FirstChain {
  RunContext *context;
  Workers *workers;
} FirstChain;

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

static void run_later_chain(Arena *arena, void *shared, size_t job) {
  RunContext *context = shared;
  ChainRunner *runner =
      run_context_must_stop(context) ? NULL : chain_runner_start(arena, context, job + 1);
  if (runner) chain_runner_run(runner);
}

// A resumed chain's tallies stand until it has new ones, unless the plan has changed.
static Manifest describe(const RunContext *context) {
  const Sampling *request = context->request;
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
         {.id = run_context_chain_id(context, c), .tallies = NEW(arena, Tally, plan->steps.count)});
  return manifest;
}

static Run *open_for_draws(const RunContext *context) {
  const Sampling *request = context->request;
  Run *run = request->resumed;
  if (!run)
    return run_create(request->inputs, &request->destination, describe(context),
                      &request->recorder->layout);
  run->manifest = describe(context);
  return remove_results(&run->folder) && run_save(run, RUN_RUNNING) ? run : NULL;
}

static void run_first_chain(Arena *arena, void *argument) {
  const FirstChain *first = argument;
  RunContext *context = first->context;
  ChainRunner *runner = chain_runner_start(arena, context, 0);
  if (!runner || run_context_must_stop(context)) return;
  context->run = open_for_draws(context);
  if (!context->run) return;
  workers_start(first->workers);
  chain_runner_run(runner);
}

static bool report_outcomes(const RunContext *context) {
  const Sampling *request = context->request;
  Messages *messages = request->inputs->messages;
  for (size_t c = 0; c < request->chains; c++) {
    const Outcome *outcome = &context->outcomes[c];
    if (outcome->incompatible)
      report_retuning(request->resumed, c, request->resumed->files.items[c].tuning,
                      "this checkpoint is from another build of tgmc");
    if (outcome->write_error) {
      (void)report_unwritable(messages, outcome->unwritten, outcome->write_error);
      report_note(messages, (Span){0}, "`tgmc resume %s` will then continue this run",
                  context->run->folder.path);
      return false;
    }
    if (!outcome->failed_start) continue;
    report_start_failure(request->inputs->arena, messages, request->compiled, &outcome->failure,
                         run_context_initial(context, c));
    return false;
  }
  return true;
}

// A chain that was tuned again has not summed its earlier draws, and they must be replayed.
static const double *find_at_means(const RunContext *context) {
  const Run *run = context->run;
  ArgumentSums *sums = context->outcomes[0].sums;
  for (size_t c = 1; c < run->files.count; c++)
    argument_sums_merge(sums, context->outcomes[c].sums);
  return argument_sums_draws(sums) == run->files.count * run->manifest.options.subset_draws
             ? log_lik_at_means(run->folder.arena, sums, context->request->recorder->points)
             : at_means_of_run(run);
}

static Sampled conclude(const RunContext *context) {
  Run *run = context->run;
  bool complete = true;
  for (size_t c = 0; c < run->files.count; c++)
    complete = complete && context->outcomes[c].complete;
  run->at_means.count = 0;
  const Sampled sampled = {run, complete ? find_at_means(context) : NULL};
  run->manifest.cpu_seconds = context->request->manifest.cpu_seconds + seconds_of_cpu();
  const bool saved = (!sampled.at_means || run_write_at_means(run, sampled.at_means)) &&
                     run_save(run, complete ? RUN_COMPLETE : RUN_INTERRUPTED);
  return saved ? sampled : (Sampled){0};
}

// About, since a checkpoint may lie anywhere in warm-up.
static double sweeps_left(const RunOptions *options, const ResumePoint *resume_point) {
  const bool warm = resume_point->mode == RESUME_EXACT && resume_point->draws > 0;
  return (warm ? 0 : (double)options->warmup) +
         (double)(options->draws - resume_point->draws) * (double)options->thin;
}

Sampled sample_chains(const Sampling *sampling) {
  Arena *arena = sampling->inputs->arena;
  RunContext context = {.request = sampling,
                        .resume_points = sampling->resumed
                                             ? sampling->resume_points
                                             : NEW(arena, ResumePoint, sampling->chains),
                        .outcomes = NEW(arena, Outcome, sampling->chains),
                        .began = seconds_elapsed()};
  for (size_t c = 0; c < sampling->chains; c++) {
    context.outcomes[c].sums = argument_sums_new(arena, sampling->compiled->model);
    context.planned_sweeps += sweeps_left(&sampling->manifest.options, &context.resume_points[c]);
  }
  const Jobs later = {run_later_chain, &context, sampling->chains - 1};
  FirstChain first = {&context, workers_new(arena, later, sampling->threads)};

  const bool had_memory = arena_scope(run_first_chain, &first);
  if (!had_memory) context.abandoned = true;
  if (!workers_finish(first.workers) || !had_memory) arena_exhausted(arena);
  return report_outcomes(&context) && context.run ? conclude(&context) : (Sampled){0};
}
