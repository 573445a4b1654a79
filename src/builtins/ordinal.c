// Ordinal responses: category k is where eta plus noise falls between cut points k - 1 and k.
#include "runtime/dag/law_nodes.h"
#include "src/builtins/builtin.h"
#include "src/builtins/law.h"

// Stands for the cut points beyond the first and the last. It is finite so that slopes are too.
static const double FAR = 1e30;

// The probability that the noise lies between two bounds.
typedef NodeId IntervalProbability(Model *model, NodeId lower, NodeId upper, NodeId width);

// F(b) - F(a) = F(b) F(-a) (1 - exp(a - b)), which loses no digits in either tail.
static NodeId logistic_interval(Model *model, NodeId lower, NodeId upper, NodeId width) {
  const NodeId tails =
      build_binary(model, FN_MULTIPLY, build_unary(model, FN_INV_LOGIT, upper),
                   build_unary(model, FN_INV_LOGIT, build_unary(model, FN_NEGATE, lower)));
  const NodeId shortfall = build_unary(model, FN_EXPM1, build_unary(model, FN_NEGATE, width));
  return build_binary(model, FN_MULTIPLY, tails, build_unary(model, FN_NEGATE, shortfall));
}

static NodeId normal_interval(Model *model, NodeId lower, NodeId upper, NodeId width) {
  (void)width;
  const Law noise = {LAW_UNIVARIATE, distribution_named("normal"),
                     .arguments = {build_number(model, 0), build_number(model, 1)}, .lower = lower,
                     .upper = upper};
  return build_unary(model, FN_EXP, law_log_mass(model, &noise));
}

static const Value *ordinal(const Call *call, IntervalProbability *between) {
  CompileContext *ctx = call->ctx;
  Model *model = ctx->model;
  const Value *eta = as_numbers(ctx, call->arguments[0]),
              *cuts = as_numbers(ctx, call->arguments[1]);
  if (!eta || !cuts || !value_complete(ctx, eta, true) || !value_complete(ctx, cuts, true))
    return NULL;
  const size_t count = shape_size(&cuts->shape);
  const double *known = value_known(ctx, cuts);
  bool rising = cuts->shape.rank <= 1;
  for (size_t e = 1; known && e < value_length(cuts); e++)
    rising &= e % count == 0 || known[e] > known[e - 1];
  if (!rising)
    return error_null(
        ctx, cuts->span,
        "the cut points must be a vector in rising order, as from ordered(normal(0, 5), k)");
  Broadcast weights = {eta->shape, eta->batch ? eta->batch : cuts->batch, call->span};
  const Shape categories = shape_vector(dimension_positions(ctx, count + 1));
  if (!shape_append(&weights.shape, &categories))
    return error_null(ctx, eta->span, "an array may have up to %d dimensions", MAX_RANK);
  if (!context_afford(ctx, call->span,
                      (double)iterations(weights.batch) * shape_extent(&weights.shape)))
    return NULL;

  const size_t length = broadcast_length(&weights), size = shape_size(&weights.shape);
  Index *row = NEW(ctx->arena, Index, length), *below = NEW(ctx->arena, Index, length),
        *above = NEW(ctx->arena, Index, length);
  for (size_t e = 0; e < length; e++) {
    const size_t k = e % (count + 1), first = 2 + (cuts->batch ? e / size * count : 0);
    row[e] = (Index)((eta->batch ? e : e % size) / (count + 1));
    below[e] = (Index)(k == 0 ? 0 : first + k - 1);
    above[e] = (Index)(k == count ? 1 : first + k);
  }
  const NodeId ends = build_concat(
      model, (NodeId[]){build_number(model, -FAR), build_number(model, FAR), cuts->node}, 3);
  const NodeId lower = build_gather(model, ends, below, length),
               upper = build_gather(model, ends, above, length);
  const NodeId centre = build_gather(model, eta->node, row, length);
  const NodeId p = between(model, build_binary(model, FN_SUBTRACT, lower, centre),
                           build_binary(model, FN_SUBTRACT, upper, centre),
                           build_binary(model, FN_SUBTRACT, upper, lower));
  const LawValue law = {
      LAW_CATEGORICAL, call->builtin->name, .argument_count = 1,
      .arguments = {value_array(ctx, cuts->span, weights.shape, weights.batch, p)},
      .is_ordinal = true};
  return law_value(ctx, &law, call->span);
}

//: ordered_logistic, ordered_probit: a category from 1 to length(cuts) + 1, with P(y <= k) equal to
//:  inv_logit(cuts[k] - eta) or inv_probit(cuts[k] - eta). A larger eta favours the later ones.
//> grade ~ ordered_logistic(0.5, cuts);  cuts ~ ordered(normal(0, 5), 2)
static const Value *ordered_logistic(const Call *call) {
  return ordinal(call, logistic_interval);
}

static const Value *ordered_probit(const Call *call) {
  return ordinal(call, normal_interval);
}

static const Builtin table[] = {
    {"ordered_logistic", ordered_logistic, .signature = {{"eta", "cuts"}, .required = 2}},
    {"ordered_probit", ordered_probit, .signature = {{"eta", "cuts"}, .required = 2}},
};

void add_ordinal(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
