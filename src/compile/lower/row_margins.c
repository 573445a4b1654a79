// Lowers a tgmrf for a model with new rows, whose margins may differ from their nodes'. The field
// keeps the margins of the fitted rows, and the rows get a second map from its normal scores.
#include "runtime/dag/law_nodes.h"
#include "src/compile/lower/stochastic.h"

static NodeId scores_by_row(CompileContext *ctx, const Variable *variable, const Value *field) {
  Model *model = ctx->model;
  const size_t rows = ctx->rows->table.row_count;
  Index *element = shape_at_row(ctx, &field->shape);
  for (size_t i = 0; field->node != variable->value && i < rows; i++)
    element[i] = model_node(model, field->node)->index[element[i]]; // nodes that share a site
  const NodeId shrink = build_unary(model, FN_EXP, build_unary(model, FN_NEGATE, variable->log_sd));
  return build_gather(model, build_binary(model, FN_MULTIPLY, variable->unknown, shrink), element,
                      rows);
}

const Value *lower_with_row_margins(Compiler *compiler, Symbol *symbol, const Value *law) {
  CompileContext *ctx = compiler->ctx;
  // An observed field has no scores of its own to hand on.
  ctx->margins = symbol->observed ? MARGINS_EQUAL : MARGINS_MAY_DIFFER;
  const Value *field = lower_whole(compiler, symbol, law);
  const bool differ = ctx->margins == MARGINS_DIFFER;
  ctx->margins = MARGINS_EQUAL;
  if (!field || !differ || symbol->variables.count == 0) return field;

  const Broadcast rows = {shape_vector(ctx->rows->dimension), 0, symbol->span};
  LawValue by_row = *law->law;
  if (!broadcast_law(ctx, &by_row, &rows)) return NULL;
  const Law margins = runtime_law(&by_row);
  const NodeId scores =
      scores_by_row(ctx, &ctx->model->variables.items[symbol->variables.items[0]], field);
  Value *value =
      value_array(ctx, field->span, rows.shape, 0, law_from_score(ctx->model, &margins, scores));
  value->row = ctx->rows->every;
  value->by_node = field;
  return value;
}
