// A distribution's density, CDF and quantile function, as values that a model can compute with.
#include "src/builtins/builtin.h"

#include "runtime/dag/law_nodes.h"
#include "src/builtins/law.h"

// The law, with its arguments and `x` broadcast together.
typedef struct Applied {
  Law law;
  Broadcast broadcast;
  NodeId x;
} Applied;

static bool apply_law(const Call *call, bool needs_cdf, Applied *applied) {
  CompileContext *ctx = call->ctx;
  const Value *given = as_kind(ctx, call->arguments[0], VALUE_LAW);
  const Value *x = as_numbers(ctx, call->arguments[1]);
  if (!given || !x || !value_complete(ctx, x, true)) return false;
  LawValue law = *given->law;
  if (law.kind != LAW_UNIVARIATE || law.symmetric || law_is_censored(&law) ||
      (needs_cdf && (law.distribution->improper || law.distribution->lacks_cdf)))
    return error_false(ctx, given->span, "%s cannot be taken of this %s", call->builtin->name,
                       law.name);
  const Value *parts[MAX_PARAMETERS + 3] = {x, law.lower, law.upper};
  for (size_t k = 0; k < law.argument_count; k++)
    parts[k + 3] = law.arguments[k];
  applied->broadcast = (Broadcast){.span = call->span};
  if (!broadcast_of(ctx, parts, COUNT_OF(parts), call->span, &applied->broadcast) ||
      !broadcast_law(ctx, &law, &applied->broadcast) ||
      !(x = broadcast_to(ctx, x, &applied->broadcast)))
    return false;
  applied->law = runtime_law(&law);
  applied->x = x->node;
  return true;
}

static const Value *result_of(const Call *call, const Applied *applied, NodeId node) {
  return value_array(call->ctx, call->span, applied->broadcast.shape, applied->broadcast.batch,
                     node);
}

static const Value *joint_log_density(const Call *call, const LawValue *value) {
  CompileContext *ctx = call->ctx;
  const Value *x = as_numbers(ctx, call->arguments[1]);
  if (!x || !value_unbatched(ctx, x) || !value_complete(ctx, x, true)) return NULL;
  Law law = runtime_law(value);
  law.order = x->shape.rank > 0 ? x->shape.axes[0]->length : 1;
  bool fits = value_length(x) == rank_length(law.multivariate->variate.rank, law.order);
  for (size_t k = 0; k < value->argument_count; k++) {
    if (!value_unbatched(ctx, value->arguments[k])) return NULL;
    fits &= value_length(value->arguments[k]) ==
            rank_length(law.multivariate->parameters[k].rank, law.order);
  }
  if (!fits)
    return error_null(ctx, call->span, "`%s` and the arguments of %s differ in size",
                      value_quote(ctx, x), value->name);
  if (!check_order(ctx, x->span, law.order)) return NULL;
  return value_array(ctx, call->span, (Shape){0}, 0,
                     law_multivariate_log_density(ctx->model, &law, x->node));
}

//: log_density: the log of a distribution's density, or of its probability, at x.
//> fit = log_density(normal(0, 2), 1.5)
static const Value *log_density(const Call *call) {
  const Value *given = call->arguments[0];
  if (given->kind == VALUE_LAW && given->law->multivariate && !given->law->above &&
      !given->law->below)
    return joint_log_density(call, given->law);
  Applied at = {0};
  if (!apply_law(call, false, &at)) return NULL;
  return result_of(call, &at, law_log_density(call->ctx->model, &at.law, at.x, false));
}

//: cdf: the probability that a draw from the distribution is at most x.
//> share = cdf(gamma(2, 1), 1.5)
static const Value *cdf(const Call *call) {
  Model *model = call->ctx->model;
  Applied at = {0};
  if (!apply_law(call, true, &at)) return NULL;
  Law below = at.law;
  below.upper = below.upper ? build_binary(model, FN_MIN, below.upper, at.x) : at.x;
  const NodeId log_share =
      build_binary(model, FN_SUBTRACT, law_log_mass(model, &below), law_log_mass(model, &at.law));
  return result_of(call, &at, build_unary(model, FN_EXP, log_share));
}

//: quantile: the least value at which a distribution's CDF reaches p.
//> median = quantile(gamma(2, 1), 0.5)
static const Value *quantile(const Call *call) {
  Model *model = call->ctx->model;
  Applied at = {0};
  if (!apply_law(call, true, &at)) return NULL;
  return result_of(call, &at, law_from_score(model, &at.law, build_unary(model, FN_PROBIT, at.x)));
}

static const Builtin table[] = {
    {"log_density", log_density, .signature = {{"distribution", "x"}, .required = 2}},
    {"cdf", cdf, .signature = {{"distribution", "x"}, .required = 2}},
    {"quantile", quantile, .signature = {{"distribution", "p"}, .required = 2}},
};

void add_densities(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
