// Lowers univariate laws and fields, and hands every `~` statement to the DAG's builder.
#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/random_variable.h"
#include "src/compile/bugs/bugs.h"
#include "src/compile/lower/withheld.h"

#include <math.h>

static const Index *site_elements(const CompileContext *ctx, const Relation *relation,
                                  const Index *subset, size_t count) {
  Index *element = NEW(ctx->arena, Index, count);
  for (size_t i = 0; i < count; i++)
    element[i] = relation_element(relation, subset ? subset[i] : i);
  return element;
}

// The model's variables from `first` on are one `~` statement.
static void add_site(Compiler *compiler, const Relation *relation, size_t first,
                     const Index *subset, size_t count) {
  CompileContext *ctx = compiler->ctx;
  for (size_t v = first; v < ctx->model->variables.count; v++)
    PUSH(ctx->arena, relation->symbol->variables, (Index)v);
  PUSH(ctx->arena, compiler->sites,
       (RandomSite){.span = relation->broadcast.span,
                    .element = site_elements(ctx, relation, subset, count)});
  PUSH(ctx->arena, compiler->site_symbols, relation->symbol);
}

void observe_events(Compiler *compiler, const Relation *relation, NodeId log_probability,
                    const Index *subset, size_t count) {
  CompileContext *ctx = compiler->ctx;
  Model *model = ctx->model;
  Index *kept = NEW(ctx->arena, Index, count), *members = NEW(ctx->arena, Index, count);
  RandomStatement statement = {.name = relation->symbol->full_name,
                               .statement = (Index)compiler->sites.count};
  for (Index i = 0; i < count; i++) {
    const Index member = subset ? subset[i] : i;
    if (is_withheld(compiler, relation->symbol, relation_element(relation, member))) continue;
    kept[statement.length] = i;
    members[statement.length++] = member;
  }
  if (statement.length == 0) return;
  if (statement.length < count && node_length(model, log_probability) > 1)
    log_probability = build_gather(model, log_probability, kept, statement.length);
  build_events(model, &statement, log_probability);
  add_site(compiler, relation, model->variables.count - 1, members, statement.length);
}

// The planner relies on a variable's terms reading no later variable.
void add_factor(Model *model, NodeId log_factor) {
  Arena *scratch = arena_child(model->arena);
  bool *is_read = NEW(scratch, bool, model->nodes.count);
  is_read[log_factor] = true;
  mark_ancestors(model, is_read);
  Variable *owner = NULL;
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown && is_read[model->variables.items[v].unknown])
      owner = &model->variables.items[v];
  arena_free(scratch);
  if (!owner) return;
  if (owner->term_count == MAX_TERMS)
    log_factor = build_concat(model, (NodeId[]){owner->terms[--owner->term_count], log_factor}, 2);
  owner->terms[owner->term_count++] = log_factor;
  owner->implicit = true;
}

NodeId lower_elements(Compiler *compiler, const Relation *relation, const Law *law,
                      const Index *subset, size_t count) {
  CompileContext *ctx = compiler->ctx;
  Symbol *symbol = relation->symbol;
  if (symbol->scope == compiler->data) return simulate_data(compiler, relation, law, subset, count);
  NodeId data = relation->data ? as_observation(ctx, relation->data)->node : NO_NODE;
  if (data && subset) data = build_gather(ctx->model, data, subset, count);
  if (symbol->fixed) return data;
  const double *observed =
      data ? data_not_withheld(compiler, symbol, node_constant(ctx->model, data),
                               site_elements(ctx, relation, subset, count), count)
           : NULL;
  const RandomStatement statement = {.name = symbol->full_name,
                                     .statement = (Index)compiler->sites.count,
                                     .law = *law,
                                     .length = count,
                                     .unknown = relation->unknown,
                                     .data = observed};
  const char *obstacle = random_statement_obstacle(ctx->model, &statement);
  if (obstacle) {
    error_null(ctx, relation->law->span, "`%s` cannot be drawn from this: %s", symbol->full_name,
               obstacle);
    return NO_NODE;
  }
  const size_t first = ctx->model->variables.count;
  const NodeId node = build_random(ctx->model, &statement);
  add_site(compiler, relation, first, subset, count);
  return node;
}

static const Value *relation_value(const CompileContext *ctx, const Relation *relation,
                                   NodeId node) {
  const Broadcast *broadcast = &relation->broadcast;
  return node ? value_array(ctx, broadcast->span, broadcast->shape, broadcast->batch, node) : NULL;
}

