// Samples a handle's model as `tgmc run` does, but into memory, and keeps the results.
#include "src/library/handle.h"

#include "os/threads.h"
#include "src/lint/lint.h"
#include "src/run/run_length.h"
#include "src/run/sampling.h"

#include <gsl/gsl_errno.h>
#include <string.h>

static char *owned_text(const ApiCall *call, const char *text) {
  const size_t size = strlen(text) + 1;
  return memcpy(owned_memory(call, size, 1), text, size);
}

static void name_parameters(const ApiCall *call, const DrawLayout *layout) {
  Results *results = &call->model->results;
  results->names = owned_memory(call, layout->width[SET_MONITORED], sizeof *results->names);
  for (size_t s = 0; s < layout->series.count; s++)
    for (size_t i = 0; layout->series.items[s].monitored && i < layout->series.items[s].count;
         i++) {
      const char *name = series_element_name(call->arena, &layout->series.items[s], i);
      results->names[results->parameters] = owned_text(call, name);
      results->parameters++;
    }
}

static void keep_account(const ApiCall *call, const Compiled *compiled) {
  const char *lines = "";
  for (size_t i = 0; i < compiled->account.count; i++)
    lines = arena_format(call->arena, "%s%s\n", lines, compiled->account.items[i]);
  call->model->results.account = owned_text(call, lines);
}

static void keep_draws(const ApiCall *call, const Analysis *analysis) {
  Results *results = &call->model->results;
  const Draws *draws = &analysis->draws[SET_MONITORED];
  const size_t total = draws_total(draws);
  results->draws = owned_memory(call, results->parameters, total * sizeof(double));
  // A file in memory cannot fail to be read.
  for (size_t c = 0; results->parameters > 0 && c < draws->chains; c++)
    (void)records_read(call->arena, &draws->files[c], (Window){0, draws->length, 0, draws->width},
                       results->draws + c * draws->length, 1, total);
  Summary *next = results->summaries = owned_memory(call, results->parameters, sizeof(Summary));
  const DrawLayout *layout = &analysis->run->layout;
  for (size_t s = 0; s < layout->series.count; s++)
    for (size_t i = 0; layout->series.items[s].monitored && i < layout->series.items[s].count; i++)
      *next++ = analysis->summaries[s][i];
  results->chains = draws->chains;
  results->length = draws->length;
}

static void warn_of_findings(const ApiCall *call, const char *lead, const Finding *findings,
                             size_t count) {
  for (size_t i = 0; i < count; i++)
    report_warning(call->messages, (Span){0}, "%s%s%s%s", lead, findings[i].problem,
                   findings[i].remedy ? " " : "", findings[i].remedy ? findings[i].remedy : "");
}

static void keep_verdict(const ApiCall *call, const Analysis *analysis) {
  const Verdict verdict = judge_convergence(analysis);
  warn_of_findings(call, "not converged: ", verdict.faults.items, verdict.faults.count);
  warn_of_findings(call, "", verdict.caveats.items, verdict.caveats.count);
  call->model->results.verdict = owned_text(call, verdict_text(call->arena, &verdict));
  call->model->results.converged = verdict.faults.count == 0;
}

static tgm_status sample(const ApiCall *call, Inputs *inputs, const Compiled *compiled,
                         const Recorder *recorder) {
  Arena *arena = call->arena;
  const uint64_t *option = call->model->option;
  const Plan *plan = plan_new(arena, compiled->model, NULL, 0);
  if (plan->steps.count == 0) {
    report_error(call->messages, span_in_file(MODEL_NAME, 0),
                 "there is nothing to sample: no node is both random and unobserved");
    return TGM_BAD_INPUT;
  }
  Sampling sampling = {.inputs = inputs,
                       .compiled = compiled,
                       .plan = plan,
                       .recorder = recorder_without_log_lik(arena, recorder),
                       .manifest = {.seed = option[SEED], .options.prior = option[PRIOR]},
                       .first_chain = 1,
                       .chains = option[CHAINS],
                       .threads = option[THREADS],
                       .in_memory = true};
  const LengthRequest lengths = {.chains = option[CHAINS],
                                 .warmup =
                                     call->model->given[WARMUP] ? option[WARMUP] : plan->warmup,
                                 .thin = option[THIN],
                                 .draws = option[DRAWS],
                                 .for_summary = true};
  set_lengths(arena, plan, recorder, lengths, &sampling.manifest.options);
  const Sampled sampled = sample_chains(&sampling);
  if (!sampled.run) return TGM_BAD_INPUT;
  keep_draws(call, sampled.analysis);
  keep_verdict(call, sampled.analysis);
  return TGM_OK;
}

// GSL would abort where a proposal should merely be rejected.
static void silence_gsl(void) {
  (void)gsl_set_error_handler_off();
}

static tgm_status build(const ApiCall *call, const void *detail) {
  static Once once = {ONCE_INIT};
  os_once(&once, silence_gsl);
  const bool *and_sample = detail;
  TextList monitor = {0};
  for (const Item *item = call->model->items; item; item = item->next)
    if (item->kind == ITEM_MONITOR) PUSH(call->arena, monitor, item->name);
  results_clear(&call->model->results);
  Inputs inputs = {.arena = call->arena, .messages = call->messages, .sealed = true};
  const Compiled *compiled = compile_items(call->model, &inputs);
  if (!compiled) return TGM_BAD_INPUT;
  lint_model(call->arena, call->messages, compiled);
  keep_account(call, compiled);
  const Recorder *recorder = recorder_new(call->arena, call->messages, compiled, monitor);
  if (!recorder) return TGM_BAD_USAGE;
  name_parameters(call, &recorder->layout);
  return *and_sample ? sample(call, &inputs, compiled, recorder) : TGM_OK;
}

tgm_status tgm_compile(tgm_model *model) {
  return api_call(model, build, &(bool){false});
}

tgm_status tgm_sample(tgm_model *model) {
  return api_call(model, build, &(bool){true});
}
