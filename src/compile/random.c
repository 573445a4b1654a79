// Draws independent elements and fields, and hands every statement to the DAG's builder.
#include "src/compile/random.h"

#include "runtime/dag/random_variable.h"
#include "src/compile/pieces.h"

#include <math.h>

static const Index *site_elements(const CompileContext *ctx, const Draw *draw, const Index *subset,
                                  size_t count) {
  Index *element = NEW(ctx->arena, Index, count);
  for (size_t i = 0; i < count; i++) {
    const Index at = subset ? subset[i] : (Index)i;
    element[i] = draw->element ? draw->element[at] : at;
  }
  return element;
}

// The model's variables from `first` on are one `~` statement.
static void add_site(Compiler *compiler, const Draw *draw, size_t first, const Index *subset,
                     size_t count) {
  CompileContext *ctx = compiler->ctx;
  for (size_t v = first; v < ctx->model->variables.count; v++)
    PUSH(ctx->arena, draw->symbol->variables, (Index)v);
  PUSH(ctx->arena, compiler->sites,
       (RandomSite){.span = draw->broadcast.span,
                    .element = site_elements(ctx, draw, subset, count)});
  PUSH(ctx->arena, compiler->site_symbols, draw->symbol);
}

void draw_events(Compiler *compiler, const Draw *draw, NodeId log_probability, const Index *subset,
                 size_t count) {
  Model *model = compiler->ctx->model;
  const RandomStatement statement = {
      .name = draw->symbol->full_name, .statement = (Index)compiler->sites.count, .length = count};
  build_events(model, &statement, log_probability);
  add_site(compiler, draw, model->variables.count - 1, subset, count);
}

NodeId draw_elements(Compiler *compiler, const Draw *draw, const Law *law, const Index *subset,
                     size_t count) {
  CompileContext *ctx = compiler->ctx;
  Symbol *symbol = draw->symbol;
  if (symbol->scope == compiler->data) return draw_data(compiler, draw, law, subset, count);
  NodeId data = draw->data ? as_observation(ctx, draw->data)->node : NO_NODE;
  if (data && subset) data = build_gather(ctx->model, data, subset, count);
  if (symbol->fixed) return data;
  const RandomStatement statement = {.name = symbol->full_name,
                                     .statement = (Index)compiler->sites.count,
                                     .law = *law,
                                     .length = count,
                                     .unknown = draw->unknown,
                                     .data = data ? node_constant(ctx->model, data) : NULL};
  const char *obstacle = random_statement_obstacle(ctx->model, &statement);
  if (obstacle) {
    error_null(ctx, draw->law->span, "`%s` cannot be drawn from this: %s", symbol->full_name,
               obstacle);
    return NO_NODE;
  }
  const size_t first = ctx->model->variables.count;
  const NodeId node = build_random(ctx->model, &statement);
  add_site(compiler, draw, first, subset, count);
  return node;
}

static const Value *drawn_value(const CompileContext *ctx, const Draw *draw, NodeId node) {
  const Broadcast *broadcast = &draw->broadcast;
  return node ? value_array(ctx, broadcast->span, broadcast->shape, broadcast->batch, node) : NULL;
}

static bool is_open_at(const Model *model, NodeId bound, size_t i) {
  const double *known = bound ? node_constant(model, bound) : NULL;
  return known && isinf(known[node_length(model, bound) > 1 ? i : 0]);
}

// A variable's unknowns are confined alike, so those whose bounds are infinite have their own.
static NodeId draw_by_open_ends(Compiler *compiler, const Draw *draw, const Law *law) {
  CompileContext *ctx = compiler->ctx;
  const size_t length = broadcast_length(&draw->broadcast);
  IndexList kinds[4] = {{0}};
  for (Index i = 0; (law->lower || law->upper) && !draw->symbol->complete && i < length; i++) {
    IndexList *kind =
        &kinds[is_open_at(ctx->model, law->lower, i) + 2 * is_open_at(ctx->model, law->upper, i)];
    PUSH(ctx->arena, *kind, i);
  }
  size_t used = 0;
  for (size_t k = 0; k < COUNT_OF(kinds); k++)
    used += kinds[k].count > 0;
  if (used < 2) return draw_elements(compiler, draw, law, NULL, length);
  Cell *cells = NEW(ctx->arena, Cell, length);
  for (const IndexList *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
    if (kind->count == 0) continue;
    const Law own = law_for_elements(ctx->model, law, kind);
    const NodeId node = draw_elements(compiler, draw, &own, kind->items, kind->count);
    if (!node) return NO_NODE;
    for (Index m = 0; m < kind->count; m++)
      cells[kind->items[m]] = (Cell){.node = node, .offset = m};
  }
  return assemble(ctx, cells, NULL, length);
}

static const Value *draw_univariate(Compiler *compiler, const Draw *draw) {
  CompileContext *ctx = compiler->ctx;
  LawValue fitted = *draw->law->law;
  if (!fit_law(ctx, &fitted, &draw->broadcast) || !check_support(ctx, draw, draw->data, &fitted))
    return NULL;
  const Law law = runtime_law(&fitted);
  if (series_of(draw)) return drawn_value(ctx, draw, draw_series(compiler, draw, &law));
  if (!draw->symbol->fixed && (fitted.above || fitted.below || draw->symbol->intervals.count > 0))
    return drawn_value(ctx, draw, draw_censored(compiler, draw, &fitted));
  if (draw->symbol->sums.count > 0)
    return drawn_value(ctx, draw, draw_summed(compiler, draw, &law));
  return drawn_value(ctx, draw, draw_by_open_ends(compiler, draw, &law));
}

