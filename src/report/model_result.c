// Opens the runs or fits of a report, reusing the comparison's analyses, and visits their draws.
#include "src/report/model_result.h"

#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "src/compare/fits.h"
#include "src/compile/sites.h"

enum { FIT_DRAWS = 1000 };
static const uint64_t report_stream = UINT64_C(1) << 42;

static bool read_model(Inputs *inputs, ModelResult *result) {
  const InputFile *file =
      inputs ? inputs_read(inputs, result->manifest->model, NULL, 0, (Span){0}) : NULL;
  result->text = file ? inputs_text(inputs, file) : NULL;
  result->compiled = result->posterior.compiled;
  return result->text != NULL;
}

static bool open_fit(Arena *arena, Messages *messages, const char *path, ModelResult *result) {
  const StoredFit *fit = fit_open(arena, messages, path);
  if (!fit) return false;
  *result = (ModelResult){.name = path, .manifest = &fit->manifest, .draws = FIT_DRAWS, .fit = fit};
  // What the compiler remarks on was said when the fit was made.
  StoredFit *quiet = COPY(arena, StoredFit, fit, 1);
  quiet->folder.messages = messages_new(arena);
  if (!posterior_of_fit(quiet, &result->posterior) && !posterior_of_fit(fit, &result->posterior))
    return false;
  result->residuals = residual_checks(arena, &result->posterior, fit->manifest.seed);
  return read_model(fit_inputs(fit), result);
}

static bool open_prior(const Run *run, size_t threads, ModelResult *result) {
  *result = (ModelResult){.name = run->folder.path, .manifest = &run->manifest};
  if (!run_has_draws(run) || !posterior_of_run(run, &result->posterior)) return false;
  result->draws = replay_count(result->posterior.replay);
  result->analysis = analyse_run(run, NULL, threads);
  return result->analysis && read_model(run_inputs(run), result);
}

static bool adopt(const ComparedRun *subject, ModelResult *result) {
  const Manifest *manifest = &subject->run->manifest;
  *result = (ModelResult){.name = subject->name,
                          .manifest = manifest,
                          .posterior = {run_inputs(subject->run),
                                        {.model_path = manifest->model,
                                         .data_paths = manifest->data.items,
                                         .data_count = manifest->data.count},
                                        subject->compiled,
                                        subject->replay,
                                        NULL},
                          .draws = replay_count(subject->replay),
                          .analysis = subject->analysis,
                          .subject = subject,
                          .checks = predictive_checks(subject->run->folder.arena, subject)};
  result->residuals =
      residual_checks(subject->run->folder.arena, &result->posterior, manifest->seed);
  return read_model(result->posterior.inputs, result);
}

bool results_open(Arena *arena, Messages *messages, const char *const *paths, size_t count,
                  size_t threads, ModelResults *results) {
  ModelResult *items = NEW(arena, ModelResult, count);
  *results = (ModelResults){items, count, NULL};
  if (!of_one_kind(arena, messages, paths, count, "report on each by itself")) return false;
  if (folder_holds_fit(arena, paths[0])) {
    bool opened = (results->comparison = comparison_of_fits(arena, messages, paths, count)) != NULL;
    for (size_t k = 0; opened && k < count; k++)
      opened = open_fit(arena, messages, paths[k], &items[k]);
    return opened;
  }
  if (count == 1) {
    const Run *run = run_open(arena, messages, paths[0]);
    if (!run || run->layout.points == 0) return run && open_prior(run, threads, items);
  }
  Comparison *comparison = comparison_of_runs(arena, messages, paths, count, threads);
  if (!comparison) return false;
  compare_criteria(comparison);
  results->comparison = comparison;
  for (size_t k = 0; k < count; k++)
    if (!adopt(comparison->compared_runs[k], &items[k])) return false;
  return true;
}

DrawIterator draws_begin(Arena *arena, const ModelResult *result, size_t most) {
  return (DrawIterator){result, state_new(arena, result->compiled->model),
                        random_new(arena, result->manifest->seed, report_stream), 0,
                        most < result->draws ? most : result->draws};
}

bool draws_next(DrawIterator *iterator) {
  while (iterator->next < iterator->count) {
    const size_t draw = iterator->next++ * iterator->result->draws / iterator->count;
    if (posterior_restore(&iterator->result->posterior, draw, iterator->rng, iterator->state))
      return true;
  }
  return false;
}

void response_expectation(const ModelResult *result, const Quantity *response, State *state,
                          double *out) {
  const Model *model = result->compiled->model;
  Arena *scratch = arena_child(state_arena(state));
  for (size_t k = 0; k < response->variables.count; k++) {
    const Variable *variable = &model->variables.items[response->variables.items[k]];
    if (variable->unknown != NO_NODE && variable->law.kind != LAW_UNIVARIATE) continue;
    const size_t length = node_length(model, variable->value);
    double *means = NEW(scratch, double, length);
    variable_expectation(state, variable, means);
    for (size_t i = 0; i < length; i++)
      out[variable_position(result->compiled, variable, i)] = means[i];
  }
  arena_free(scratch);
}
