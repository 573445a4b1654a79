// Distributions: those of the registries, truncation, symmetric matrices, and fields.
#include "src/builtins/builtin.h"

#include "src/builtins/law.h"
#include "src/values/broadcast.h"
#include "src/values/elementwise.h"

#include <math.h>

const Value *law_value(const CompileContext *ctx, const LawValue *law, Span span) {
  Value *value = value_new(ctx, VALUE_LAW, span);
  value->law = COPY(ctx->arena, LawValue, law, 1);
  return value;
}

bool broadcast_law(CompileContext *ctx, LawValue *law, const Broadcast *broadcast) {
  enum { OTHERS = 8 };
  const Value **parts[MAX_PARAMETERS + OTHERS] = {&law->lower, &law->upper, &law->above,
                                                  &law->below, &law->sd,    &law->mean,
                                                  &law->right, &law->left};
  for (size_t k = 0; k < law->argument_count; k++)
    parts[k + OTHERS] = &law->arguments[k];
  for (size_t k = 0; k < law->argument_count + OTHERS; k++)
    if (*parts[k] && !(*parts[k] = broadcast_unless_single(ctx, *parts[k], broadcast)))
      return false;
  return true;
}

static NodeId node_of(const Value *value) {
  return value ? value->node : NO_NODE;
}

Law runtime_law(const LawValue *law) {
  Law result = {.kind = law->kind,
                .distribution = law->distribution,
                .multivariate = law->multivariate,
                .lower = node_of(law->lower),
                .upper = node_of(law->upper),
                .sd = node_of(law->sd),
                .mean = node_of(law->mean)};
  for (size_t k = 0; k < law->argument_count; k++)
    result.arguments[k] = law->arguments[k]->node;
  return result;
}

// Where both bounds are known, the lower must lie below the upper, or `at_most` as high.
static bool check_bounds(CompileContext *ctx, const Value *lower, const Value *upper, bool at_most,
                         Span span) {
  if (!lower || !upper || !value_known(ctx, lower) || !value_known(ctx, upper)) return true;
  const Value *ordered = binary(ctx, at_most ? FN_AT_MOST : FN_LESS, lower, upper, span);
  for (size_t i = 0; ordered && i < value_length(ordered); i++) {
    if (value_known(ctx, ordered)[i] == 1) continue;
    error_null(ctx, span, "the lower bound, `%s`, must be below the upper, `%s`",
               value_quote(ctx, lower), value_quote(ctx, upper));
    if (ordered->row)
      note(ctx, row_span(ctx->rows, NULL, ordered->row[i]), "this row%s breaks that rule",
           row_id(ctx, ordered->row[i]));
    return false;
  }
  return ordered != NULL;
}

static const Value *univariate(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Distribution *distribution = call->builtin->distribution;
  LawValue law = {LAW_UNIVARIATE, distribution->name, distribution,
                  .argument_count = distribution->parameter_count};
  const Value *lower = NULL, *upper = NULL;
  bool valid = true;
  for (size_t k = 0; k < law.argument_count; k++) {
    const Parameter *parameter = &distribution->parameters[k];
    const Value *given = call->arguments[k];
    const Value *value = law.arguments[k] =
        given ? as_numbers(ctx, given) : value_number(ctx, call->span, parameter->fallback);
    valid &= value && check_argument(ctx, value, parameter->domain, parameter->name, call->caller);
    if (parameter->role == ROLE_LOWER_BOUND) lower = value;
    if (parameter->role == ROLE_UPPER_BOUND) upper = value;
  }
  if (!valid || !check_bounds(ctx, lower, upper, false, call->span)) return NULL;
  return law_value(ctx, &law, call->span);
}

static const Value *of_arrays(const Call *call, LawValue law) {
  for (size_t k = 0; k < law.argument_count; k++) {
    law.arguments[k] = as_numbers(call->ctx, call->arguments[k]);
    if (!law.arguments[k] || !value_complete(call->ctx, law.arguments[k], true)) return NULL;
  }
  return law_value(call->ctx, &law, call->span);
}

static const Value *multivariate(const Call *call) {
  const Multivariate *entry = call->builtin->multivariate;
  return of_arrays(call, (LawValue){LAW_MULTIVARIATE, entry->name, .multivariate = entry,
                                    .argument_count = entry->parameter_count});
}

static const Value *categorical(const Call *call) {
  const Value *law =
      of_arrays(call, (LawValue){LAW_CATEGORICAL, "categorical", .argument_count = 1});
  return law && check_argument(call->ctx, law->law->arguments[0], DOMAIN_NON_NEGATIVE, "p",
                               call->caller)
             ? law
             : NULL;
}