// The same draw, with its elements in the order of the field's nodes.
static bool onto_nodes(CompileContext *ctx, const Draw *draw, Draw *on_nodes) {
  const Value *structure = draw->law->law->structure;
  *on_nodes = *draw;
  on_nodes->broadcast.shape = structure->shape;
  if (!draw->element) return true;
  const size_t size = shape_size(&draw->broadcast.shape);
  if (size != shape_size(&structure->shape) ||
      !shape_embeds(ctx, &draw->broadcast.shape, &structure->shape))
    return error_false(ctx, draw->broadcast.span,
                       "this field has %s, and takes its shape from that: drop the "
                       "subscripts of `%s`",
                       shape_describe(ctx, &structure->shape), draw->symbol->name);
  double *places = NEW(ctx->arena, double, size);
  for (size_t e = 0; e < size; e++)
    places[e] = draw->element[e];
  const Value *moved =
      value_spread(ctx, value_constant(ctx, draw->broadcast.span, draw->broadcast.shape, 0, places),
                   &on_nodes->broadcast);
  if (!moved) return false;
  Index *element = NEW(ctx->arena, Index, size);
  for (size_t e = 0; e < size; e++)
    element[e] = (Index)value_known(ctx, moved)[e];
  on_nodes->element = element;
  return !draw->data || (on_nodes->data = value_spread(ctx, draw->data, &on_nodes->broadcast));
}

// The same again, with one element for each distinct site of a process whose nodes coincide.
static bool onto_sites(CompileContext *ctx, Draw *draw) {
  const StructureValue *laid = draw->law->law->structure->structure;
  if (!laid->sites) return true;
  if (draw->data && !draw->symbol->fixed)
    return error_false(
        ctx, draw->broadcast.span,
        "`%s` is observed under two ids at one position, where a process has only one "
        "value: observe it with noise, as in `%s ~ normal(surface, sd)`",
        draw->symbol->name, draw->symbol->name);
  draw->broadcast.shape = shape_vector(laid->sites);
  draw->element = site_elements(ctx, draw, laid->node_of_site, laid->sites->length);
  return !draw->data || (draw->data = value_spread(ctx, draw->data, &draw->broadcast));
}

static const Value *draw_field(Compiler *compiler, const Draw *target) {
  CompileContext *ctx = compiler->ctx;
  if (target->broadcast.batch) context_split_all(ctx, target->broadcast.batch);
  Draw draw;
  // A field is costly to set up, so a pass that is to be dropped goes without.
  if (target->broadcast.batch || ctx->stale || !onto_nodes(ctx, target, &draw) ||
      !onto_sites(ctx, &draw))
    return NULL;
  LawValue fitted = *draw.law->law;
  if (!fit_law(ctx, &fitted, &draw.broadcast) ||
      (fitted.distribution && !check_support(ctx, &draw, draw.data, &fitted)))
    return NULL;
  const StructureValue *laid = fitted.structure->structure;
  Law law = runtime_law(&fitted);
  law.theta = laid->theta;
  law.field = laid->process ? process_field(ctx->arena, laid->process)
                            : field_new(ctx->arena, laid->structure, laid->copies, laid->copy_count,
                                        laid->scaled);
  if (law.field->constraints.pattern.rows >= law.field->size)
    return error_null(ctx, fitted.structure->span, "this field has too few nodes to vary at all");
  if (law.theta && node_constant(ctx->model, law.theta) &&
      !isfinite(field_log_det(field_work_new(ctx->arena, law.field),
                              node_constant(ctx->model, law.theta))))
    return error_null(ctx, fitted.structure->span,
                      "these values give %s a precision that is not positive definite",
                      laid->process ? laid->process->covariance->name : laid->structure->name);
  draw.symbol->is_field = true;
  if ((law.mean || laid->absolute) &&
      (compiler->options->estimates_undefined || compiler->options->new_rows.table))
    return error_null(ctx, draw.law->span,
                      "only `run` can use this %s: write a mean plus a field from gmrf() or gp()",
                      fitted.name);
  NodeId node = draw_elements(compiler, &draw, &law, NULL, law.field->size);
  if (node && laid->absolute && !draw.symbol->fixed)
    build_tilt(ctx->model, absolute_tilt(ctx, &fitted, node));
  if (node && laid->connected) node = build_binary(ctx->model, FN_MULTIPLY, node, laid->connected);
  const Broadcast nodes = {fitted.structure->shape, 0, draw.broadcast.span};
  return value_spread(ctx, value_spread(ctx, drawn_value(ctx, &draw, node), &nodes),
                      &target->broadcast);
}

const Value *draw_random(Compiler *compiler, const Draw *draw) {
  CompileContext *ctx = compiler->ctx;
  const LawValue *law = draw->law->law;
  if (!check_observable(ctx, draw)) return NULL;
  if (law->structure) return draw_field(compiler, draw);
  if (law->kind == LAW_CATEGORICAL) return draw_categorical(compiler, draw);
  const size_t event_rank = law_event_rank(law);
  if (event_rank == 0) return draw_univariate(compiler, draw);

  const Shape *shape = &draw->broadcast.shape;
  const size_t rank = shape->rank;
  if (rank < event_rank || shape->axes[rank - 1]->length != shape->axes[rank - event_rank]->length)
    return error_null(ctx, draw->broadcast.span, "%s draws %s, but `%s` has %s",
                      law->symmetric ? "symmetric" : law->name,
                      event_rank == 1 ? "a vector" : "a square matrix",
                      quote(ctx, draw->broadcast.span), shape_describe(ctx, shape));
  if (!check_order(ctx, draw->broadcast.span, event_rank == 2 ? shape->axes[rank - 1]->length : 1))
    return NULL;
  return law->symmetric ? draw_symmetric(compiler, draw) : draw_multivariate(compiler, draw);
}