static bool is_open_at(const Model *model, NodeId bound, size_t i) {
  return isinf(constant_element(model, bound, i, 0));
}

// One transform serves all of a variable's elements, so they are split by which bounds are
// infinite.
static NodeId lower_by_open_ends(Compiler *compiler, const Relation *relation, const Law *law) {
  CompileContext *ctx = compiler->ctx;
  const size_t length = broadcast_length(&relation->broadcast);
  IndexList kinds[4] = {{0}};
  for (Index i = 0; (law->lower || law->upper) && !relation->symbol->complete && i < length; i++) {
    IndexList *kind =
        &kinds[is_open_at(ctx->model, law->lower, i) + 2 * is_open_at(ctx->model, law->upper, i)];
    PUSH(ctx->arena, *kind, i);
  }
  size_t used = 0;
  for (size_t k = 0; k < COUNT_OF(kinds); k++)
    used += kinds[k].count > 0;
  if (used < 2) return lower_elements(compiler, relation, law, NULL, length);
  ArraySlot *slots = NEW(ctx->arena, ArraySlot, length);
  for (const IndexList *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
    if (kind->count == 0) continue;
    const Law own = law_for_elements(ctx->model, law, kind);
    const NodeId node = lower_elements(compiler, relation, &own, kind->items, kind->count);
    if (!node) return NO_NODE;
    place_slots(slots, kind, node);
  }
  return gather_slots(ctx, slots, NULL, length);
}

static const Value *lower_univariate(Compiler *compiler, const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  LawValue fitted = *relation->law->law;
  if (!broadcast_law(ctx, &fitted, &relation->broadcast)) return NULL;
  const Symbol *symbol = relation->symbol;
  if (symbol->observed && (fitted.right || fitted.left || symbol->cell_bounds))
    return relation_value(ctx, relation, lower_recorded_bounds(compiler, relation, &fitted));
  if ((fitted.right || fitted.left) && compiler->options->simulating)
    warn(ctx, relation->law->span,
         "the simulated `%s` is not censored, so these tests will not describe it", symbol->name);
  else if ((fitted.right || fitted.left) && !symbol->data)
    warn(ctx, relation->law->span, "this censors nothing, as `%s` is not in the data",
         symbol->name);
  if (!check_support(ctx, relation, relation->data, &fitted)) return NULL;
  const Law law = runtime_law(&fitted);
  if (recurrence_of(relation))
    return relation_value(ctx, relation, lower_recurrence(compiler, relation, &law));
  if (!relation->symbol->fixed &&
      (fitted.above || fitted.below || relation->symbol->functions.intervals.count > 0))
    return relation_value(ctx, relation, lower_censored(compiler, relation, &fitted));
  if (relation->symbol->functions.sums.count > 0)
    return relation_value(ctx, relation, lower_summed(compiler, relation, &law));
  return relation_value(ctx, relation, lower_by_open_ends(compiler, relation, &law));
}

// The same relation, with its elements in the order of the field's nodes.
static bool onto_nodes(CompileContext *ctx, const Relation *relation, Relation *on_nodes) {
  const Value *structure = relation->law->law->structure;
  *on_nodes = *relation;
  on_nodes->broadcast.shape = structure->shape;
  if (!relation->element) return true;
  const size_t size = shape_size(&relation->broadcast.shape);
  if (size != shape_size(&structure->shape) ||
      !shape_embeds(ctx, &relation->broadcast.shape, &structure->shape))
    return error_false(ctx, relation->broadcast.span,
                       "this field has %s, and takes its shape from that: drop the "
                       "subscripts of `%s`",
                       shape_describe(ctx, &structure->shape), relation->symbol->name);
  double *places = NEW(ctx->arena, double, size);
  for (size_t e = 0; e < size; e++)
    places[e] = relation->element[e];
  const Value *moved = broadcast_to(
      ctx, value_constant(ctx, relation->broadcast.span, relation->broadcast.shape, 0, places),
      &on_nodes->broadcast);
  if (!moved) return false;
  Index *element = NEW(ctx->arena, Index, size);
  for (size_t e = 0; e < size; e++)
    element[e] = (Index)value_known(ctx, moved)[e];
  on_nodes->element = element;
  return !relation->data ||
         (on_nodes->data = broadcast_to(ctx, relation->data, &on_nodes->broadcast));
}

