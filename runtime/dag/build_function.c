// Builds elementwise nodes, rewriting them to forms that are cheaper and do not underflow.
//
// Most of the gain comes from logs: a density asks for the log of its argument, and the log of
// `offset * exp(eta)` is `log(offset) + eta`, however many named nodes lie between.
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"

#include <string.h>

// How far a log is pushed into its argument, which may be a recursion over a long time.
enum { LOG_DEPTH = 8 };

// `x` as a function of its arguments; the function is FN_COUNT if it is not one.
typedef struct Call {
  Function function;
  NodeId a, b;
} Call;

static Call call_of(const Model *model, NodeId x) {
  const Node *node = model_node(model, x);
  if (node->kind != NODE_MAP) return (Call){.function = FN_COUNT};
  return (Call){node->map.function, node->inputs[0],
                node->input_count > 1 ? node->inputs[1] : NO_NODE};
}

static bool is_number(const Model *model, NodeId x, double value) {
  return node_length(model, x) == 1 && node_constant(model, x) && *node_constant(model, x) == value;
}

static bool is_positive(const Model *model, NodeId x) {
  return model_node(model, x)->positive;
}

static bool gives_positive(const Model *model, Function function, const NodeId *arguments) {
  switch (function) {
  case FN_EXP:
  case FN_INV_LOGIT:
  case FN_INV_PROBIT:
  case FN_INV_CLOGLOG:
    return true;
  case FN_SQRT:
  case FN_SQUARE:
  case FN_POW:
    return is_positive(model, arguments[0]);
  case FN_ADD:
  case FN_MULTIPLY:
  case FN_DIVIDE:
    return is_positive(model, arguments[0]) && is_positive(model, arguments[1]);
  default:
    return false;
  }
}

static NodeId as_written(Model *model, Function function, const NodeId *arguments) {
  const FunctionInfo *info = function_info(function);
  return intern_map(model, (Node){.input_count = info->arity,
                                  .inputs = arguments,
                                  .positive = gives_positive(model, function, arguments),
                                  .map = {function, info->kernel, info->jumps}});
}

// f(x[g], y[g], s) = f(x, y, s)[g] for a scalar s: once for each group, not for each row.
static NodeId before_gather(Model *model, Function function, const NodeId *arguments) {
  const Node *gather = NULL;
  NodeId sources[KERNEL_MAX_INPUTS] = {0};
  for (size_t k = 0; k < function_info(function)->arity; k++) {
    const Node *node = model_node(model, arguments[k]);
    sources[k] = arguments[k];
    if (node->length == 1) continue;
    if (node->kind != NODE_GATHER || node_length(model, node->inputs[0]) > node->length)
      return NO_NODE;
    sources[k] = node->inputs[0];
    if (gather && (node_length(model, gather->inputs[0]) != node_length(model, sources[k]) ||
                   memcmp(gather->index, node->index, node->length * sizeof(Index)) != 0))
      return NO_NODE;
    gather = node;
  }
  if (!gather) return NO_NODE;
  const Node outer = *gather; // building moves the nodes
  return build_gather(model, build_function(model, function, sources), outer.index, outer.length);
}

static NodeId scaled(Model *model, double factor, NodeId x) {
  return build_binary(model, FN_MULTIPLY, build_number(model, factor), x);
}

static NodeId rewrite_log(Model *model, Function function, NodeId x, int depth);

static NodeId log_within(Model *model, Function function, NodeId x, int depth) {
  const NodeId rewritten = rewrite_log(model, function, x, depth - 1);
  return rewritten != NO_NODE ? rewritten : as_written(model, function, &x);
}

// The log of rearranged values is their logs rearranged, if that simplifies any of them.
static NodeId log_of_rearranged(Model *model, Function function, NodeId x, int depth) {
  const Node node = *model_node(model, x);
  NodeId logs[LOG_DEPTH];
  const size_t count = node.kind == NODE_CONCAT ? node.input_count : 1;
  if (count > COUNT_OF(logs)) return NO_NODE;
  bool gains = node.kind != NODE_CONCAT && node_length(model, node.inputs[0]) <= node.length;
  for (size_t k = 0; k < count; k++) {
    logs[k] = rewrite_log(model, function, node.inputs[k], depth - 1);
    gains = gains || logs[k] != NO_NODE;
  }
  if (!gains) return NO_NODE;
  for (size_t k = 0; k < count; k++)
    if (logs[k] == NO_NODE) logs[k] = as_written(model, function, &node.inputs[k]);
  if (node.kind == NODE_CONCAT) return build_concat(model, logs, count);
  return node.kind == NODE_GATHER ? build_gather(model, logs[0], node.index, node.length)
                                  : build_select(model, logs[0], node.inputs[1]);
}

static NodeId log_of_call(Model *model, Call call, int depth) {
  switch (call.function) {
  case FN_EXP:
    return call.a;
  case FN_INV_LOGIT:
    return build_unary(model, FN_LOG_INV_LOGIT, call.a);
  case FN_INV_PROBIT:
    return build_unary(model, FN_LOG_INV_PROBIT, call.a);
  case FN_SQRT:
    return scaled(model, 0.5, log_within(model, FN_LOG, call.a, depth));
  case FN_SQUARE:
  case FN_POW: {
    if (!is_positive(model, call.a)) return NO_NODE;
    const NodeId power = call.function == FN_POW ? call.b : build_number(model, 2);
    return build_binary(model, FN_MULTIPLY, power, log_within(model, FN_LOG, call.a, depth));
  }
  case FN_MULTIPLY:
  case FN_DIVIDE: {
    // With one factor positive, the other's log is undefined just where the product's is.
    if (!is_positive(model, call.a) && !is_positive(model, call.b)) return NO_NODE;
    const NodeId left = log_within(model, FN_LOG, call.a, depth);
    const NodeId right = log_within(model, FN_LOG, call.b, depth);
    return build_binary(model, call.function == FN_MULTIPLY ? FN_ADD : FN_SUBTRACT, left, right);
  }
  case FN_SUBTRACT:
    return is_number(model, call.a, 1) ? log_within(model, FN_LOG1M, call.b, depth) : NO_NODE;
  default:
    return NO_NODE;
  }
}

