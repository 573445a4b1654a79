// Lowers the laws that take or give whole vectors and matrices.
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/multinomial_rows.h"
#include "runtime/dag/normal_rows.h"
#include "src/compile/bugs/bugs.h"

#include <math.h>

// Where an argument has a vector or a matrix for each group or node, each row looks up its own.
static const Value *looked_up_by_row(CompileContext *ctx, const Value *argument, size_t rank) {
  const Shape groups = shape_part(&argument->shape, 0, argument->shape.rank - rank);
  const Shape event = shape_part(&argument->shape, groups.rank, rank);
  if (argument->batch || shape_is_rows(&groups) || !shape_is_tied(&groups)) return argument;
  Shape shape = shape_vector(ctx->rows->dimension);
  if (!shape_append(&shape, &event) || !context_afford(ctx, argument->span, shape_extent(&shape)))
    return NULL;
  const Index *at_row = shape_at_row(ctx, &groups);
  const size_t size = shape_size(&event), length = shape_size(&shape);
  Index *index = NEW(ctx->arena, Index, length);
  for (size_t e = 0; e < length; e++)
    index[e] = (Index)(at_row[e / size] * size + e % size);
  return value_gather(ctx, argument, index, shape, 0);
}

// An argument whose last `rank` axes are `event`: one for all the draws in `lead`, or one for each.
static const Value *broadcast_argument(CompileContext *ctx, const Value *argument, size_t rank,
                                       const Dimension *event, const Broadcast *lead) {
  const Shape own = {rank, {event, event}};
  if (argument->shape.rank <= rank && rank > 0) {
    argument = value_conform(ctx, argument, &own, lead->span);
    if (!argument || !argument->batch) return argument;
  } else if (rank > 0 && shape_is_rows(&lead->shape)) {
    argument = looked_up_by_row(ctx, argument, rank);
  }
  Broadcast broadcast = *lead;
  if (!shape_append(&broadcast.shape, &own)) return NULL;
  return rank > 0 ? broadcast_to(ctx, argument, &broadcast)
                  : broadcast_unless_single(ctx, argument, &broadcast);
}

static const Dimension *categories_of(CompileContext *ctx, const Relation *relation) {
  const Value *p = relation->law->law->arguments[0], *data = relation->symbol->data;
  const Dimension *own = p->shape.rank > 0 ? p->shape.axes[p->shape.rank - 1] : NULL;
  if (data && data->kind == VALUE_LABELS) return data->levels;
  if (own) return own;
  double largest = 0;
  for (size_t e = 0; data && e < value_length(data); e++)
    largest = fmax(largest, value_known(ctx, data)[e]);
  if (p->unresolved.count > 0 && largest >= 2 && largest <= MAX_ARRAY_SIZE)
    return dimension_positions(ctx, (size_t)largest);
  return error_null(ctx, p->span,
                    "categorical needs a weight for each category, but `%s` has one value",
                    value_quote(ctx, p));
}

// Sorting words rarely gives the order that the author of unlabelled weights had in mind.
static void warn_of_sorted_categories(CompileContext *ctx, const Relation *relation,
                                      const Dimension *categories) {
  const Shape *weights = &relation->law->law->arguments[0]->shape;
  if (!categories->labels || categories->sorted.number || categories->is_ordered ||
      weights->rank == 0 || weights->axes[weights->rank - 1]->labels)
    return;
  const char *name = relation->symbol->name;
  warn(ctx, relation->broadcast.span,
       "the weights have no labels, so they go with the levels of `%s` in alphabetical order: %s; "
       "state the order in the data block, as in `%s = group(%s, levels = c(\"%s\", ...))`",
       name, listing(ctx, categories->labels, categories->length), name, name,
       categories->labels[0]);
}

