// The comparison opens runs that have data, so that nothing is analysed twice.
#include "src/report/study.h"

#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "src/compare/fits.h"
#include "src/compile/sites.h"

enum { FIT_DRAWS = 1000 };
static const uint64_t report_stream = UINT64_C(1) << 42;

static bool read_model(Inputs *inputs, Study *study) {
  const InputFile *file =
      inputs ? inputs_read(inputs, study->manifest->model, NULL, 0, (Span){0}) : NULL;
  study->text = file ? inputs_text(inputs, file) : NULL;
  study->compiled = study->posterior.compiled;
  return study->text != NULL;
}

static bool open_fit(Arena *arena, Messages *messages, const char *path, Study *study) {
  const StoredFit *fit = fit_open(arena, messages, path);
  if (!fit) return false;
  *study = (Study){.name = path, .manifest = &fit->manifest, .draws = FIT_DRAWS, .fit = fit};
  // What the compiler remarks on was said when the fit was made.
  StoredFit *quiet = COPY(arena, StoredFit, fit, 1);
  quiet->folder.messages = messages_new(arena);
  return (posterior_of_fit(quiet, &study->posterior) || posterior_of_fit(fit, &study->posterior)) &&
         read_model(fit_inputs(fit), study);
}

static bool open_prior(const Run *run, size_t threads, Study *study) {
  *study = (Study){.name = run->folder.path, .manifest = &run->manifest};
  if (!run_has_draws(run) || !posterior_of_run(run, &study->posterior)) return false;
  study->draws = replay_count(study->posterior.replay);
  study->analysis = analyse_run(run, NULL, threads);
  return study->analysis && read_model(run_inputs(run), study);
}

static bool adopt(const ComparedRun *subject, Study *study) {
  *study = (Study){.name = subject->name,
                   .manifest = &subject->run->manifest,
                   .posterior = {.compiled = subject->compiled, .replay = subject->replay},
                   .draws = replay_count(subject->replay),
                   .analysis = subject->analysis,
                   .subject = subject,
                   .checks = predictive_checks(subject->run->folder.arena, subject)};
  return read_model(run_inputs(subject->run), study);
}

bool studies_open(Arena *arena, Messages *messages, const char *const *paths, size_t count,
                  size_t threads, Studies *studies) {
  Study *items = NEW(arena, Study, count);
  *studies = (Studies){items, count, NULL};
  if (!of_one_kind(arena, messages, paths, count, "report on each by itself")) return false;
  if (folder_holds_fit(arena, paths[0])) {
    bool opened = (studies->comparison = comparison_of_fits(arena, messages, paths, count)) != NULL;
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
  studies->comparison = comparison;
  for (size_t k = 0; k < count; k++)
    if (!adopt(comparison->compared_runs[k], &items[k])) return false;
  return true;
}

Tour tour_new(Arena *arena, const Study *study, size_t most) {
  return (Tour){study, state_new(arena, study->compiled->model),
                random_new(arena, study->manifest->seed, report_stream), 0,
                most < study->draws ? most : study->draws};
}

bool tour_next(Tour *tour) {
  while (tour->next < tour->count) {
    const size_t draw = tour->next++ * tour->study->draws / tour->count;
    if (posterior_restore(&tour->study->posterior, draw, tour->rng, tour->state)) return true;
  }
  return false;
}

void response_expectation(const Study *study, const Quantity *response, State *state, double *out) {
  const Model *model = study->compiled->model;
  Arena *scratch = arena_child(state_arena(state));
  for (size_t k = 0; k < response->variables.count; k++) {
    const Variable *variable = &model->variables.items[response->variables.items[k]];
    if (variable->unknown != NO_NODE && variable->law.kind != LAW_UNIVARIATE) continue;
    const size_t length = node_length(model, variable->value);
    double *means = NEW(scratch, double, length);
    variable_expectation(state, variable, means);
    for (size_t i = 0; i < length; i++)
      out[variable_position(study->compiled, variable, i)] = means[i];
  }
  arena_free(scratch);
}
