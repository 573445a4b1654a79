// Opens a run with all that the criteria need, and shares its draws among threads.
#include "src/compare/subject.h"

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

const Subject *subject_open(Arena *arena, Messages *messages, const char *path, size_t threads) {
  const Run *run = run_open(arena, messages, path);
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
  Subject subject = {.name = path, .run = run, .threads = threads};
  subject.compiled = run_compile(&quiet);
  if (!subject.compiled) subject.compiled = run_compile(run);
  subject.replay = subject.compiled ? replay_new(run, subject.compiled) : NULL;
  if (!subject.replay) return NULL;
  subject.points = points_in_run(&quiet, subject.compiled);
  if (!subject.points) {
    report_error(messages, span_in_file(path, 0),
                 "this run, by tgmc %s, holds other observations than its model now gives; run it "
                 "again",
                 run->manifest.version);
    return NULL;
  }
  const Model *model = subject.compiled->model;
  subject.analysis =
      analyse_run(run, at_means_of_replay(run, model, subject.replay, subject.points), threads);
  if (!subject.analysis) return NULL;
  subject.model_analysis = analysis_new(arena, model, NEW(arena, bool, model->variables.count));
  return COPY(arena, Subject, &subject, 1);
}

bool batch_next(DrawBatch *batch) {
  if (batch->next == batch->end) return false;
  batch->draw = batch->next++;
  batch->failed =
      !replay_restore(batch->subject->replay, state_arena(batch->state), batch->draw, batch->state);
  return !batch->failed;
}

typedef struct Visit {
  const Subject *subject;
  void (*visit)(DrawBatch *batch, void *context);
  void *context;
  atomic_bool failed;
} Visit;

static void visit_batch(Arena *arena, void *context, size_t job) {
  Visit *visit = context;
  const size_t first = job * BATCH_DRAWS, count = replay_count(visit->subject->replay);
  DrawBatch batch = {.subject = visit->subject,
                     .state = state_new(arena, visit->subject->compiled->model),
                     .next = first,
                     .end = first + BATCH_DRAWS < count ? first + BATCH_DRAWS : count};
  visit->visit(&batch, visit->context);
  if (batch.failed) visit->failed = true;
}

bool subject_visit(const Subject *subject, void (*visit)(DrawBatch *batch, void *context),
                   void *context) {
  Visit work = {subject, visit, context, false};
  const size_t batches = (replay_count(subject->replay) + BATCH_DRAWS - 1) / BATCH_DRAWS;
  run_jobs(subject->run->folder.arena, (Jobs){visit_batch, &work, batches}, subject->threads);
  return !work.failed;
}
