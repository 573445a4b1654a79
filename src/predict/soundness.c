// Checks, at one draw, that each field keeps its law on the fitted nodes and each fitted row its
// prediction.
#include "src/predict/soundness.h"

#include "runtime/base/random.h"
#include "src/compile/sites.h"
#include "src/predict/new_nodes.h"
#include "src/predict/new_sites.h"
#include "src/predict/row_batch.h"

#include <math.h>

// A site is far once it is this share of the data's extent outside them.
static const double far_share = 0.5;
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

static void warn_of_far_sites(const Check *check, const Variable *variable,
                              const FieldExtension *field) {
  const Compiled *extended = check->predictor->extension->extended;
  const Quantity *quantity = variable_quantity(extended, variable);
  const Member *members = quantity_elements(check->arena, extended, quantity);
  const double *distances = distances_outside(check->arena, field);
  const double extent = field->fitted->law.field->process->extent;
  size_t count = 0, farthest = 0;
  double largest = 0;
  for (size_t row = extended->fitted_rows; quantity->at_row && row < extended->rows->row_count;
       row++) {
    const Member member = members[quantity->at_row[row]];
    if (member.variable == NO_INDEX ||
        &extended->model->variables.items[member.variable] != variable)
      continue;
    const double distance =
        distances[variable->element ? variable->element[member.index] : member.index];
    count += distance > far_share * extent;
    if (distance > largest) largest = distance, farthest = row;
  }
  if (count > 0)
    report_warning(check->messages,
                   span_in_file(extended->new_path, extended->rows->line[farthest]),
                   "%zu new point%s far outside the data of `%s`: this one by %.3g, where the data "
                   "are %.3g across; check the units and the order of the coordinates",
                   count, count == 1 ? " lies" : "s lie", variable->name, largest, extent);
}

static bool check_field(const Check *check, const Variable *variable, const FieldExtension *field) {
  const Field *larger = field->field, *fitted = field->fitted->law.field;
  const bool coherent =
      larger->process ? larger->process->class_count == fitted->process->class_count
                      : new_nodes_are_coherent(new_nodes_new(check->arena, field), check->fitted);
  if (coherent && larger->process) warn_of_far_sites(check, variable, field);
  if (!coherent)
    report_error(check->messages,
                 variable_site(check->predictor->extension->extended, variable)->span,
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
  RowBatch *const batches[] = {row_batch_at(check->arena, check->messages, &before, 0, rows),
                               row_batch_at(check->arena, check->messages, &after, 0, rows)};
  if (!batches[0] || !batches[1]) return false;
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
  for (size_t v = 0; v < extension->extended->model->variables.count; v++)
    if (extension->fields[v] &&
        !check_field(&check, &extension->extended->model->variables.items[v], extension->fields[v]))
      return false;
  return check_fitted_rows(&check);
}
