// Compiles a handle's model from memory, and samples it into memory.
#include "src/library/handle.h"

#include "src/run/recorder.h"
#include "src/run/start_failure.h"
#include "src/run/workers.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <gsl/gsl_errno.h>
#include <pthread.h>
#include <string.h>

// What messages call the source and the columns.
static const char model_name[] = "model", data_name[] = "data";

static const double MOST_RHAT = 1.01, LEAST_ESS = 400;

static void add_file(Inputs *inputs, const char *name, const char *bytes, size_t size) {
  const InputFile file = {name, name, (const unsigned char *)bytes, size};
  PUSH(inputs->arena, inputs->files, COPY(inputs->arena, InputFile, &file, 1));
}

typedef LIST(Item) Columns;

// As CSV, so that the columns are read by the same rules as a file's.
static void add_table(Inputs *inputs, Columns columns) {
  TextStream *table = text_stream_new(inputs->arena);
  for (size_t row = 0; row <= columns.items[0].cells; row++)
    for (size_t j = 0; j < columns.count; j++) {
      Item *column = &columns.items[j];
      if (row == 0) {
        write_csv_cell(table->stream, column->name);
      } else {
        (void)fputs(column->bytes, table->stream);
        column->bytes += strlen(column->bytes) + 1;
      }
      (void)fputc(j + 1 < columns.count ? ',' : '\n', table->stream);
    }
  const char *text = text_so_far(inputs->arena, table);
  add_file(inputs, data_name, text, table->size);
}

static const Compiled *compile_items(const ApiCall *call) {
  const tgm_model *model = call->model;
  Inputs *inputs = NEW(call->arena, Inputs, 1);
  *inputs = (Inputs){.arena = call->arena, .messages = call->messages, .sealed = true};
  add_file(inputs, model_name, model->source, strlen(model->source));
  Columns columns = {0};
  for (const Item *item = model->items; item; item = item->next) {
    if (item->kind != ITEM_COLUMN) continue;
    PUSH(call->arena, columns, *item);
    if (item->cells == columns.items[0].cells) continue;
    report_error(call->messages, (Span){0}, "the column `%s` has %s, but `%s` has %zu", item->name,
                 counted(call->arena, item->cells, "value"), columns.items[0].name,
                 columns.items[0].cells);
    return NULL;
  }
  if (columns.count > 0) add_table(inputs, columns);
  for (const Item *item = model->items; item; item = item->next)
    if (item->kind == ITEM_FILE) add_file(inputs, item->name, item->bytes, item->size);
  static const char *const data_paths[] = {data_name};
  const CompileOptions options = {.model_path = model_name,
                                  .data_paths = data_paths,
                                  .data_count = columns.count > 0,
                                  .ignore_observations = model->option[PRIOR]};
  return compile(inputs, COPY(call->arena, CompileOptions, &options, 1));
}

static void name_parameters(const ApiCall *call, const DrawLayout *layout) {
  Results *results = &call->model->results;
  results->names = owned_memory(call, layout->width[SET_MONITORED], sizeof *results->names);
  for (size_t s = 0; s < layout->series.count; s++)
    for (size_t i = 0; layout->series.items[s].monitored && i < layout->series.items[s].count;
         i++) {
      const char *name = series_element_name(call->arena, &layout->series.items[s], i);
      const size_t size = strlen(name) + 1;
      char *kept = memcpy(owned_memory(call, size, 1), name, size);
      results->names[results->parameters++] = kept;
    }
}

typedef struct ChainOutcome {
  bool started;
  StartFailure failure;
  uint64_t divergent;
} ChainOutcome;

typedef struct Job {
  const tgm_model *model;
  const Plan *plan;
  const Recorder *recorder;
  size_t warmup, length, total;
  ChainOutcome *outcomes;
} Job;

static void run_chain(Arena *arena, void *context, size_t position) {
  const Job *job = context;
  const tgm_model *model = job->model;
  ChainOutcome *outcome = &job->outcomes[position];
  const ChainOptions options = {
      .seed = model->option[SEED], .id = position + 1, .warmup = job->warmup};
  Chain *chain = chain_new(arena, job->plan, &options);
  if (!(outcome->started = chain_start(chain, &outcome->failure))) return;
  double *record = NEW(arena, double, model->results.parameters);
  for (size_t sweep = 0; sweep < job->warmup; sweep++)
    chain_sweep(chain);
  for (size_t draw = 0; draw < job->length; draw++) {
    for (size_t sweep = 0; sweep < model->option[THIN]; sweep++)
      chain_sweep(chain);
    recorder_read(job->recorder, SET_MONITORED, chain_state(chain), record);
    for (size_t j = 0; j < model->results.parameters; j++)
      model->results.draws[j * job->total + position * job->length + draw] = record[j];
  }
  for (size_t step = 0; step < job->plan->steps.count; step++)
    outcome->divergent += chain_tally(chain, step).divergent;
}

