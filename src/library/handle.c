// The life of a tgm_model, the guard around each call of the API, and the reading of results.
#include "src/library/handle.h"

#include "os/c_library.h"
#include "src/store/version.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *tgm_version(void) {
  return TGMC_VERSION;
}

tgm_model *tgm_model_new(const char *source) {
  tgm_model *model = source ? malloc(sizeof *model) : NULL;
  if (!model) return NULL;
  *model = (tgm_model){.source = strdup(source),
                       .option = {[CHAINS] = 4, [THIN] = 1, [SEED] = 1, [THREADS] = 1}};
  if (model->source) return model;
  free(model);
  return NULL;
}

void results_clear(Results *results) {
  for (size_t i = 0; i < results->parameters; i++)
    free(results->names[i]);
  free(results->names);
  free(results->draws);
  free(results->summaries);
  free(results->account);
  free(results->verdict);
  *results = (Results){0};
}

void item_free(Item *item) {
  if (!item) return;
  free(item->name);
  free(item->bytes);
  free(item);
}

void tgm_model_free(tgm_model *model) {
  if (!model) return;
  for (Item *item = model->items, *next; item; item = next) {
    next = item->next;
    item_free(item);
  }
  results_clear(&model->results);
  free(model->source);
  free(model->messages);
  free(model);
}

void *owned_memory(const ApiCall *call, size_t count, size_t size) {
  void *memory = calloc(count ? count : 1, size);
  if (!memory) arena_exhausted(call->arena);
  return memory;
}

static void close_text_stream(void *stream) {
  os_memory_stream_close(stream);
}

MemoryStream *text_stream_new(Arena *arena) {
  MemoryStream *stream = NEW(arena, MemoryStream, 1);
  arena_defer(arena, close_text_stream, stream);
  if (!os_memory_stream_open(stream)) arena_exhausted(arena);
  return stream;
}

const char *text_so_far(Arena *arena, MemoryStream *stream) {
  if (!os_memory_stream_flush(stream)) arena_exhausted(arena);
  return stream->text;
}

typedef struct GuardedCall {
  tgm_model *model;
  tgm_status (*body)(const ApiCall *call, const void *detail);
  const void *detail;
  tgm_status status;
} GuardedCall;

static void run_body(Arena *arena, void *context) {
  GuardedCall *guarded = context;
  const ApiCall call = {guarded->model, arena, messages_new(arena)};
  guarded->status = guarded->body(&call, guarded->detail);
  MemoryStream *said = text_stream_new(arena);
  messages_flush(call.messages, said->stream);
  char *kept = strdup(text_so_far(arena, said));
  if (!kept) arena_exhausted(arena);
  free(guarded->model->messages);
  guarded->model->messages = kept;
}

static void run_in_scope(void *context) {
  GuardedCall *guarded = context;
  guarded->model->lacked_memory = !arena_scope(run_body, guarded);
}

tgm_status api_call(tgm_model *model, tgm_status (*body)(const ApiCall *call, const void *detail),
                    const void *detail) {
  if (!model) return TGM_BAD_USAGE;
  GuardedCall call = {model, body, detail, TGM_OK};
  // The caller's locale may have a decimal comma.
  if (!os_in_c_locale(run_in_scope, &call)) model->lacked_memory = true;
  return model->lacked_memory ? TGM_NO_MEMORY : call.status;
}

tgm_status usage_error(const ApiCall *call, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = arena_vformat(call->arena, format, arguments);
  va_end(arguments);
  report_error(call->messages, (Span){0}, "%s", text);
  return TGM_BAD_USAGE;
}

const char *tgm_messages(const tgm_model *model) {
  if (model && model->lacked_memory) return "error: out of memory\n";
  return model && model->messages ? model->messages : "";
}

const char *tgm_data_account(const tgm_model *model) {
  return model && model->results.account ? model->results.account : "";
}

int tgm_converged(const tgm_model *model) {
  return model && model->results.converged;
}

const char *tgm_verdict(const tgm_model *model) {
  return model && model->results.verdict ? model->results.verdict : "";
}

size_t tgm_parameter_count(const tgm_model *model) {
  return model ? model->results.parameters : 0;
}

const char *tgm_parameter_name(const tgm_model *model, size_t parameter) {
  return parameter < tgm_parameter_count(model) ? model->results.names[parameter] : NULL;
}

size_t tgm_chain_count(const tgm_model *model) {
  return model ? model->results.chains : 0;
}

size_t tgm_draw_count(const tgm_model *model) {
  return model ? model->results.length : 0;
}

const double *tgm_draws(const tgm_model *model, size_t parameter) {
  const size_t total = tgm_chain_count(model) * tgm_draw_count(model);
  return total > 0 && parameter < tgm_parameter_count(model)
             ? model->results.draws + parameter * total
             : NULL;
}

double tgm_summary(const tgm_model *model, size_t parameter, const char *statistic) {
  if (!statistic || !tgm_draws(model, parameter)) return NAN;
  const Summary *x = &model->results.summaries[parameter];
  const struct {
    const char *name;
    double value;
  } known[] = {{"mean", x->mean},         {"sd", x->sd},
               {"q2.5", x->q2_5},         {"median", x->median},
               {"q97.5", x->q97_5},       {"hpd_low", x->hpd_low},
               {"hpd_high", x->hpd_high}, {"mcse_mean", x->mcse_mean},
               {"ess_bulk", x->ess_bulk}, {"ess_tail", x->ess_tail},
               {"rhat", x->rhat}};
  for (size_t k = 0; k < COUNT_OF(known); k++)
    if (strcmp(known[k].name, statistic) == 0) return known[k].value;
  return NAN;
}
