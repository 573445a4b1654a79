// Walks the responses' observed variables, and ties each of their values to a row.
#include "src/compare/cv/observations.h"

#include "runtime/assess/joint_normal.h"
#include "src/compare/response_nodes.h"
#include "src/compile/sites.h"
#include "src/text/listing.h"

static bool is_response_variable(const Compiled *compiled, const Variable *variable) {
  return variable->unknown == NO_NODE && variable_quantity(compiled, variable)->data;
}

// By quantity: the row of each element of a response. NULL if no response has any.
static const Index **rows_in_table(Arena *arena, const Compiled *compiled) {
  const Index **rows = NEW(arena, const Index *, compiled->quantities.count);
  bool tied = false;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (!quantity->data || quantity->variables.count == 0) continue;
    rows[q] = quantity_rows(arena, compiled, quantity);
    for (size_t e = 0; e < node_length(compiled->model, quantity->node); e++)
      tied = tied || rows[q][e] != NO_INDEX;
  }
  return tied ? rows : NULL;
}

// Each value is a row, and so is each vector; but a response that is a single multi_normal vector
// is a field in all but name.
static const Index **rows_by_value(Arena *arena, const Compiled *compiled, size_t *count) {
  const Model *model = compiled->model;
  const Index **rows = NEW(arena, const Index *, compiled->quantities.count);
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (!quantity->data || quantity->variables.count == 0) continue;
    const size_t length = node_length(model, quantity->node);
    Index *row = NEW(arena, Index, length);
    for (size_t e = 0; e < length; e++)
      row[e] = (Index)(*count)++;
    for (size_t k = 0; k < quantity->variables.count; k++) {
      const Variable *vector = &model->variables.items[quantity->variables.items[k]];
      if (vector->law.kind != LAW_MULTIVARIATE ||
          (has_joint_normal(vector) && vector->law.order == length))
        continue;
      for (size_t i = 1; i < node_length(model, vector->value); i++)
        row[variable_position(compiled, vector, i)] = row[variable_position(compiled, vector, 0)];
    }
    rows[q] = row;
  }
  return rows;
}

// False if the variable's values cannot be left out by row.
static bool find_kind(const Compiled *compiled, const Variable *variable, const Index *row,
                      ScoringKind *kind) {
  bool in_one_row = true;
  for (size_t i = 1; i < node_length(compiled->model, variable->value); i++)
    in_one_row = in_one_row && row[variable_position(compiled, variable, i)] ==
                                   row[variable_position(compiled, variable, 0)];
  if (variable->pointwise == NO_NODE || (variable->law.kind == LAW_MULTIVARIATE && !in_one_row)) {
    *kind = SCORED_CONDITIONAL;
    return has_joint_normal(variable);
  }
  *kind = variable->law.kind == LAW_MULTIVARIATE ? SCORED_AS_VECTOR : SCORED_APART;
  return true;
}

bool cv_observations_find(Arena *arena, Messages *messages, const Compiled *compiled,
                          CvObservations *observations) {
  const Model *model = compiled->model;
  const Index **rows = rows_in_table(arena, compiled);
  *observations = (CvObservations){.rows = rows ? compiled->rows->row_count : 0, .in_table = rows};
  if (!rows) rows = rows_by_value(arena, compiled, &observations->rows);
  size_t *staying = NEW(arena, size_t, compiled->quantities.count);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (!is_response_variable(compiled, variable)) continue;
    const Index q = variable_site(compiled, variable)->quantity;
    ScoringKind kind;
    const bool separable = find_kind(compiled, variable, rows[q], &kind);
    for (Index i = 0; i < node_length(model, variable->value); i++) {
      const Index position = variable_position(compiled, variable, i);
      if (separable && rows[q][position] != NO_INDEX)
        PUSH(arena, observations->all, {v, i, q, position, rows[q][position], kind});
      else
        staying[q]++;
    }
  }
  for (size_t q = 0; q < compiled->quantities.count; q++)
    if (staying[q] > 0)
      report_note(messages, compiled->quantities.items[q].span,
                  "every fold keeps %s of `%s`, which cannot be left out row by row",
                  counted(arena, staying[q], "value"), compiled->quantities.items[q].name);
  if (observations->all.count == 0)
    report_error(messages, (Span){0},
                 "there is no observation to leave out; give a data file that has the response");
  return observations->all.count > 0;
}
