// Finds each row's element of a quantity, and which types of prediction its law gives it.
#include "src/predict/targets.h"

#include "src/predict/outcomes.h"
#include "src/run/quantities.h"

#include <math.h>
#include <string.h>

static const char *const type_labels[] = {"link", "expected", "observation"};

typedef struct Search {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  PredictOptions options;
  const bool *is_leaf; // by quantity
  bool any_observed;
  RowTargetList targets;
} Search;

// How many values the quantity has for each row; 0 if its values do not go with the rows.
static size_t width_of(const Compiled *compiled, const Quantity *quantity) {
  if (quantity->at_row || quantity->axis_count == 0) return 1;
  const Axis *first = quantity->axes;
  if (first->labels || first->length != compiled->rows->row_count) return 0;
  return node_length(compiled->model, quantity->node) / first->length;
}

static RowTarget column_of(const Search *search, const Quantity *quantity, size_t column) {
  const size_t rows = search->compiled->rows->row_count;
  const size_t width = width_of(search->compiled, quantity);
  Index *element = NEW(search->arena, Index, rows);
  for (size_t i = 0; quantity->axis_count > 0 && i < rows; i++)
    element[i] =
        quantity->at_row && !quantity->row_node ? quantity->at_row[i] : (Index)(i * width + column);
  const char *name =
      width > 1 ? quantity_column_name(search->arena, quantity, column) : quantity->name;
  return (RowTarget){.prediction = {.name = name, .has[PREDICT_VALUE] = true},
                     .quantity = quantity,
                     .node = quantity->row_node ? quantity->row_node : quantity->node,
                     .element = element};
}

static bool refuse_density(const Search *search, const Quantity *quantity) {
  report_error(search->messages, quantity->span,
               "held-out rows need a density of their own, which `%s` does not give them: they "
               "must be independent given its parents",
               quantity->name);
  return false;
}

static const Variable *variable_of(const Search *search, Member member) {
  return &search->compiled->model->variables.items[member.variable];
}

// A field has no law for one row: it is predicted as any other node is.
static bool attach_law(const Search *search, RowTarget *target, const Member *of_quantity,
                       size_t column) {
  const Compiled *compiled = search->compiled;
  const Quantity *quantity = target->quantity;
  Prediction *prediction = &target->prediction;
  prediction->is_response = true;
  prediction->has_children = !search->is_leaf[quantity - compiled->quantities.items];
  if (quantity->is_field) return !search->options.densities || refuse_density(search, quantity);

  const size_t first = compiled->fitted_rows, rows = compiled->rows->row_count;
  Member *members = NEW(search->arena, Member, rows);
  double *given = NEW(search->arena, double, rows);
  bool univariate = true, scored = quantity->per_row;
  for (size_t i = 0; i < rows; i++) {
    members[i] = of_quantity[target->element[i]];
    given[i] = quantity->data ? quantity->data[target->element[i]] : NAN;
    if (members[i].variable == NO_INDEX && i < first) continue;
    if (members[i].variable == NO_INDEX) {
      report_error(search->messages, quantity->span,
                   "no statement draws `%s` in the new rows: a loop over the rows must run to "
                   "length(%s)",
                   quantity->name, quantity->name);
      return false;
    }
    const Variable *variable = variable_of(search, members[i]);
    univariate &= variable->law.kind == LAW_UNIVARIATE;
    scored &= i < first || variable->unknown != NO_NODE || variable->pointwise != NO_NODE;
  }
  target->members = members;
  prediction->given = quantity->data ? given + first : NULL;
  prediction->has[PREDICT_LINK] = univariate;
  prediction->has[PREDICT_EXPECTED] = true;
  prediction->has[PREDICT_LOG_DENSITY] = scored && column == 0;
  return scored || !search->options.densities || refuse_density(search, quantity);
}

static bool is_predicted_response(const Search *search, size_t q) {
  const Quantity *quantity = &search->compiled->quantities.items[q];
  return quantity->variables.count > 0 && quantity->axis_count > 0 &&
         (search->any_observed ? quantity->data != NULL : search->is_leaf[q]) &&
         width_of(search->compiled, quantity) > 0;
}