bool builtin_is_distribution(const Builtin *builtin) {
  return builtin->apply == univariate || builtin->apply == multivariate;
}

bool builtin_is_univariate(const Builtin *builtin) {
  return builtin->apply == univariate;
}

static const LawValue *as_univariate(CompileContext *ctx, const Value *value, const char *use) {
  if (!as_kind(ctx, value, VALUE_LAW)) return NULL;
  if (value->law->above || value->law->below)
    return error_null(ctx, value->span, "%s cannot take what is censored with C( , ) or I( , )",
                      use);
  if (law_is_censored(value->law))
    return error_null(ctx, value->span, "%s cannot take censored(): put that outermost", use);
  if (value->law->kind == LAW_UNIVARIATE && !value->law->symmetric) return value->law;
  return error_null(ctx, value->span, "%s takes a distribution of one number, which %s is not", use,
                    value->law->name);
}

// A second truncation narrows the first.
static bool narrow(CompileContext *ctx, const Value **bound, const Value *given, Function tighter) {
  if (!given) return true;
  if (!(given = as_numbers(ctx, given)) || !value_complete(ctx, given, false)) return false;
  *bound = *bound ? binary(ctx, tighter, *bound, given, given->span) : given;
  return *bound != NULL;
}

static bool check_overlap(CompileContext *ctx, const LawValue *law, Span span) {
  const Domain support = law->distribution->support;
  const bool closed = domain_is_discrete(support);
  const Value *const bounds[] = {law->lower, law->upper};
  for (size_t side = 0; side < 2; side++) {
    const double *known = bounds[side] ? value_known(ctx, bounds[side]) : NULL;
    for (size_t i = 0; known && i < value_length(bounds[side]); i++) {
      const double room =
          side ? known[i] - domain_lower(support) : domain_upper(support) - known[i];
      if (room > 0 || (closed && room == 0)) continue;
      error_null(ctx, span, "this truncation leaves nothing of %s, which is always %s", law->name,
                 domain_rule(support));
      note_element(ctx, bounds[side], i, 0);
      return false;
    }
  }
  return check_bounds(ctx, law->lower, law->upper, closed, span);
}

static const Value *truncate(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *base = call->arguments[0];
  if (base->kind == VALUE_LAW && base->law->kind == LAW_COPULA)
    return error_null(ctx, call->span, "truncate the margin, inside tgmrf( )");
  const LawValue *whole = as_univariate(ctx, base, "T( , )");
  if (!whole) return NULL;
  if (whole->distribution->lacks_cdf)
    return error_null(ctx, call->span,
                      "to be truncated, %s needs a `cdf` in its extern declaration", whole->name);
  LawValue law = *whole;
  if (!narrow(ctx, &law.lower, call->arguments[1], FN_MAX) ||
      !narrow(ctx, &law.upper, call->arguments[2], FN_MIN) || !check_overlap(ctx, &law, call->span))
    return NULL;
  return law_value(ctx, &law, call->span);
}

// A bound may be missing where the value is observed, so it is checked when that is known.
static const Value *censor(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *base = call->arguments[0];
  const Multivariate *joint = base->kind == VALUE_LAW ? base->law->multivariate : NULL;
  const bool is_free_vector =
      joint && !joint->transform && !joint->discrete && !base->law->above && !base->law->below;
  const LawValue *whole = is_free_vector ? base->law : as_univariate(ctx, base, "censoring");
  if (!whole) return NULL;
  LawValue law = *whole;
  if ((call->arguments[1] && !(law.above = as_numbers(ctx, call->arguments[1]))) ||
      (call->arguments[2] && !(law.below = as_numbers(ctx, call->arguments[2]))))
    return NULL;
  return law_value(ctx, &law, call->span);
}

// A test may be missing where the value is, so that is checked when the data are known.
static bool as_censoring_test(CompileContext *ctx, const Value *given, const Value **test) {
  if (!given) return true;
  if (!(*test = as_numbers(ctx, given))) return false;
  const double *known = value_known(ctx, *test);
  bool valid = known != NULL;
  for (size_t i = 0; valid && i < value_length(*test); i++)
    valid = known[i] == 0 || known[i] == 1 || isnan(known[i]);
  return valid ||
         error_false(ctx, given->span, "this must be a test of the data, such as status == 0");
}

