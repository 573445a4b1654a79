// With counts x and weights w, a row's log density is log(n! / prod x_j!) + sum(x_j log w_j) -
// n log sum(w). Rows are taken together only if their weights come from one node, so that this
// ties no unknowns together that the planner would have seen to be apart.
#include "runtime/dag/multinomial_rows.h"

#include "runtime/dag/build.h"
#include "runtime/dag/weights.h"
#include "runtime/math/special.h"

enum { TOTAL, WEIGHTS };
enum { FEWEST_ROWS = 3 };

static NodeId source_of(const Model *model, const Variable *row) {
  const Node *weights = model_node(model, row->law.arguments[WEIGHTS]);
  return weights->kind == NODE_GATHER ? weights->inputs[0] : row->law.arguments[WEIGHTS];
}

static void share(Arena *scratch, Model *model, NodeId source, const IndexList *rows) {
  const size_t k = model->variables.items[rows->items[0]].law.order, size = rows->count * k;
  Index *index = NEW(scratch, Index, size);
  Triplet *counts = NEW(scratch, Triplet, size);
  double *totals = NEW(scratch, double, rows->count), *log_ways = NEW(scratch, double, rows->count);
  for (Index i = 0; i < rows->count; i++) {
    const Variable *row = &model->variables.items[rows->items[i]];
    const Node *weights = model_node(model, row->law.arguments[WEIGHTS]);
    totals[i] = *node_constant(model, row->law.arguments[TOTAL]);
    log_ways[i] = log_gamma(totals[i] + 1);
    for (Index j = 0, e = i * (Index)k; j < k; j++, e++) {
      index[e] = weights->kind == NODE_GATHER ? weights->index[j] : j;
      counts[e] = (Triplet){i, e, node_constant(model, row->value)[j]};
      log_ways[i] -= log_gamma(counts[e].value + 1);
    }
  }
  const NodeId all = build_gather(model, source, index, size),
               logs = build_unary(model, FN_LOG, all);
  const Sparse by_row = sparse_from_triplets(scratch, rows->count, size, counts, size);
  const NodeId unscaled = build_binary(model, FN_ADD, build_constant(model, log_ways, rows->count),
                                       build_linear(model, &by_row, logs));
  const NodeId scale = build_binary(model, FN_MULTIPLY, build_constant(model, totals, rows->count),
                                    build_log_totals(model, all, k));
  const NodeId densities = build_binary(model, FN_SUBTRACT, unscaled, scale);
  for (Index i = 0; i < rows->count; i++) {
    Variable *row = &model->variables.items[rows->items[i]];
    row->terms[0] = row->pointwise = build_gather(model, densities, &i, 1);
  }
}

void share_multinomial_rows(Model *model, size_t first) {
  if (model->variables.count - first < FEWEST_ROWS) return;
  Arena *scratch = arena_child(model->arena);
  const size_t sources = model->nodes.count;
  IndexList *rows = NEW(scratch, IndexList, sources);
  for (size_t v = first; v < model->variables.count; v++) {
    IndexList *alike = &rows[source_of(model, &model->variables.items[v])];
    if (model->variables.items[v].pointwise != NO_NODE) PUSH(scratch, *alike, (Index)v);
  }
  for (NodeId source = 1; source < sources; source++)
    if (rows[source].count >= FEWEST_ROWS) share(scratch, model, source, &rows[source]);
  arena_free(scratch);
}
