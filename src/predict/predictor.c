// Decides what absent columns mean, compiles the model with the new rows, and checks the result.
#include "src/predict/predictor.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/laplace/posterior_mean.h"
#include "src/compile/sites.h"
#include "src/data/gis/spatial_file.h"
#include "src/predict/row_table.h"
#include "src/predict/soundness.h"
#include "src/run/quantities.h"
#include "src/values/rows.h"

#include <string.h>

const Table *new_rows_read(Arena *arena, Messages *messages, const char *path) {
  Inputs inputs = {.arena = arena, .messages = messages};
  const InputFile *file = inputs_read(&inputs, path, NULL, 0, (Span){0});
  return file ? table_read(&inputs, file) : NULL;
}

static bool is_iid_effect(const Model *model, const Quantity *quantity) {
  const Variable *variable = quantity_variable(model, quantity);
  if (!variable || quantity->data || quantity->graph) return false;
  const Law *law = &variable->law;
  return law->field ? has_independent_nodes(law->field) : !law_is_constant(model, law);
}

static void add_axis_columns(Arena *arena, const Quantity *quantity, TextList *names) {
  for (size_t k = 0; k < quantity->axis_count; k++)
    if (quantity->axes[k].name) text_list_split(arena, names, quantity->axes[k].name);
}

// The columns that group an iid effect, less those that also name the nodes of a graph.
static TextList grouping_columns(Arena *arena, const Compiled *fitted) {
  TextList areas = {0}, candidates = {0}, groups = {0};
  for (size_t q = 0; q < fitted->quantities.count; q++) {
    const Quantity *quantity = &fitted->quantities.items[q];
    if (quantity->graph && quantity->is_field) add_axis_columns(arena, quantity, &areas);
    if (is_iid_effect(fitted->model, quantity)) add_axis_columns(arena, quantity, &candidates);
  }
  for (size_t k = 0; k < candidates.count; k++)
    if (!text_list_has(areas, candidates.items[k])) PUSH(arena, groups, candidates.items[k]);
  return groups;
}

// Given values of a field would be nodes to condition on, so its column is set aside.
static const Table *without_field_responses(Arena *arena, const Compiled *fitted,
                                            const Table *rows) {
  Table *kept = COPY(arena, Table, rows, 1);
  Column *columns = NEW(arena, Column, rows->column_count);
  kept->columns = columns, kept->column_count = 0;
  for (size_t j = 0; j < rows->column_count; j++) {
    bool is_field = false;
    for (size_t q = 0; q < fitted->quantities.count; q++) {
      const Quantity *quantity = &fitted->quantities.items[q];
      is_field |= quantity->is_field && quantity->column &&
                  names_match_loosely(quantity->column, rows->columns[j].name);
    }
    if (!is_field) columns[kept->column_count++] = rows->columns[j];
  }
  return kept;
}

// The compiler sees only that an MCAR's matrices no longer fit.
static void note_new_variables(const Posterior *posterior, const Table *rows) {
  const Compiled *fitted = posterior->compiled;
  for (size_t v = 0; v < fitted->model->variables.count; v++) {
    const Variable *variable = &fitted->model->variables.items[v];
    const Structure *structure = variable->law.field ? variable->law.field->structure : NULL;
    if (!structure || structure->layout != NODES_GRAPH_VARIABLE) continue;
    const Quantity *quantity = variable_quantity(fitted, variable);
    const Axis *axis = &quantity->axes[quantity->axis_count - 1];
    const Labels known =
        labels_of(posterior->inputs->arena, axis->labels, axis->labels ? axis->length : 0, NULL);
    for (size_t j = 0; axis->name && j < rows->column_count; j++) {
      const char *const *cells = rows->columns[j].text;
      size_t i = names_match_loosely(axis->name, rows->columns[j].name) ? 0 : rows->row_count;
      while (i < rows->row_count && (!cells[i] || labels_find(&known, cells[i]) != NO_INDEX))
        i++;
      if (i < rows->row_count)
        report_note(posterior->inputs->messages, span_in_file(rows->path, rows->line[i]),
                    "%s is %s here, which `%s` was not fitted with: correct it, or drop the row",
                    axis->name, cells[i], quantity->name);
    }
  }
}

// Leaves `node` set only if it is one, and `quantity` only if it labels lines.
static PredictOptions resolved(const Posterior *posterior, PredictOptions options) {
  const char *name = options.node ? options.node : options.quantity;
  if (!name) return options;
  const Quantity *node = quantity_named(posterior->compiled, name);
  const bool is_label = is_line_label(name) && !(options.node && node);
  if (is_label && node)
    report_note(posterior->inputs->messages, node->span,
                "`%s` here means that of the response, and not this node", name);
  options.node = is_label ? NULL : name, options.quantity = is_label ? name : NULL;
  return options;
}

