// Finds a model's outcomes from its names' parents, and what they determine from the DAG.
#include "src/predict/outcomes.h"

#include "runtime/dag/analysis/ancestry.h"

#include <string.h>

static bool is_drawn_or_fixed(const Quantity *quantity) {
  return quantity->law_name || quantity->is_fixed;
}

static void mark_parents(const Compiled *compiled, Index q, bool *marked) {
  const IndexList parents = compiled->quantities.items[q].parents;
  for (size_t k = 0; k < parents.count; k++) {
    if (marked[parents.items[k]]) continue;
    marked[parents.items[k]] = true;
    mark_parents(compiled, parents.items[k], marked);
  }
}

bool *childless_quantities(Arena *arena, const Compiled *compiled) {
  const size_t count = compiled->quantities.count;
  const Quantity *quantities = compiled->quantities.items;
  bool *descends = NEW(arena, bool, count *count), *childless = NEW(arena, bool, count);
  for (Index q = 0; q < count; q++)
    mark_parents(compiled, q, descends + q * count);
  for (size_t q = 0; q < count; q++) {
    childless[q] = quantities[q].law_name && !quantities[q].hidden;
    for (size_t child = 0; child < count; child++)
      childless[q] &= !is_drawn_or_fixed(&quantities[child]) || !descends[child * count + q] ||
                      descends[q * count + child];
  }
  return childless;
}

bool *simulated_quantities(Arena *arena, const Compiled *compiled) {
  bool *simulated = childless_quantities(arena, compiled);
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    for (size_t j = 0; compiled->rows && j < compiled->rows->column_count; j++)
      simulated[q] |= is_drawn_or_fixed(quantity) &&
                      strcmp(compiled->rows->columns[j].name, quantity->name) == 0;
  }
  return simulated;
}

const bool *settled_quantities(Arena *arena, const Compiled *compiled, const bool *simulated) {
  const Model *model = compiled->model;
  bool *settled = NEW(arena, bool, model->nodes.count);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    settled[compiled->quantities.items[q].node] |= simulated[q];
  mark_lineage(model, settled);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    if (node->kind != NODE_UNKNOWN) settled[id] = true;
    for (size_t k = 0; k < node->input_count; k++)
      settled[id] &= settled[node->inputs[k]];
  }
  bool *chosen = NEW(arena, bool, compiled->quantities.count);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    chosen[q] =
        settled[compiled->quantities.items[q].node] && !compiled->quantities.items[q].hidden;
  return chosen;
}