const Value *lower_categorical(Compiler *compiler, const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const Dimension *categories = categories_of(ctx, relation);
  if (!categories) return NULL;
  const LawValue *given = relation->law->law;
  const Shape *own = &given->arguments[0]->shape;
  if (given->is_ordinal && own->axes[own->rank - 1]->length != categories->length)
    return error_null(ctx, given->arguments[0]->span,
                      "`%s` has %zu levels, so it needs %zu cut points, not %zu",
                      relation->symbol->name, categories->length, categories->length - 1,
                      own->axes[own->rank - 1]->length - 1);
  const Value *p = broadcast_argument(ctx, relation->law->law->arguments[0], 1, categories,
                                      &relation->broadcast);
  if (!p) return NULL;
  warn_of_sorted_categories(ctx, relation, categories);
  const size_t length = broadcast_length(&relation->broadcast), order = categories->length;
  const double *weights = value_known(ctx, p);
  for (size_t start = 0; weights && start < value_length(p); start += order) {
    double total = 0;
    for (size_t k = 0; k < order; k++)
      total += weights[start + k];
    if (total == 0)
      return error_null(ctx, p->span, "the weights of categorical cannot all be zero");
  }
  const double *data =
      relation->data ? value_known(ctx, as_observation(ctx, relation->data)) : NULL;
  size_t first = 0, count = 0;
  for (size_t e = data ? length : 0; e-- > 0;)
    if (data[e] < 1 || data[e] > (double)order || data[e] > floor(data[e])) first = e, count++;
  if (count > 0) {
    refuse_datum(ctx, relation, relation->data,
                 arena_format(ctx->arena, "a whole number from 1 to %zu", order), first, count - 1);
    return NULL;
  }
  const Law law = {.kind = LAW_CATEGORICAL, .order = order, .arguments = {p->node}};
  const NodeId node = recurrence_of(relation)
                          ? lower_recurrence(compiler, relation, &law)
                          : lower_elements(compiler, relation, &law, NULL, length);
  if (!node) return NULL;
  Value *value = value_array(ctx, relation->broadcast.span, relation->broadcast.shape,
                             relation->broadcast.batch, node);
  value->levels = dimension_positions(ctx, order);
  return value;
}

// The rule that some known vector or matrix in `value` breaks, with where it starts; or NULL.
static const char *broken_rule(const CompileContext *ctx, const MultivariateArgument *formal,
                               size_t order, const Value *value, size_t *start) {
  const double *known = value ? value_known(ctx, value) : NULL;
  if (!known || !formal->broken_rule) return NULL;
  const size_t size = rank_length(formal->rank, order);
  Arena *arena = arena_child(ctx->arena);
  double *scratch = NEW(arena, double, block_scratch_size(order));
  const char *rule = NULL;
  for (size_t at = 0; !rule && at < value_length(value); at += size) {
    bool complete = true;
    for (size_t e = 0; e < size; e++)
      complete &= !isnan(known[at + e]);
    if (complete) rule = formal->broken_rule(order, known + at, scratch);
    *start = at;
  }
  arena_free(arena);
  return rule;
}

static const Value *multivariate_argument(const Compiler *compiler, const LawValue *law, size_t k,
                                          const Dimension *event, const Broadcast *lead) {
  CompileContext *ctx = compiler->ctx;
  const MultivariateArgument *formal = &law->multivariate->parameters[k];
  const Value *given = law->arguments[k];
  if (formal->rank == RANK_MATRIX && given->shape.rank < 2 && given->unresolved.count == 0)
    return error_null(
        ctx, given->span, "the `%s` of %s is a matrix, but `%s` has %s; see identity() and diag()",
        formal->name, law->name, value_quote(ctx, given), shape_describe(ctx, &given->shape));
  const Value *value = broadcast_argument(ctx, given, law_argument_rank(law, k), event, lead);
  if (!value || (formal->rank == RANK_MATRIX && !check_symmetric(ctx, value, law->name, false)))
    return NULL;
  size_t start = 0;
  const char *rule = broken_rule(ctx, formal, event->length, value, &start);
  if (rule && bugs_allows_zeros(compiler, law) &&
      !(rule = dirichlet_zeros_rule(ctx, value, event->length)))
    return value;
  return rule ? error_null(ctx, given->span, "the `%s` of %s must be %s", formal->name, law->name,
                           rule)
              : value;
}

static bool refuse_vector(CompileContext *ctx, const Relation *relation, const char *rule,
                          size_t start) {
  error_null(ctx, relation->broadcast.span, "`%s` must be %s, to be %s", relation->symbol->name,
             rule, relation->law->law->name);
  if (relation->data->row)
    note(ctx, row_span(ctx->rows, NULL, relation->data->row[start]), "this row%s breaks that rule",
         row_id(ctx, relation->data->row[start]));
  return false;
}

// Counts that are shared out from a total `n` must add up to it.
static bool check_totals(CompileContext *ctx, const Relation *relation, const Value *totals,
                         size_t order) {
  const double *n = value_known(ctx, totals), *data = value_known(ctx, relation->data);
  for (size_t i = 0, start = 0; n && start < value_length(relation->data); i++, start += order) {
    double left = constant_element(ctx->model, totals->node, i, NAN);
    bool complete = true, whole = true;
    for (const double *count = data + start; count < data + start + order; count++) {
      complete &= !isnan(*count);
      whole &= isnan(*count) || domain_contains(DOMAIN_COUNT, *count);
      left -= isnan(*count) ? 0 : *count;
    }
    if (!whole || left < 0 || (complete && left > 0))
      return refuse_vector(
          ctx, relation,
          arena_format(ctx->arena, "counts that add up to `%s`", value_quote(ctx, totals)), start);
  }
  return true;
}

