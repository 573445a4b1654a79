// Lowers a field that rests on a mesh as a submodel: `w.mesh` is a Gaussian field on the vertices,
// and `w` is computed from it.
#include "runtime/dag/law_nodes.h"
#include "runtime/dag/random_variable.h"
#include "src/builtins/interpolation.h"
#include "src/compile/lower/stochastic.h"
#include "src/compile/resolve/resolve.h"
#include "src/values/elementwise.h"

#include <string.h>

static bool check_target(CompileContext *ctx, const Relation *relation) {
  const Symbol *symbol = relation->symbol;
  const Span span = relation->broadcast.span;
  if (symbol->observed || symbol->fixed)
    return error_false(ctx, span,
                       "`%s` is %s, but a mesh computes it from the values at its vertices: %s",
                       symbol->name, symbol->fixed ? "fixed" : "in the data",
                       symbol->fixed ? "fix those instead, as the name followed by `.mesh`"
                                     : "observe it with noise, or drop the mesh");
  if (relation->element || !symbol->reported)
    return error_false(ctx, span,
                       "a field on a mesh needs a name of its own in the model block, with no "
                       "subscripts: for independent copies, give the covariance `by =`");
  return true;
}

static const Value *lower_vertices(Compiler *compiler, Symbol *owner, const LawValue *law) {
  CompileContext *ctx = compiler->ctx;
  Symbol *part = NEW(ctx->arena, Symbol, 1);
  const char *name = arena_format(ctx->arena, "%s.mesh", owner->full_name);
  *part = (Symbol){.name = name,
                   .full_name = name,
                   .span = owner->span,
                   .scope = scope_new(compiler, NULL),
                   .random = true,
                   .reported = true,
                   .progress = BUILT,
                   .law_name = owner->law_name,
                   .quantity = NO_INDEX};
  for (size_t k = 0; k < compiler->options->fixed_count; k++)
    if (strcmp(compiler->options->fixed[k].name, name) == 0)
      part->fixed = &compiler->options->fixed[k];
  for (size_t k = 0; k < owner->reads.count; k++)
    PUSH(ctx->arena, part->reads, owner->reads.items[k]);
  PUSH(ctx->arena, owner->reads, part);
  PUSH(ctx->arena, owner->parts, part);
  part->value = lower_whole(compiler, part, law_value(ctx, law, owner->span));
  return part->value;
}

// A product has far more pairs than the rows use. And a new row may have a margin of its own.
static bool is_by_row(const CompileContext *ctx, const LawValue *law) {
  const Shape *shape = &law->structure->shape;
  return shape_is_tied(shape) && (shape->rank > 1 || (law->distribution && ctx->rows->new_path));
}

// The margins' quantiles at the field's normal scores.
static const Value *through_margins(CompileContext *ctx, const Relation *relation,
                                    const Value *field, const IndexList *elements) {
  LawValue fitted = *relation->law->law;
  const Broadcast broadcast = value_broadcast(field);
  if (!broadcast_law(ctx, &fitted, &broadcast)) return NULL;
  RandomStatement copula = {.law = runtime_law(&fitted)};
  copula.law.field = fitted.structure->structure->field;
  const char *obstacle = random_statement_obstacle(ctx->model, &copula);
  if (obstacle)
    return error_null(ctx, relation->law->span, "`%s` cannot be drawn from this: %s",
                      relation->symbol->full_name, obstacle);
  Model *model = ctx->model;
  const NodeId log_sd = interpolation_log_sd(ctx, fitted.structure, elements);
  const NodeId scores =
      build_binary(model, FN_MULTIPLY, field->node,
                   build_unary(model, FN_EXP, build_unary(model, FN_NEGATE, log_sd)));
  Value *value = value_copy(ctx, field);
  value->node = law_from_score(model, &copula.law, scores);
  return value;
}

const Value *lower_mesh_field(Compiler *compiler, const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const LawValue *law = relation->law->law;
  const Span span = relation->broadcast.span;
  if (!check_target(ctx, relation)) return NULL;
  const Value *latent = law->structure->structure->interpolation->latent;
  // An sd that differs between sites has no value at a vertex, and so is applied afterwards.
  const bool sd_at_vertices = law->sd && shape_embeds(ctx, &law->sd->shape, &latent->shape);
  const LawValue gaussian = {LAW_FIELD, law->name, .structure = latent,
                             .sd = sd_at_vertices ? law->sd : value_number(ctx, span, 1)};
  const Value *vertices = lower_vertices(compiler, relation->symbol, &gaussian);
  if (!vertices) return NULL;

  const bool by_row = is_by_row(ctx, law);
  const Shape shape = by_row ? shape_vector(ctx->rows->dimension) : law->structure->shape;
  IndexList elements = {.count = shape_size(&shape)};
  elements.items =
      by_row ? shape_at_row(ctx, &law->structure->shape) : NEW(ctx->arena, Index, elements.count);
  for (Index e = 0; !by_row && e < elements.count; e++)
    elements.items[e] = e;
  const Sparse weights = interpolation_weights(ctx, law->structure, &elements);
  Value *field =
      value_array(ctx, span, shape, 0, build_linear(ctx->model, &weights, vertices->node));
  if (by_row) field->row = ctx->rows->every;
  if (law->kind == LAW_COPULA) return through_margins(ctx, relation, field, &elements);
  return sd_at_vertices ? field : binary(ctx, FN_MULTIPLY, law->sd, field, span);
}
