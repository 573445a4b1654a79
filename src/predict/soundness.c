// Checks, at one draw, that each field keeps its law on the fitted nodes and each fitted row its
// prediction.
#include "src/predict/soundness.h"

#include "runtime/base/random.h"
#include "src/compile/sites.h"
#include "src/predict/extrapolation.h"
#include "src/predict/new_field.h"
#include "src/predict/row_batch.h"

#include <math.h>

enum { FIT_TRIES = 20 };

typedef struct Check {
  Arena *arena;
  Messages *messages;
  const Predictor *predictor;
  State *fitted;
  size_t draw; // one that can be used
} Check;

static gsl_rng *draw_stream(const Check *check) {
  return random_new(check->arena, 0, check->draw);
}

static bool check_field(const Check *check, Index v) {
  const Extension *extension = check->predictor->extension;
  const Variable *variable = &extension->extended->model->variables.items[v];
  const bool coherent = growth_is_coherent(check->arena, growth_of(extension->fields[v]),
                                           fitted_theta(check->fitted, extension->fields[v]));
  if (coherent)
    warn_of_extrapolation(check->arena, check->messages, extension, v);
  else
    report_error(check->messages, variable_site(extension->extended, variable)->span,
                 "the new rows add nodes to `%s` that would change the law of the fitted ones, so "
                 "they cannot be predicted: add them to the data with a missing response, and fit "
                 "again",
                 variable->name);
  return coherent;
}

static bool agree(double a, double b) {
  return a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= 1e-6 * (fabs(a) + fabs(b)) + 1e-9;
}

// The first fitted row for which the batches differ, or `rows`.
static size_t first_changed(const Check *check, RowBatch *const batches[2], size_t t, size_t rows) {
  const RowTarget *target = &check->predictor->targets.items[t];
  double *values[] = {NEW(check->arena, double, rows), NEW(check->arena, double, rows)};
  for (PredictionType type = 0; type < PREDICT_COUNT; type++) {
    if (type == PREDICT_VALUE && target->members) continue;
    for (size_t k = 0; k < 2; k++)
      row_batch_read(batches[k], t, type, NULL, values[k]);
    for (size_t i = 0; i < rows; i++)
      if (!agree(values[0][i], values[1][i])) return i;
  }
  return rows;
}

static bool check_fitted_rows(const Check *check) {
  const Compiled *fitted = check->predictor->extension->fitted;
  const size_t rows = fitted->rows->row_count;
  Predictor after = *check->predictor, before = after;
  before.extension = extension_new(check->arena, check->messages, fitted, fitted);
  before.targets = find_targets(check->arena, check->messages, fitted, before.options);
  before.options.densities = after.options.densities = true;
  if (!before.extension || before.targets.count == 0) return false;
  RowBatch *const batches[] = {row_batch_at(check->arena, &before, 0, rows),
                               row_batch_at(check->arena, &after, 0, rows)};
  const bool comparable = before.targets.count == after.targets.count &&
                          row_batch_move(batches[0], check->draw, draw_stream(check)) &&
                          row_batch_move(batches[1], check->draw, draw_stream(check));
  for (size_t t = 0; t < after.targets.count; t++) {
    const size_t row = comparable ? first_changed(check, batches, t, rows) : 0;
    if (row == rows) continue;
    report_error(check->messages, after.targets.items[t].quantity->span,
                 "adding the new rows changes `%s` for the fitted ones, as it depends on the "
                 "number, the order or the levels of all the rows: write such a value as a number "
                 "or a column, and fit again",
                 after.targets.items[t].quantity->name);
    report_note(check->messages, span_in_file(fitted->rows->path, fitted->rows->line[row]),
                "it changes for this row");
    return false;
  }
  return true;
}

bool predictor_is_sound(Arena *arena, Messages *messages, const Predictor *predictor) {
  const Extension *extension = predictor->extension;
  Check check = {arena, messages, predictor, .fitted = state_new(arena, extension->fitted->model)};
  const size_t tries = predictor->posterior->fit ? FIT_TRIES : predictor_draw_count(predictor);
  while (check.draw < tries &&
         !posterior_restore(predictor->posterior, check.draw, draw_stream(&check), check.fitted))
    check.draw++;
  if (check.draw == tries) {
    report_error(messages, (Span){0}, "there is no draw to predict from; run the model again");
    return false;
  }
  for (Index v = 0; v < extension->extended->model->variables.count; v++)
    if (extension->fields[v] && !check_field(&check, v)) return false;
  return check_fitted_rows(&check);
}