//: censored: the distribution, for a response whose recorded value may be only a bound. Where the
//:  test `right` holds, the true value is at least the recorded one; where `left` holds, at most.
//> y ~ censored(normal(mu, 1), right = y >= 3);  mu ~ normal(0, 10)
static const Value *censored(const Call *call) {
  CompileContext *ctx = call->ctx;
  const LawValue *whole = as_univariate(ctx, call->arguments[0], "censored");
  if (!whole) return NULL;
  LawValue law = *whole;
  if (!as_censoring_test(ctx, call->arguments[1], &law.right) ||
      !as_censoring_test(ctx, call->arguments[2], &law.left))
    return NULL;
  if (law.right || law.left) return law_value(ctx, &law, call->span);
  return error_null(ctx, call->span,
                    "censored needs to be told where, as in `right = status == 0`");
}

static const Value *symmetric(const Call *call) {
  CompileContext *ctx = call->ctx;
  const LawValue *each = as_univariate(ctx, call->arguments[0], "symmetric");
  const Value *diagonal = call->arguments[1];
  if (!each) return NULL;
  if (diagonal && (diagonal->kind == VALUE_LAW ? !as_univariate(ctx, diagonal, "symmetric")
                                               : !(diagonal = as_numbers(ctx, diagonal))))
    return NULL;
  LawValue law = *each;
  law.symmetric = true;
  law.diagonal = diagonal;
  return law_value(ctx, &law, call->span);
}

static const Value *gaussian_field(const Call *call) {
  CompileContext *ctx = call->ctx;
  if (call->arguments[0]->kind == VALUE_POINTS)
    return error_null(ctx, call->arguments[0]->span,
                      "coordinates need a covariance, as in gp(exp_cov(%s, range), sd)",
                      value_quote(ctx, call->arguments[0]));
  const Value *structure = as_kind(ctx, call->arguments[0], VALUE_STRUCTURE);
  const Value *sd =
      call->arguments[1] ? as_numbers(ctx, call->arguments[1]) : value_number(ctx, call->span, 1);
  if (!structure || !sd || !check_argument(ctx, sd, DOMAIN_POSITIVE, "sd", call->caller))
    return NULL;
  return law_value(ctx,
                   &(LawValue){LAW_FIELD, call->builtin->name, .structure = structure, .sd = sd},
                   call->span);
}

static const Value *copula_field(const Call *call) {
  CompileContext *ctx = call->ctx;
  if (call->arguments[0]->kind == VALUE_STRUCTURE && call->arguments[1]->kind == VALUE_LAW)
    return error_null(ctx, call->span, "tgmrf takes the margin first, and then the structure");
  const LawValue *margin = as_univariate(ctx, call->arguments[0], "tgmrf");
  const Value *structure = as_kind(ctx, call->arguments[1], VALUE_STRUCTURE);
  if (!margin || !structure) return NULL;
  LawValue law = *margin;
  law.kind = LAW_COPULA;
  law.name = "tgmrf";
  law.structure = structure;
  return law_value(ctx, &law, call->span);
}

static const Builtin table[] = {
    {"categorical", categorical, .signature = {{"p"}, .required = 1}},
    {"T(,)", truncate, .signature = {{"distribution", "lower", "upper"}, .required = 1}},
    {"C(,)", censor, .signature = {{"distribution", "lower", "upper"}, .required = 1}},
    {"censored", censored,
     .signature = {{"distribution", "right", "left"}, .required = 1, .named_only = 2}},
    {"symmetric", symmetric, .signature = {{"distribution", "diagonal"}, .required = 1}},
    {"gmrf", gaussian_field, .signature = {{"structure", "sd"}, .required = 1}},
    {"gp", gaussian_field, .signature = {{"covariance", "sd"}, .required = 1}},
    {"tgmrf", copula_field, .signature = {{"margin", "structure"}, .required = 2}},
};

Builtin builtin_of_distribution(const Distribution *distribution) {
  Builtin builtin = {distribution->name, univariate, .distribution = distribution};
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    builtin.signature.names[k] = distribution->parameters[k].name;
    if (!distribution->parameters[k].optional) builtin.signature.required = k + 1;
  }
  return builtin;
}

void add_laws(Arena *arena, BuiltinList *list) {
  for (size_t i = 0; i < distribution_count(); i++)
    PUSH(arena, *list, builtin_of_distribution(distribution_at(i)));
  for (size_t i = 0; i < multivariate_count(); i++) {
    const Multivariate *entry = multivariate_at(i);
    Builtin builtin = {
        entry->name, multivariate, {.required = entry->parameter_count}, .multivariate = entry};
    for (size_t k = 0; k < entry->parameter_count; k++)
      builtin.signature.names[k] = entry->parameters[k].name;
    PUSH(arena, *list, builtin);
  }
  builtins_add(arena, list, table, COUNT_OF(table));
}
