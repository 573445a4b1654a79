// Checks the arguments of distributions and structures before sampling.
#include "src/builtins/law.h"

#include "runtime/dag/state.h"
#include "src/values/labelling.h"

#include <math.h>

enum { MAX_ORDER = 2000, MAX_TRIALS = 40 };

const Value *as_factor(CompileContext *ctx, const Value *value) {
  if (!(value = as_labels(ctx, value)) || !value_complete(ctx, value, true)) return NULL;
  if (value->shape.rank > 0) return value;
  return error_null(ctx, value->span, "this must be a column of the data%s",
                    value->levels->name ? "" : ", named without quotes");
}

bool check_argument(CompileContext *ctx, const Value *value, Domain domain, const char *name,
                    const char *owner) {
  if (!value_complete(ctx, value, true)) return false;
  const double *known = value_known(ctx, value);
  size_t first = 0, count = 0;
  for (size_t i = known ? value_length(value) : 0; i-- > 0;)
    if (!domain_contains(domain, known[i])) first = i, count++;
  if (count == 0) return true;
  error_null(ctx, value->span, "the `%s` of %s must be %s", name, owner, domain_rule(domain));
  note_element(ctx, value, first, count - 1);
  return false;
}

static const char *range_rule(const CompileContext *ctx, double lower, double upper) {
  if (isinf(lower)) return arena_format(ctx->arena, "be below %g", upper);
  if (isinf(upper)) return arena_format(ctx->arena, "be above %g", lower);
  return arena_format(ctx->arena, "lie strictly between %g and %g", lower, upper);
}

bool check_scalar(CompileContext *ctx, const Value *value, const char *name, const char *owner,
                  double lower, double upper) {
  const double *known = value_known(ctx, value);
  if (value_length(value) > 1)
    return error_false(ctx, value->span, "the `%s` of %s is one number, but `%s` has %s", name,
                       owner, value_quote(ctx, value), shape_describe(ctx, &value->shape));
  return !known || (*known > lower && *known < upper) ||
         error_false(ctx, value->span, "the `%s` of %s must %s, not %.15g", name, owner,
                     range_rule(ctx, lower, upper), *known);
}

bool check_order(CompileContext *ctx, Span span, size_t order) {
  return order <= MAX_ORDER ||
         error_false(ctx, span, "this has order %zu, and the limit for a full matrix is %d", order,
                     MAX_ORDER);
}

// The values of a node at arbitrary unknowns, for the checks of what must hold at all of them.
// NULL once many nodes have been tried.
static const double *values_at_trial_point(CompileContext *ctx, NodeId node) {
  const Model *model = ctx->model;
  if (node_constant(model, node)) return node_constant(model, node);
  if (ctx->stale || ++ctx->trial_count > MAX_TRIALS) return NULL;
  Arena *scratch = arena_child(ctx->arena);
  State *state = state_new(scratch, model);
  double phase = 0;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) continue;
    double *values = state_edit(state, variable->unknown);
    for (size_t i = 0; i < node_length(model, variable->unknown); i++)
      values[i] = variable->discrete ? 1 : 0.1 * sin(++phase);
  }
  const double *values =
      COPY(ctx->arena, double, state_value(state, node), node_length(model, node));
  arena_free(scratch);
  return values;
}

static bool differ(double a, double b) {
  return fabs(a - b) > 1e-9 * (fabs(a) + fabs(b)) + 1e-13;
}

bool check_symmetric(CompileContext *ctx, const Value *matrix, const char *owner,
                     bool unit_diagonal) {
  const double *values = values_at_trial_point(ctx, matrix->node);
  const size_t order = matrix->shape.axes[matrix->shape.rank - 1]->length;
  const bool random = !value_known(ctx, matrix);
  for (size_t e = 0; values && e < value_length(matrix); e++) {
    const size_t own = e % (order * order), i = own / order, j = own % order;
    if (differ(values[e], values[e - own + j * order + i]))
      return error_false(ctx, matrix->span, "`%s` must be a symmetric matrix for %s%s",
                         value_quote(ctx, matrix), owner,
                         random ? ": draw it from wishart, lkj or symmetric(...)" : "");
    if (unit_diagonal && i == j && differ(values[e], 1))
      return error_false(ctx, matrix->span, "`%s` must have ones on its diagonal for %s%s",
                         value_quote(ctx, matrix), owner,
                         random ? ": draw it from lkj, or from symmetric(..., diagonal = 1)" : "");
  }
  return true;
}