// The node, or the response that a label names, or else whatever may be a response.
static TextList wanted_names(Arena *arena, const Compiled *fitted, PredictOptions options) {
  TextList names = {0};
  const char *colon = options.quantity ? strrchr(options.quantity, ':') : NULL;
  if (options.node) PUSH(arena, names, options.node);
  if (colon)
    PUSH(arena, names, arena_text(arena, options.quantity, (size_t)(colon - options.quantity)));
  for (size_t q = 0; !options.node && !colon && q < fitted->quantities.count; q++)
    if (fitted->quantities.items[q].law_name) PUSH(arena, names, fitted->quantities.items[q].name);
  return names;
}

// Whether a new row looks up an element that a fitted row does.
static bool takes_fitted_element(Arena *arena, const Compiled *extended, const RowTarget *target) {
  bool *is_fitted = NEW(arena, bool, node_length(extended->model, target->node));
  for (size_t i = 0; i < extended->rows->row_count; i++) {
    if (i < extended->fitted_rows)
      is_fitted[target->element[i]] = true;
    else if (is_fitted[target->element[i]])
      return true;
  }
  return false;
}

static void warn_of_fitted_sum(const Predictor *predictor, const ModelText *text) {
  const Inputs *inputs = predictor->posterior->inputs;
  const RowTarget *target = predictor->targets.items;
  if (predictor->options.node && sums_over_rows(text, target->quantity) &&
      takes_fitted_element(inputs->arena, predictor->extension->extended, target))
    report_warning(
        inputs->messages, target->quantity->span,
        "`%s` takes a sum or a mean over the fitted rows, and not over the new ones; for "
        "those, use `--sum` or `--mean` with `expected`, or with a node that has a value "
        "for each row",
        target->quantity->name);
}

static const Compiled *compile_with(const Posterior *posterior, const ModelText *text,
                                    const Table *new_rows, PredictOptions wanted) {
  Arena *arena = posterior->inputs->arena;
  if (!posterior->compiled->rows) {
    report_error(posterior->inputs->messages, span_in_file(new_rows->path, 0),
                 "the model was run with no table, so it has no rows that these could follow; "
                 "to predict from named arrays, add elements whose response is NA, and run again");
    return NULL;
  }
  new_rows =
      table_with_coordinates(arena, posterior->inputs->messages, new_rows,
                             posterior->compiled->rows, posterior->compiled->coordinate_columns);
  if (!new_rows) return NULL;
  new_rows = rows_with_unread_columns(posterior, text, new_rows,
                                      wanted_names(arena, posterior->compiled, wanted));
  const TextList groups = grouping_columns(arena, posterior->compiled);
  CompileOptions *options = COPY(arena, CompileOptions, &posterior->options, 1);
  options->new_rows = (NewRows){without_field_responses(arena, posterior->compiled, new_rows),
                                groups.items, groups.count};
  const Compiled *extended = compile(posterior->inputs, options);
  if (!extended) note_new_variables(posterior, new_rows);
  return extended;
}

const Predictor *predictor_from(const Posterior *posterior, const Table *new_rows,
                                PredictOptions options) {
  Arena *arena = posterior->inputs->arena;
  Messages *messages = posterior->inputs->messages;
  options = resolved(posterior, options);
  if (options.node && !quantity_named(posterior->compiled, options.node)) {
    report_error(messages, (Span){0}, "%s",
                 no_such_quantity(arena, posterior->compiled, options.node));
    return NULL;
  }
  const ModelText *text = model_text_new(arena, posterior);
  const Compiled *extended = compile_with(posterior, text, new_rows, options);
  if (!extended) return NULL;
  Predictor predictor = {.posterior = COPY(arena, Posterior, posterior, 1),
                         .extension = extension_new(arena, messages, posterior->compiled, extended),
                         .targets = find_targets(arena, messages, extended, options),
                         .options = options};
  if (!predictor.extension || predictor.targets.count == 0) return NULL;
  predictor.lines = find_lines(arena, messages, predictor.targets, options.quantity);
  Arena *scratch = arena_child(arena);
  const bool sound = predictor.lines.count > 0 && predictor_is_sound(scratch, messages, &predictor);
  arena_free(scratch);
  if (!sound) return NULL;
  warn_of_fitted_sum(&predictor, text);
  if (posterior->fit && options.unbiased) laplace_move_to_mean(posterior->fit);
  return COPY(arena, Predictor, &predictor, 1);
}

const Predictor *predictor_new(const Run *run, const Table *new_rows, PredictOptions options) {
  Posterior posterior;
  return posterior_of_run(run, &posterior) ? predictor_from(&posterior, new_rows, options) : NULL;
}

size_t predictor_draw_count(const Predictor *predictor) {
  return predictor->posterior->replay ? replay_count(predictor->posterior->replay) : SIZE_MAX;
}

size_t spaced_draw(const Predictor *predictor, size_t position, size_t count) {
  return predictor->posterior->replay ? position * predictor_draw_count(predictor) / count
                                      : position;
}

size_t prediction_count(const Predictor *predictor) {
  return predictor->targets.count;
}

const Prediction *prediction_at(const Predictor *predictor, size_t position) {
  return &predictor->targets.items[position].prediction;
}
