// Finds the rows in which an argument that must be positive has a known factor that is not.
#include "src/lint/checks.h"
#include "src/text/listing.h"

#include <math.h>

enum { MOST_DEPTH = 8, MOST_ROWS_SHOWN = 5 };

// The part of a sum that is known to be log(0) or the log of a negative number, or else 0.
static double unfit_log_offset(const Model *model, NodeElement at, int depth) {
  at = node_source(model, at.node, at.element);
  const Node *node = model_node(model, at.node);
  if (node->kind == NODE_CONSTANT)
    return node->constant[at.element] > -INFINITY ? 0 : node->constant[at.element];
  if (depth == MOST_DEPTH || node->kind != NODE_MAP || node->map.function != FN_ADD) return 0;
  return unfit_log_offset(model, element_operand(model, at, 0), depth + 1) +
         unfit_log_offset(model, element_operand(model, at, 1), depth + 1);
}

// The sign of a product, as far as its factors make that certain; otherwise NaN. The log of a
// negative offset counts as that offset.
static double known_sign(const Model *model, NodeElement at, int depth) {
  at = node_source(model, at.node, at.element);
  const Node *node = model_node(model, at.node);
  if (node->kind == NODE_CONSTANT)
    return (node->constant[at.element] > 0) - (node->constant[at.element] < 0);
  if (depth == MOST_DEPTH || node->kind != NODE_MAP) return node->positive ? 1 : NAN;
  if (node->map.function == FN_EXP) {
    const double offset = unfit_log_offset(model, element_operand(model, at, 0), depth + 1);
    return isnan(offset) ? -1 : offset == 0;
  }
  if (node->map.function != FN_MULTIPLY && node->map.function != FN_DIVIDE)
    return node->positive ? 1 : NAN;
  const double left = known_sign(model, element_operand(model, at, 0), depth + 1);
  const double right = known_sign(model, element_operand(model, at, 1), depth + 1);
  return left == 0 || right == 0 ? 0 : left * right;
}

static Span row_of(const Compiled *compiled, const Variable *variable, size_t i) {
  const Quantity *quantity = variable_quantity(compiled, variable);
  const Table *rows = compiled->rows;
  const Index position = variable_position(compiled, variable, i);
  if (rows && quantity->per_row && node_length(compiled->model, quantity->node) == rows->row_count)
    return span_in_file(rows->path, rows->line[position]);
  for (size_t row = 0; rows && quantity->at_row && row < rows->row_count; row++)
    if (quantity->at_row[row] == position) return span_in_file(rows->path, rows->line[row]);
  return (Span){0};
}

static void check_argument(const Lint *lint, const Variable *variable, size_t k) {
  const Model *model = lint->model;
  const NodeId argument = variable->law.arguments[k];
  if (node_constant(model, argument) ||
      node_length(model, argument) != node_length(model, variable->value))
    return;
  IndexList unfit = {0};
  // BUGS models, whose data are arrays, switch a count of 0 off with a factor of 0.
  const double *counts = lint->compiled->rows ? NULL : node_constant(model, variable->value);
  for (Index i = 0; i < node_length(model, argument); i++) {
    const double sign = known_sign(model, (NodeElement){argument, i}, 0);
    if (sign < 0 || (sign == 0 && !(counts && counts[i] == 0))) PUSH(lint->arena, unfit, i);
  }
  if (unfit.count == 0) return;
  report_warning(lint->messages, variable_site(lint->compiled, variable)->span,
                 "the `%s` of %s has an offset that is zero or negative for %s of `%s`; correct "
                 "the data, or leave those rows out with keep(...)",
                 variable->law.distribution->parameters[k].name, variable->law.distribution->name,
                 counted(lint->arena, unfit.count, "value"), variable->name);
  for (size_t n = 0; n < unfit.count && n < MOST_ROWS_SHOWN; n++) {
    const Index i = unfit.items[n];
    report_note(lint->messages, row_of(lint->compiled, variable, i), "the offset of %s is %s",
                variable_value_name(lint, variable, i),
                known_sign(model, (NodeElement){argument, i}, 0) < 0 ? "negative" : "zero");
  }
}

void warn_of_offsets(const Lint *lint) {
  for (size_t v = 0; v < lint->model->variables.count; v++) {
    const Variable *variable = &lint->model->variables.items[v];
    const Law *law = &variable->law;
    if (law->kind != LAW_UNIVARIATE && law->kind != LAW_COPULA) continue;
    for (size_t k = 0; k < law->distribution->parameter_count; k++) {
      const Domain domain = law->distribution->parameters[k].domain;
      if (domain == DOMAIN_POSITIVE || domain == DOMAIN_NON_NEGATIVE)
        check_argument(lint, variable, k);
    }
  }
}