static void summarise_and_judge(const ApiCall *call, const Job *job) {
  Arena *arena = call->arena;
  Results *results = &call->model->results;
  const size_t chains = call->model->option[CHAINS];
  Summariser *summariser = summariser_new(arena, rank_scores_new(arena, chains, job->length));
  results->summaries = owned_memory(call, results->parameters, sizeof(Summary));
  Listing doubtful = {0};
  for (size_t j = 0; j < results->parameters; j++) {
    const Summary x = results->summaries[j] =
        summarise(summariser, results->draws + j * job->total);
    if ((double)job->total < LEAST_ESS || x.non_finite > 0 || x.rhat > MOST_RHAT ||
        x.ess_bulk < LEAST_ESS || x.ess_tail < LEAST_ESS)
      listing_add(arena, &doubtful, "%s", results->names[j]);
  }
  if (doubtful.count > 0)
    report_warning(call->messages, (Span){0},
                   "not converged: R-hat is above %g, or ESS below %g, for %s; take more draws",
                   MOST_RHAT, LEAST_ESS, listing_text(arena, &doubtful));
  size_t divergent = 0;
  for (size_t c = 0; c < chains; c++)
    divergent += job->outcomes[c].divergent;
  if (divergent > 0)
    report_warning(call->messages, (Span){0},
                   "%s diverged, so a part of the posterior may have been missed",
                   counted(arena, divergent, "move"));
  results->chains = chains;
  results->length = job->length;
}

static tgm_status sample(const ApiCall *call, const Compiled *compiled, const Recorder *recorder) {
  Arena *arena = call->arena;
  tgm_model *model = call->model;
  const Plan *plan = plan_new(arena, compiled->model, NULL, 0);
  if (plan->steps.count == 0) {
    report_error(call->messages, span_in_file(model_name, 0),
                 "there is nothing to sample: no node is both random and unobserved");
    return TGM_BAD_INPUT;
  }
  const size_t chains = model->option[CHAINS];
  const size_t warmup = model->given[WARMUP] ? model->option[WARMUP] : plan->warmup;
  const size_t length = model->given[DRAWS] ? model->option[DRAWS] : plan->draws;
  Job job = {
      model, plan, recorder, warmup, length, chains * length, NEW(arena, ChainOutcome, chains)};
  model->results.draws = owned_memory(call, model->results.parameters, job.total * sizeof(double));
  run_jobs(arena, (Jobs){run_chain, &job, chains}, model->option[THREADS]);
  for (size_t c = 0; c < chains; c++) {
    if (job.outcomes[c].started) continue;
    report_start_failure(arena, call->messages, compiled, &job.outcomes[c].failure, NULL);
    return TGM_BAD_INPUT;
  }
  summarise_and_judge(call, &job);
  return TGM_OK;
}

// GSL would abort where a proposal should merely be rejected.
static void silence_gsl(void) {
  (void)gsl_set_error_handler_off();
}

static tgm_status build(const ApiCall *call, const void *detail) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  (void)pthread_once(&once, silence_gsl);
  const bool *and_sample = detail;
  TextList monitor = {0};
  for (const Item *item = call->model->items; item; item = item->next)
    if (item->kind == ITEM_MONITOR) PUSH(call->arena, monitor, item->name);
  results_clear(&call->model->results);
  const Compiled *compiled = compile_items(call);
  if (!compiled) return TGM_BAD_INPUT;
  const Recorder *recorder = recorder_new(call->arena, call->messages, compiled, monitor);
  if (!recorder) return TGM_BAD_USAGE;
  name_parameters(call, &recorder->layout);
  return *and_sample ? sample(call, compiled, recorder) : TGM_OK;
}

tgm_status tgm_compile(tgm_model *model) {
  return api_call(model, build, &(bool){false});
}

tgm_status tgm_sample(tgm_model *model) {
  return api_call(model, build, &(bool){true});
}