static NodeId instance_of(const CompileContext *ctx, const Value *value, size_t size,
                          size_t instance) {
  if (value_length(value) == size) return value->node;
  Index *index = NEW(ctx->arena, Index, size);
  for (size_t e = 0; e < size; e++)
    index[e] = (Index)(instance * size + e);
  return build_gather(ctx->model, value->node, index, size);
}

// Whether the statement's vectors are one variable each, all observed or all not, whose terms
// nothing will need to take apart.
static bool can_share_rows(const Compiler *compiler, const Relation *relation) {
  bool shares = !relation->symbol->fixed && relation->symbol->scope != compiler->data &&
                relation->symbol->functions.sums.count == 0 &&
                !compiler->options->estimates_undefined && !compiler->options->new_rows.table;
  for (size_t e = 0; shares && relation->data && e < value_length(relation->data); e++)
    shares = !isnan(value_known(compiler->ctx, relation->data)[e]);
  return shares;
}

// Evaluates the variables from `first` on together, where that is faster. `all` has their values.
static void share_rows(Model *model, const Relation *relation, const LawValue *law, size_t first,
                       NodeId all) {
  enum { FEWEST_ROWS = 4, LONGEST_ROW = 12 };
  const size_t count = model->variables.count - first, order = node_length(model, all) / count;
  if (law->multivariate == multivariate_named("multinomial") && relation->data &&
      node_constant(model, law->arguments[0]->node))
    share_multinomial_rows(model, first);
  if (law->multivariate == multivariate_named("multi_normal") && count >= FEWEST_ROWS &&
      order <= LONGEST_ROW && value_length(law->arguments[1]) == order * order)
    share_normal_rows(model, first, all, law->arguments[0]->node, law->arguments[1]->node);
}

static NodeId lower_vector(Compiler *compiler, const Relation *relation, const Law *law,
                           const IndexList *members) {
  for (size_t m = 0; m < members->count; m++)
    if (is_remainder(relation, members->items[m]))
      return lower_remainder_vector(compiler, relation, law, members);
  return bugs_allows_zeros(compiler, relation->law->law) && !relation->data
             ? lower_dirichlet_with_zeros(compiler, relation, *law, members)
             : lower_elements(compiler, relation, law, members->items, members->count);
}

const Value *lower_multivariate(Compiler *compiler, const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  LawValue fitted = *relation->law->law;
  const Multivariate *entry = fitted.multivariate;
  Broadcast lead = relation->broadcast;
  const Dimension *event = lead.shape.axes[lead.shape.rank - 1];
  lead.shape.rank -= law_event_rank(&fitted);
  const size_t order = event->length, size = rank_length(entry->variate.rank, order);
  const size_t count = broadcast_length(&lead);
  if (!check_order(ctx, relation->broadcast.span, order) ||
      !context_afford_parts(ctx, relation->broadcast.span, count))
    return NULL;
  bool valid = true;
  for (size_t k = 0; k < fitted.argument_count && !ctx->exhausted; k++)
    valid &= (fitted.arguments[k] =
                  multivariate_argument(compiler, relation->law->law, k, event, &lead)) != NULL;
  if (!valid || ctx->exhausted || !find_remainders(compiler, relation)) return NULL;
  size_t start = 0;
  const char *rule = broken_rule(ctx, &entry->variate, order, relation->data, &start);
  if (rule ? !refuse_vector(ctx, relation, rule, start)
           : relation->data && entry->discrete &&
                 !check_totals(ctx, relation, fitted.arguments[multivariate_total(entry)], order))
    return NULL;

  const size_t first = ctx->model->variables.count;
  NodeId *nodes = NEW(ctx->arena, NodeId, count);
  Index *subset = NEW(ctx->arena, Index, size);
  Law law = {.kind = LAW_MULTIVARIATE, .multivariate = entry, .order = order};
  for (size_t i = 0; i < count; i++) {
    for (size_t k = 0; k < fitted.argument_count; k++)
      law.arguments[k] =
          instance_of(ctx, fitted.arguments[k], rank_length(entry->parameters[k].rank, order), i);
    for (size_t e = 0; e < size; e++)
      subset[e] = (Index)(i * size + e);
    if (!(nodes[i] = lower_vector(compiler, relation, &law, &(IndexList){subset, size, size})))
      return NULL;
  }
  const NodeId all = build_concat(ctx->model, nodes, count);
  if (count > 0 && ctx->model->variables.count == first + count &&
      can_share_rows(compiler, relation))
    share_rows(ctx->model, relation, &fitted, first, all);
  const Value *x = value_array(ctx, relation->broadcast.span, relation->broadcast.shape,
                               relation->broadcast.batch, all);
  return !(fitted.above || fitted.below) || censor_vectors(compiler, relation, x) ? x : NULL;
}
