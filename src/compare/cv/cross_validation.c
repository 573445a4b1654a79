// Compiles the folds' models on the calling thread, a few at a time, and trains them on all
// threads.
#include "src/compare/cv/cross_validation.h"

#include "runtime/base/random.h"
#include "src/compare/cv/fold_scores.h"
#include "src/compare/responses.h"
#include "src/compile/sites.h"
#include "src/run/workers.h"

#include <math.h>
#include <stdatomic.h>

enum { FOLDS_PER_THREAD = 5, PROBLEM_SIZE = 1000 };
static const uint64_t first_stream = UINT64_C(1) << 45;

// A job's own arena ends with it, so all that it hands back has its place here.
typedef struct FoldJob {
  size_t fold; // from 0
  LIST(CvObservation) observations;
  const Compiled *reduced;
  CvPoint *points;
  char problem[PROBLEM_SIZE];
  bool done;
} FoldJob;

typedef struct Progression {
  const CrossValidation *request;
  size_t count; // of the folds to be run
  atomic_size_t done;
  atomic_bool failed;
  FoldJob *jobs; // those in hand
  size_t threads_per_job;
} Progression;

static Index array_position(const Quantity *quantity, size_t position) {
  return quantity->unpacked ? quantity->unpacked[position] : (Index)position;
}

// A name that has data and no variable, as dinterval's does, only restates other data. It would
// become an observation of whatever is withheld, and so is withheld in full.
static void withhold(Arena *arena, const Compiled *whole, const FoldJob *job,
                     CompileOptions *options) {
  bool **elements = NEW(arena, bool *, whole->quantities.count);
  LIST(Withheld) list = {0};
  for (size_t q = 0; q < whole->quantities.count; q++) {
    const Quantity *quantity = &whole->quantities.items[q];
    const size_t length = node_length(whole->model, quantity->node);
    if (!quantity->data || length == 0) continue;
    const size_t count = array_position(quantity, length - 1) + (size_t)1;
    elements[q] = NEW(arena, bool, count);
    for (size_t e = 0; e < count; e++)
      elements[q][e] = quantity->variables.count == 0;
    PUSH(arena, list, {quantity->name, elements[q], count});
  }
  for (size_t k = 0; k < job->observations.count; k++) {
    const CvObservation *x = &job->observations.items[k];
    elements[x->quantity][array_position(&whole->quantities.items[x->quantity], x->position)] =
        true;
  }
  options->withheld = list.items;
  options->withheld_count = list.count;
}

static size_t observed_count(const Model *model) {
  size_t count = 0;
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown == NO_NODE)
      count += node_length(model, model->variables.items[v].value);
  return count;
}

// From the files as they were first read. What the compiler remarks on has been said.
static const Compiled *compile_without(Arena *arena, const CrossValidation *request,
                                       const FoldJob *job) {
  Inputs *inputs = COPY(arena, Inputs, request->inputs, 1);
  inputs->arena = arena;
  inputs->messages = messages_new(arena);
  inputs->sealed = true;
  CompileOptions *options = COPY(arena, CompileOptions, &request->compiling, 1);
  withhold(arena, request->whole, job, options);
  const Compiled *reduced = compile(inputs, options);
  inputs->messages = request->inputs->messages;
  if (!reduced) return compile(inputs, options);
  if (observed_count(reduced->model) + job->observations.count ==
      observed_count(request->whole->model))
    return reduced;
  report_error(inputs->messages, (Span){0},
               "this model's observations cannot be left out one by one; make the held-out "
               "responses NA in a copy of the data, and predict them");
  return NULL;
}

static CvPoint describe(Arena *arena, const CrossValidation *request, const CvObservation *x) {
  const Compiled *whole = request->whole;
  const Quantity *quantity = &whole->quantities.items[x->quantity];
  const Variable *variable = &whole->model->variables.items[x->variable];
  return (CvPoint){
      quantity_element_name(arena, quantity, x->position),
      quantity->name,
      request->folds.group[x->row],
      {[CV_ROW] = x->row + 1.0,
       [CV_LINE] = request->observations.in_table ? (double)whole->rows->line[x->row] : NAN,
       [CV_FOLD] = request->folds.fold[x->row] + 1.0,
       [CV_OBSERVED] =
           variable->implicit ? NAN : node_constant(whole->model, variable->value)[x->element]}};
}