static bool add_quantity(Search *search, size_t q) {
  const Quantity *quantity = &search->compiled->quantities.items[q];
  const Member *members = is_predicted_response(search, q)
                              ? quantity_elements(search->arena, search->compiled, quantity)
                              : NULL;
  for (size_t column = 0; column < width_of(search->compiled, quantity); column++) {
    RowTarget target = column_of(search, quantity, column);
    if (members && !attach_law(search, &target, members, column)) return false;
    PUSH(search->arena, search->targets, target);
  }
  return true;
}

static bool add_named(Search *search, const char *name) {
  const Compiled *compiled = search->compiled;
  const Quantity *quantity = quantity_named(compiled, name);
  if (!quantity)
    report_error(search->messages, (Span){0}, "%s",
                 no_such_quantity(search->arena, compiled, name));
  else if (width_of(compiled, quantity) == 0)
    report_error(search->messages, quantity->span,
                 "a row picks no one value of `%s`; the summary of the run or fit has its values",
                 name);
  else
    return add_quantity(search, (size_t)(quantity - compiled->quantities.items));
  return false;
}

static bool add_responses(Search *search) {
  for (size_t q = 0; q < search->compiled->quantities.count; q++)
    if (is_predicted_response(search, q) && !add_quantity(search, q)) return false;
  if (search->targets.count == 0)
    report_error(search->messages, (Span){0},
                 "the model has no response with a value for each row: name what to predict with "
                 "--node");
  return true;
}

RowTargetList find_targets(Arena *arena, Messages *messages, const Compiled *compiled,
                           PredictOptions options) {
  Search search = {arena, messages, compiled, options,
                   .is_leaf = childless_quantities(arena, compiled)};
  for (size_t q = 0; q < compiled->quantities.count; q++)
    search.any_observed |= compiled->quantities.items[q].data != NULL;
  const bool found = options.node ? add_named(&search, options.node) : add_responses(&search);
  return found ? search.targets : (RowTargetList){0};
}

// COUNT_OF(type_labels) if the name ends in none of them.
static PredictionType type_named(const char *name) {
  const char *last = strrchr(name, ':') ? strrchr(name, ':') + 1 : name;
  PredictionType type = 0;
  while (type < COUNT_OF(type_labels) && strcmp(last, type_labels[type]) != 0)
    type++;
  return type;
}

bool is_line_label(const char *name) {
  return type_named(name) < COUNT_OF(type_labels);
}

// A response that is itself a field has no other expectation than its value.
static bool is_named(Arena *arena, const Prediction *prediction, PredictionType type,
                     const char *label) {
  const PredictionType named = type_named(label);
  const bool stands_in = named == PREDICT_EXPECTED && !prediction->has[named];
  return type == (stands_in ? PREDICT_VALUE : named) &&
         (!strchr(label, ':') ||
          strcmp(label, arena_format(arena, "%s:%s", prediction->name, type_labels[named])) == 0);
}

LineList find_lines(Arena *arena, Messages *messages, RowTargetList targets, const char *label) {
  LineList lines = {0};
  TextList labels = {0};
  size_t leaves = 0;
  for (size_t p = 0; p < targets.count; p++)
    leaves += !targets.items[p].prediction.has_children;
  for (size_t p = 0; p < targets.count; p++) {
    const Prediction *prediction = &targets.items[p].prediction;
    if (prediction->has_children && leaves > 0) continue;
    for (PredictionType type = 0; type < COUNT_OF(type_labels); type++) {
      if (!prediction->has[type]) continue;
      const char *own = prediction->is_response ? type_labels[type] : prediction->name;
      if (prediction->is_response && (leaves > 0 ? leaves : targets.count) > 1)
        own = arena_format(arena, "%s:%s", prediction->name, own);
      PUSH(arena, labels, own);
      if (!label || is_named(arena, prediction, type, label)) PUSH(arena, lines, {own, p, type});
    }
  }
  if (lines.count == 0)
    report_error(messages, (Span){0}, "there is no `%s` to predict: name a node, or one of %s",
                 label, text_list_join(arena, labels));
  return lines;
}