static NodeId log1m_of_call(Model *model, Call call, int depth) {
  switch (call.function) {
  case FN_INV_LOGIT:
    return build_unary(model, FN_LOG_INV_LOGIT, scaled(model, -1, call.a));
  case FN_INV_PROBIT:
    return build_unary(model, FN_LOG_INV_PROBIT, scaled(model, -1, call.a));
  case FN_INV_CLOGLOG:
    return scaled(model, -1, build_unary(model, FN_EXP, call.a));
  case FN_SUBTRACT:
    return is_number(model, call.a, 1) ? log_within(model, FN_LOG, call.b, depth) : NO_NODE;
  default:
    return NO_NODE;
  }
}

// A better form of log(x) or log(1 - x), or NO_NODE.
static NodeId rewrite_log(Model *model, Function function, NodeId x, int depth) {
  const NodeKind kind = model_node(model, x)->kind;
  if (depth == 0) return NO_NODE;
  if (kind == NODE_GATHER || kind == NODE_SELECT || kind == NODE_CONCAT)
    return log_of_rearranged(model, function, x, depth);
  return function == FN_LOG ? log_of_call(model, call_of(model, x), depth)
                            : log1m_of_call(model, call_of(model, x), depth);
}

static NodeId rewrite_binary(Model *model, Function function, NodeId a, NodeId b) {
  switch (function) {
  case FN_ADD:
    return is_number(model, a, 0) ? b : is_number(model, b, 0) ? a : NO_NODE;
  case FN_SUBTRACT:
    return is_number(model, b, 0) ? a : NO_NODE;
  case FN_MULTIPLY:
    return is_number(model, a, 1) ? b : is_number(model, b, 1) ? a : NO_NODE;
  case FN_DIVIDE:
    if (is_number(model, b, 1)) return a;
    // As a product, this is seen to be linear in `a`. Whole numbers keep their exact quotients.
    if (is_number(model, a, 1) || node_constant(model, b) || !is_positive(model, b)) return NO_NODE;
    return build_binary(model, FN_MULTIPLY, a,
                        build_binary(model, FN_DIVIDE, build_number(model, 1), b));
  case FN_POW:
    if (is_number(model, b, 2)) return build_unary(model, FN_SQUARE, a);
    if (is_number(model, b, 0.5)) return build_unary(model, FN_SQRT, a);
    return is_number(model, b, 1) ? a : NO_NODE;
  default:
    return NO_NODE;
  }
}

// With a known condition, each element is a fixed element of one branch, and so as linear as that.
static NodeId rewrite_ifelse(Model *model, const NodeId *arguments) {
  if (!node_constant(model, arguments[0])) return NO_NODE;
  size_t length = 0;
  for (size_t k = 0; k < 3; k++)
    if (node_length(model, arguments[k]) > length) length = node_length(model, arguments[k]);
  Arena *scratch = arena_child(model->arena);
  Index *index = NEW(scratch, Index, length);
  bool defined = true;
  for (size_t i = 0; i < length; i++) {
    const double condition = constant_element(model, arguments[0], i, NAN);
    index[i] = (Index)(condition != 0 ? broadcast_index(model, arguments[1], i)
                                      : node_length(model, arguments[1]) +
                                            broadcast_index(model, arguments[2], i));
    defined = defined && !isnan(condition);
  }
  const NodeId result =
      defined ? build_gather(model, build_concat(model, arguments + 1, 2), index, length) : NO_NODE;
  arena_free(scratch);
  return result;
}

static NodeId rewrite(Model *model, Function function, const NodeId *arguments) {
  const NodeId x = arguments[0];
  const Call inner = call_of(model, x);
  if (function_info(function)->arity == 2) return rewrite_binary(model, function, x, arguments[1]);
  if (function == FN_LOG || function == FN_LOG1M) return rewrite_log(model, function, x, LOG_DEPTH);
  if (function == FN_IFELSE) return rewrite_ifelse(model, arguments);
  if (function == FN_NEGATE) return scaled(model, -1, x);
  if (function == FN_LOGIT && inner.function == FN_INV_LOGIT) return inner.a;
  return NO_NODE;
}

NodeId build_function(Model *model, Function function, const NodeId *arguments) {
  NodeId result = before_gather(model, function, arguments);
  if (result == NO_NODE) result = rewrite(model, function, arguments);
  return result != NO_NODE ? result : as_written(model, function, arguments);
}

NodeId build_unary(Model *model, Function function, NodeId x) {
  const NodeId arguments[KERNEL_MAX_INPUTS] = {x};
  return build_function(model, function, arguments);
}

NodeId build_binary(Model *model, Function function, NodeId x, NodeId y) {
  const NodeId arguments[KERNEL_MAX_INPUTS] = {x, y};
  return build_function(model, function, arguments);
}