// The same again, with one element for each distinct site of a process whose nodes coincide.
static bool onto_sites(CompileContext *ctx, Relation *relation) {
  const StructureValue *laid = relation->law->law->structure->structure;
  if (!laid->sites) return true;
  if (relation->data && !relation->symbol->fixed)
    return error_false(
        ctx, relation->broadcast.span,
        "`%s` is observed under two ids at one position, where a process has only one "
        "value: observe it with noise, as in `%s ~ normal(surface, sd)`",
        relation->symbol->name, relation->symbol->name);
  relation->broadcast.shape = shape_vector(laid->sites);
  relation->element = site_elements(ctx, relation, laid->node_of_site, laid->sites->length);
  return !relation->data ||
         (relation->data = broadcast_to(ctx, relation->data, &relation->broadcast));
}

static const Value *lower_field(Compiler *compiler, const Relation *target) {
  CompileContext *ctx = compiler->ctx;
  if (target->broadcast.batch) context_split_all(ctx, target->broadcast.batch);
  Relation relation;
  // A field is costly to set up, so it is skipped in an attempt that will be thrown away.
  if (target->broadcast.batch || ctx->stale || !onto_nodes(ctx, target, &relation) ||
      !onto_sites(ctx, &relation))
    return NULL;
  LawValue fitted = *relation.law->law;
  if (!broadcast_law(ctx, &fitted, &relation.broadcast) ||
      (fitted.distribution && !check_support(ctx, &relation, relation.data, &fitted)))
    return NULL;
  const StructureValue *laid = fitted.structure->structure;
  Law law = runtime_law(&fitted);
  law.theta = laid->theta;
  law.field = laid->field     ? laid->field
              : laid->process ? process_field(ctx->arena, laid->process)
                              : field_new(ctx->arena, laid->structure, laid->copies,
                                          laid->copy_count, laid->scaled);
  if (law.field->rank == 0)
    return error_null(ctx, fitted.structure->span, "this field has too few nodes to vary at all");
  if (law.theta && node_constant(ctx->model, law.theta) &&
      !isfinite(field_log_det(field_work_new(ctx->arena, law.field),
                              node_constant(ctx->model, law.theta))))
    return error_null(ctx, fitted.structure->span,
                      "these values give %s a precision that is not positive definite",
                      laid->process ? laid->process->covariance->name : laid->structure->name);
  relation.symbol->is_field = true;
  if ((law.mean || laid->absolute) &&
      (compiler->options->estimates_undefined || compiler->options->new_rows.table))
    return error_null(ctx, relation.law->span,
                      "only `run` can use this %s: write a mean plus a field from gmrf() or gp()",
                      fitted.name);
  NodeId node = lower_elements(compiler, &relation, &law, NULL, law.field->size);
  if (node && laid->absolute && !relation.symbol->fixed)
    build_tilt(ctx->model, absolute_tilt(ctx, &fitted, node));
  if (node && laid->connected) node = build_binary(ctx->model, FN_MULTIPLY, node, laid->connected);
  const Broadcast nodes = {fitted.structure->shape, 0, relation.broadcast.span};
  return broadcast_to(ctx, broadcast_to(ctx, relation_value(ctx, &relation, node), &nodes),
                      &target->broadcast);
}

const Value *lower_stochastic(Compiler *compiler, const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const LawValue *law = relation->law->law;
  if (!check_observable(ctx, relation)) return NULL;
  if (law->structure && law->structure->structure->interpolation)
    return lower_mesh_field(compiler, relation);
  if (law->structure) return lower_field(compiler, relation);
  if (law->kind == LAW_CATEGORICAL) return lower_categorical(compiler, relation);
  const size_t event_rank = law_event_rank(law);
  if (event_rank == 0) return lower_univariate(compiler, relation);

  const Shape *shape = &relation->broadcast.shape;
  const size_t rank = shape->rank;
  if (rank < event_rank || shape->axes[rank - 1]->length != shape->axes[rank - event_rank]->length)
    return error_null(ctx, relation->broadcast.span, "%s draws %s, but `%s` has %s",
                      law->symmetric ? "symmetric" : law->name,
                      event_rank == 1 ? "a vector" : "a square matrix",
                      quote(ctx, relation->broadcast.span), shape_describe(ctx, shape));
  if (!check_order(ctx, relation->broadcast.span,
                   event_rank == 2 ? shape->axes[rank - 1]->length : 1))
    return NULL;
  return law->symmetric ? lower_symmetric(compiler, relation)
                        : lower_multivariate(compiler, relation);
}