static bool prepare_job(Arena *arena, const CrossValidation *request, FoldJob *job) {
  for (size_t k = 0; k < request->observations.all.count; k++)
    if (request->folds.fold[request->observations.all.items[k].row] == job->fold)
      PUSH(arena, job->observations, request->observations.all.items[k]);
  job->points = NEW(arena, CvPoint, job->observations.count);
  for (size_t k = 0; k < job->observations.count; k++)
    job->points[k] = describe(request->inputs->arena, request, &job->observations.items[k]);
  return (job->reduced = compile_without(arena, request, job)) != NULL;
}

static void run_fold(Arena *arena, Messages *messages, const Progression *progression,
                     FoldJob *job) {
  const CrossValidation *request = progression->request;
  gsl_rng *rng = random_new(arena, request->seed, first_stream + job->fold);
  const uint64_t seed = (uint64_t)ldexp(random_uniform(rng), 52);
  Inputs inputs = {.arena = arena, .messages = messages};
  Training training;
  if (!train(&inputs, request->whole, job->reduced, &request->training, seed,
             progression->threads_per_job, &training))
    return;
  score_fold(arena, &training, job->observations.items, job->observations.count, rng, job->points);
  (void)snprintf(job->problem, sizeof job->problem, "%s", training.problem ? training.problem : "");
  job->done = true;
}

static void run_fold_quietly(Arena *arena, void *context, size_t job) {
  Progression *progression = context;
  if (progression->failed) return;
  run_fold(arena, messages_new(arena), progression, &progression->jobs[job]);
  if (!progression->jobs[job].done)
    progression->failed = true;
  else if (progression->request->show)
    progression->request->show(++progression->done, progression->count);
}

static void keep_job(const CrossValidation *request, const FoldJob *job, CvResult *result) {
  Arena *arena = request->inputs->arena;
  CvFold fold = {job->fold + 1, 0, *job->problem ? arena_format(arena, "%s", job->problem) : NULL};
  for (size_t k = 0; k < job->observations.count; k++) {
    const Index v = job->observations.items[k].variable;
    fold.masses +=
        is_mass(&request->whole->model->variables.items[v], job->points[k].numbers[CV_OBSERVED]);
    PUSH(arena, result->points, job->points[k]);
  }
  PUSH(arena, result->folds, fold);
}

static bool report_failure(const CrossValidation *request, const FoldJob *job) {
  report_note(request->inputs->messages, (Span){0}, "that is with fold %zu of %zu left out",
              job->fold + 1, request->folds.count);
  return false;
}

// A fold that was not done on its thread is run again on this one, which can say what is wrong.
static bool run_folds(Arena *arena, Progression *progression, size_t first, size_t count,
                      CvResult *result) {
  const CrossValidation *request = progression->request;
  FoldJob *jobs = progression->jobs = NEW(arena, FoldJob, count);
  for (size_t k = 0; k < count; k++) {
    jobs[k].fold = first + k;
    if (!prepare_job(arena_child(arena), request, &jobs[k]))
      return report_failure(request, &jobs[k]);
  }
  progression->threads_per_job = (size_t)ceil((double)request->threads / (double)count);
  run_jobs(arena, (Jobs){run_fold_quietly, progression, count}, request->threads);
  for (FoldJob *job = jobs; job < jobs + count; job++) {
    if (!job->done) run_fold(arena, request->inputs->messages, progression, job);
    if (!job->done) return report_failure(request, job);
    keep_job(request, job, result);
  }
  return true;
}

bool cross_validate(const CrossValidation *request, CvResult *result) {
  const size_t first = request->only_fold > 0 ? request->only_fold - 1 : 0;
  const size_t end = request->only_fold > 0 ? request->only_fold : request->folds.count;
  const size_t in_hand = FOLDS_PER_THREAD * request->threads;
  Progression progression = {.request = request, .count = end - first};
  for (size_t next = first; next < end; next += in_hand) {
    // After an error it stays, since the messages point into the model's text.
    Arena *scratch = arena_child(request->inputs->arena);
    if (!run_folds(scratch, &progression, next, end - next < in_hand ? end - next : in_hand,
                   result))
      return false;
    arena_free(scratch);
  }
  cv_result_sort(request->inputs->arena, result);
  return true;
}
