// The field keeps the margins of the fitted rows; the rows get a second map from its scores.
#include "src/compile/row_margins.h"

#include "runtime/dag/law_nodes.h"
#include "src/compile/random.h"

static NodeId scores_by_row(Pass *pass, const Variable *variable, const Value *field) {
  Model *model = pass->model;
  const size_t rows = pass->rows->table.row_count;
  Index *element = shape_at_row(pass, &field->shape);
  for (size_t i = 0; field->node != variable->value && i < rows; i++)
    element[i] = model_node(model, field->node)->index[element[i]]; // nodes that share a site
  const NodeId shrink = build_unary(model, FN_EXP, build_unary(model, FN_NEGATE, variable->log_sd));
  return build_gather(model, build_binary(model, FN_MULTIPLY, variable->unknown, shrink), element,
                      rows);
}

const Value *draw_with_row_margins(Compiler *compiler, Symbol *symbol, const Value *law) {
  Pass *pass = compiler->pass;
  // An observed field has no scores of its own to hand on.
  pass->margins = symbol->observed ? MARGINS_EQUAL : MARGINS_MAY_DIFFER;
  const Value *field = draw_whole(compiler, symbol, law);
  const bool differ = pass->margins == MARGINS_DIFFER;
  pass->margins = MARGINS_EQUAL;
  if (!field || !differ || symbol->variables.count == 0) return field;

  const Broadcast rows = {shape_vector(pass->rows->dimension), 0, symbol->span};
  LawValue by_row = *law->law;
  if (!fit_law(pass, &by_row, &rows)) return NULL;
  const Law margins = runtime_law(&by_row);
  const NodeId scores =
      scores_by_row(pass, &pass->model->variables.items[symbol->variables.items[0]], field);
  Value *value =
      value_array(pass, field->span, rows.shape, 0, law_from_score(pass->model, &margins, scores));
  value->row = pass->rows->every;
  value->by_node = field;
  return value;
}
