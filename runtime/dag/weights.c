// Sums weights, and takes the logs of no more of them than the data choose.
#include "runtime/dag/weights.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"

enum { MOST_PARTS = 8, MOST_STEPS = 4 };

ALWAYS_INLINE double checked_point(const double *in, double *partial) {
  partial[0] = 1;
  return in[0] + (in[0] >= 0 ? 0 : NAN);
}
KERNEL(checked_kernel, checked_point, 1)

NodeId build_log_totals(Model *model, NodeId weights, size_t order) {
  const size_t rows = node_length(model, weights) / order;
  if (!model_node(model, weights)->positive)
    weights = intern_map(
        model,
        (Node){.input_count = 1, .inputs = &weights, .map = {FN_COUNT, .kernel = checked_kernel}});
  Arena *scratch = arena_child(model->arena);
  Index *row = NEW(scratch, Index, rows * order);
  for (size_t i = 0; i < rows * order; i++)
    row[i] = (Index)(i / order);
  const NodeId totals = build_sums(model, weights, row, rows);
  arena_free(scratch);
  return build_unary(model, FN_LOG, totals);
}

static NodeId narrowed(Arena *scratch, Model *model, NodeId x, int steps);

static NodeId narrowed_parts(Arena *scratch, Model *model, const Node *gather, const Node *concat,
                             int steps) {
  IndexList chosen[MOST_PARTS] = {{0}};
  Index *part = NEW(scratch, Index, gather->length), *place = NEW(scratch, Index, gather->length);
  for (size_t i = 0; i < gather->length; i++) {
    const Index k = part[i] = element_inputs(concat, gather->index[i]).first;
    place[i] = (Index)chosen[k].count;
    PUSH(scratch, chosen[k], gather->index[i] - concat->index[k]);
  }
  NodeId parts[MOST_PARTS];
  Index first[MOST_PARTS + 1] = {0};
  size_t count = 0;
  for (size_t k = 0; k < concat->input_count; k++) {
    first[k + 1] = first[k] + (Index)chosen[k].count;
    if (chosen[k].count == 0) continue;
    const NodeId some = build_gather(model, concat->inputs[k], chosen[k].items, chosen[k].count);
    parts[count++] = narrowed(scratch, model, some, steps);
  }
  for (size_t i = 0; i < gather->length; i++)
    place[i] += first[part[i]];
  return build_gather(model, build_concat(model, parts, count), place, gather->length);
}

// A log is pushed through a link and through 1 - p, so that it keeps its digits. This rebuilds
// those for just the elements that x gathers, or else that would be done for every weight.
static NodeId narrowed(Arena *scratch, Model *model, NodeId x, int steps) {
  const Node gather = *model_node(model, x);
  if (gather.kind != NODE_GATHER || steps == 0) return x;
  const Node source = *model_node(model, gather.inputs[0]);
  if (source.length <= gather.length) return x;
  if (source.kind == NODE_CONCAT && source.input_count <= MOST_PARTS)
    return narrowed_parts(scratch, model, &gather, &source, steps - 1);
  const Function function = node_function(&source);
  if (function == FN_INV_LOGIT || function == FN_INV_PROBIT || function == FN_INV_CLOGLOG)
    return build_unary(model, function,
                       build_gather(model, source.inputs[0], gather.index, gather.length));
  if (function != FN_SUBTRACT || node_length(model, source.inputs[0]) > 1 ||
      constant_element(model, source.inputs[0], 0, NAN) != 1)
    return x;
  const NodeId complements = build_gather(model, source.inputs[1], gather.index, gather.length);
  return build_binary(model, FN_SUBTRACT, source.inputs[0],
                      narrowed(scratch, model, complements, steps - 1));
}

NodeId build_chosen_logs(Model *model, NodeId weights, NodeId positions) {
  if (!node_constant(model, positions))
    return build_select(model, build_unary(model, FN_LOG, weights), positions);
  Arena *scratch = arena_child(model->arena);
  const NodeId chosen =
      narrowed(scratch, model, build_select(model, weights, positions), MOST_STEPS);
  arena_free(scratch);
  return build_unary(model, FN_LOG, chosen);
}
