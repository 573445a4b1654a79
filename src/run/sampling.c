// Runs the chains. The first is started, and the directory made, before the other threads begin.
#include "src/run/sampling.h"

#include "os/machine.h"
#include "src/run/chain_runner.h"
#include "src/run/mode_search.h"
#include "src/run/quantities.h"
#include "src/run/run_length.h"
#include "src/run/start_failure.h"
#include "src/run/workers.h"
#include "src/store/version.h"

#include <stdlib.h>
#include <string.h>

typedef struct FirstChain {
  RunContext *context;
  Workers *workers;
} FirstChain;

double seconds_elapsed(void) {
  return os_elapsed_seconds();
}

double seconds_of_cpu(void) {
  return os_cpu_seconds();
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

static void reserve_memory(Run *run) {
  for (size_t c = 0; c < run->files.count; c++) {
    RecordFile *files = run->files.items[c].set;
    records_reserve(run->folder.arena, &files[SET_MONITORED], run->manifest.options.draws);
    records_reserve(run->folder.arena, &files[SET_SUBSET], run->manifest.options.subset_draws);
  }
}

static Run *open_for_draws(const RunContext *context) {
  const Sampling *request = context->request;
  Run *run = request->resumed;
  if (request->in_memory) {
    run = run_in_memory(request->inputs->arena, request->inputs->messages, describe(context),
                        &request->recorder->layout);
    reserve_memory(run);
    return run;
  }
  if (!run)
    return run_create(request->inputs, &request->destination, describe(context),
                      &request->recorder->layout);
  run->manifest = describe(context);
  return remove_results(&run->folder) && run_save(run, RUN_RUNNING) ? run : NULL;
}

static void run_first_chain(Arena *arena, void *argument) {
  const FirstChain *first = argument;
  RunContext *context = first->context;
  workers_serve(first->workers, arena);
  ChainRunner *runner = chain_runner_start(arena, context, 0);
  if (!runner || run_context_must_stop(context)) return;
  if (!context->run) context->run = open_for_draws(context);
  if (!context->run) return;
  workers_start(first->workers);
  chain_runner_run(runner);
}

static bool report_outcomes(const RunContext *context) {
  const Sampling *request = context->request;
  Messages *messages = request->inputs->messages;
  for (size_t c = 0; c < request->chains; c++) {
    const Outcome *outcome = &context->outcomes[c];
    const Run *run = request->resumed ? request->resumed : context->run;
    if (outcome->incompatible)
      report_retuning(run, c, run->files.items[c].tuning,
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

// The sums are of other draws if a chain was tuned again or the subset was thinned. The draws must
// then be replayed; if one cannot be, sums over more draws than are stored will do.
static const double *find_at_means(const RunContext *context) {
  const Run *run = context->run;
  if (!layout_stores_log_lik(&run->layout)) return at_means_of_run(run);
  ArgumentSums *sums = context->outcomes[0].sums;
  for (size_t c = 1; c < run->files.count; c++)
    argument_sums_merge(sums, context->outcomes[c].sums);
  const size_t stored = run->files.count * run->manifest.options.subset_draws;
  const double *replayed = argument_sums_draws(sums) == stored ? NULL : at_means_of_run(run);
  if (replayed || argument_sums_draws(sums) < stored) return replayed;
  return log_lik_at_means(run->folder.arena, sums, context->request->recorder->points);
}

static bool round_is_complete(const RunContext *context) {
  for (size_t c = 0; c < context->request->chains; c++)
    if (!context->outcomes[c].complete) return false;
  return true;
}

static bool save(const RunContext *context, RunStatus status) {
  Manifest *manifest = &context->run->manifest;
  manifest->status = status;
  manifest->cpu_seconds = context->request->manifest.cpu_seconds + seconds_of_cpu();
  return context->request->in_memory || run_save(context->run, status);
}

static Sampled conclude(const RunContext *context, Analysis *analysis) {
  Run *run = context->run;
  const bool complete = round_is_complete(context);
  run->at_means.count = 0;
  const double *at_means = complete && run->layout.points > 0 ? find_at_means(context) : NULL;
  const bool done =
      (!at_means || context->request->in_memory || run_write_at_means(run, at_means)) &&
      save(context, complete ? RUN_COMPLETE : RUN_INTERRUPTED) &&
      analyse_the_rest(analysis, at_means);
  return done ? (Sampled){run, analysis} : (Sampled){0};
}

// About, since a checkpoint may lie anywhere in warm-up.
static double sweeps_left(const RunOptions *options, const ResumePoint *resume_point) {
  const bool warm = resume_point->mode == RESUME_EXACT && resume_point->draws > 0;
  return (warm ? 0 : (double)options->warmup) +
         (double)(options->draws - resume_point->draws) * (double)options->thin;
}

static bool run_round(RunContext *context) {
  const Sampling *request = context->request;
  Arena *arena = request->inputs->arena;
  for (size_t c = 0; c < request->chains; c++) {
    context->outcomes[c].complete = context->outcomes[c].incompatible = false;
    context->planned_sweeps += sweeps_left(&context->options, &context->resume_points[c]);
  }
  const Jobs later = {run_later_chain, context, request->chains - 1};
  FirstChain first = {context, workers_new(arena, later, request->threads)};
  const bool had_memory = arena_scope(run_first_chain, &first);
  if (!had_memory) context->abandoned = true;
  if (!workers_finish(first.workers) || !had_memory) arena_exhausted(arena);
  if (!report_outcomes(context) || !context->run) return false;
  context->run->compiled = request->compiled;
  return true;
}

// The monitored nodes are few, and the rest are summarised only once those ask for no more draws.
// Returns 0 after an error.
static size_t judge_round(const RunContext *context, Analysis *analysis) {
  size_t draws = context->options.draws;
  if (!length_is_open(&context->options) || !round_is_complete(context)) return draws;
  double work = 0, sweeps = 0;
  for (size_t c = 0; c < context->request->chains; c++)
    work += context->outcomes[c].work, sweeps += context->outcomes[c].sweeps;
  work /= sweeps > 0 ? sweeps : 1;
  draws = draws_due(context->request->plan, context->run, work);
  for (DrawSet set = 0; set < SET_COUNT && draws == context->options.draws; set++) {
    if (!analyse_set(analysis, set)) return 0;
    const Verdict verdict = judge_convergence(analysis);
    draws = next_length(context->request->plan, analysis, &verdict, work);
  }
  return draws;
}

// run.json has the new length before any chain passes the old one, so a resumed run judges the same
// draws as one that was never stopped.
static bool plan_round(RunContext *context, size_t draws) {
  for (size_t c = 0; c < context->request->chains; c++)
    context->resume_points[c] = (ResumePoint){RESUME_EXACT, .draws = context->options.draws};
  lengthen(&context->options, draws);
  context->run->manifest.options = context->options;
  if (!save(context, RUN_RUNNING) || !run_thin_subset(context->run)) return false;
  if (context->request->in_memory) reserve_memory(context->run);
  return true;
}

static void free_saved_chain(void *outcome) {
  free(((Outcome *)outcome)->saved);
}

Sampled sample_chains(const Sampling *request) {
  Arena *arena = request->inputs->arena;
  Sampling *sampling = COPY(arena, Sampling, request, 1);
  // A run must open without its plug-ins, and so without its model.
  if (!request->resumed && request->inputs->plugins.count == 0)
    sampling->recorder = recorder_recomputing(arena, request->recorder, request->compiled);
  const Modes *modes = search_for_modes(sampling);
  if (modes && modes->abandoned) return (Sampled){0};
  RunContext context = {.request = sampling,
                        .modes = modes,
                        .options = sampling->manifest.options,
                        .resume_points = sampling->resumed
                                             ? sampling->resume_points
                                             : NEW(arena, ResumePoint, sampling->chains),
                        .outcomes = NEW(arena, Outcome, sampling->chains),
                        .began = seconds_elapsed()};
  for (size_t c = 0; c < sampling->chains; c++) {
    context.outcomes[c].sums = layout_stores_log_lik(&sampling->recorder->layout)
                                   ? argument_sums_new(arena, sampling->compiled->model)
                                   : argument_sums_none(arena);
    arena_defer(arena, free_saved_chain, &context.outcomes[c]);
  }
  while (run_round(&context)) {
    Analysis *analysis = analyse_nothing_yet(context.run, sampling->threads);
    const size_t draws = judge_round(&context, analysis);
    if (draws == context.options.draws) return conclude(&context, analysis);
    analysis_discard(analysis);
    if (draws == 0 || !plan_round(&context, draws)) break;
  }
  return (Sampled){0};
}
