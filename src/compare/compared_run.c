// Opens a run with all that the criteria need, and shares its draws among threads.
#include "src/compare/compared_run.h"

#include "src/run/dic_deviance.h"
#include "src/run/recorder.h"
#include "src/run/workers.h"

#include <stdatomic.h>

enum { BATCH_DRAWS = 125 };

bool run_has_draws(const Run *run) {
  if (run_draws(run, SET_SUBSET).length > 0) return true;
  report_error(run->folder.messages, (Span){0}, "%s has no draws yet; finish it with `tgmc resume`",
               run->folder.path);
  return false;
}

const ComparedRun *compared_run_open(Arena *arena, Messages *messages, const char *path,
                                     size_t threads) {
  Run *run = run_open(arena, messages, path);
  if (!run) return NULL;
  if (run->layout.points == 0) {
    report_error(messages, (Span){0},
                 "%s sampled the prior, so it has no fit to compare; run the model on data", path);
    return NULL;
  }
  if (!run_has_draws(run)) return NULL;
  // What the compiler remarks on was said when the run was made.
  Run quiet = *run;
  quiet.folder.messages = messages_new(arena);
  ComparedRun compared = {.name = path, .run = run, .threads = threads};
  run->compiled = compared.compiled = run_compile(&quiet);
  if (!compared.compiled) compared.compiled = run_compile(run);
  compared.replay = compared.compiled ? replay_new(run, compared.compiled) : NULL;
  if (!compared.replay) return NULL;
  compared.points = points_in_run(&quiet, compared.compiled);
  if (!compared.points) {
    report_error(messages, span_in_file(path, 0),
                 "this run, by tgmc %s, holds other observations than its model now gives; run it "
                 "again",
                 run->manifest.version);
    return NULL;
  }
  const Model *model = compared.compiled->model;
  compared.analysis =
      analyse_run(run, at_means_of_replay(run, model, compared.replay, compared.points), threads);
  if (!compared.analysis) return NULL;
  if (analysis_lacks_series(compared.analysis)) {
    (void)recomputation_new(run, compared.compiled); // says why
    return NULL;
  }
  compared.model_analysis = analysis_new(arena, model, NEW(arena, bool, model->variables.count));
  return COPY(arena, ComparedRun, &compared, 1);
}

bool batch_next(DrawBatch *batch) {
  if (batch->next == batch->end) return false;
  batch->draw = batch->next++;
  batch->failed = !replay_restore(batch->compared->replay, state_arena(batch->state), batch->draw,
                                  batch->state);
  return !batch->failed;
}

typedef struct Visit {
  const ComparedRun *compared;
  void (*visit)(DrawBatch *batch, void *context);
  void *context;
  atomic_bool failed;
} Visit;

static void visit_batch(Arena *arena, void *context, size_t job) {
  Visit *visit = context;
  const size_t first = job * BATCH_DRAWS, count = replay_count(visit->compared->replay);
  DrawBatch batch = {.compared = visit->compared,
                     .state = state_new(arena, visit->compared->compiled->model),
                     .next = first,
                     .end = first + BATCH_DRAWS < count ? first + BATCH_DRAWS : count};
  visit->visit(&batch, visit->context);
  if (batch.failed) visit->failed = true;
}

bool visit_thinned_draws(const ComparedRun *compared,
                         void (*visit)(DrawBatch *batch, void *context), void *context) {
  Visit work = {compared, visit, context, false};
  const size_t batches = (replay_count(compared->replay) + BATCH_DRAWS - 1) / BATCH_DRAWS;
  run_jobs(compared->run->folder.arena, (Jobs){visit_batch, &work, batches}, compared->threads);
  return !work.failed;
}
