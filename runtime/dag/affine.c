// Finds the affine nodes, and records how each one's Jacobian follows from those of its inputs.
#include "runtime/dag/affine.h"

#include "runtime/dag/analysis/linearity.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/dependence.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// values[to] += values[from] * factors[factor], or divided by that.
typedef struct Flow {
  Index to, from, factor;
} Flow;

// One input's part in a node's Jacobian.
typedef struct Contribution {
  NodeId node;
  NodeId multiplier;     // the node that holds the factors,
  const double *factors; // or the factors themselves
  bool divides;
  LIST(Flow) flows;
} Contribution;

typedef struct AffineRecipe {
  LIST(Contribution) contributions; // in the order of the DAG
  const Pattern *by_node;
  Index *first; // by node: where its values start
  bool *moves;  // by node
  size_t size;
} AffineRecipe;

static bool is_active(const Subgraph *subgraph, NodeId id) {
  return subgraph->offset[id] != NO_INDEX;
}

// Sorts the affine nodes into the frontier and the other outputs, and finds the energies.
static void find_outputs(Arena *arena, Affine *result, const bool *affine) {
  const Subgraph *subgraph = result->subgraph;
  const Model *model = subgraph->target->model;
  enum { INNER, ENERGY_INPUT, FRONTIER };
  unsigned char *role = NEW(arena, unsigned char, model->nodes.count);
  for (size_t i = 0; i < subgraph->nodes.count; i++) {
    const NodeId id = subgraph->nodes.items[i];
    const Node *node = model_node(model, id);
    if (node->kind == NODE_ENERGY && affine[node->inputs[0]] &&
        !is_active(subgraph, node->inputs[1])) {
      PUSH(arena, result->energies, id);
      if (role[node->inputs[0]] == INNER) role[node->inputs[0]] = ENERGY_INPUT;
      continue;
    }
    for (size_t k = 0; !affine[id] && k < node->input_count; k++)
      if (affine[node->inputs[k]]) role[node->inputs[k]] = FRONTIER;
  }
  for (NodeId id = 1; id < model->nodes.count; id++) {
    if (affine[id] && subgraph->target->weight[id] > 0) role[id] = FRONTIER;
    if (role[id] == FRONTIER) PUSH(arena, result->frontier, id);
    if (role[id] == FRONTIER) PUSH(arena, result->outputs, id);
  }
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (role[id] == ENERGY_INPUT) PUSH(arena, result->outputs, id);
}

static void add_contribution(Arena *arena, AffineRecipe *recipe, const Model *model, NodeId id,
                             size_t k) {
  const Node *node = model_node(model, id);
  const NodeId input = node->inputs[k];
  Contribution part = {id, node_cofactor(node, k), .divides = node_function(node) == FN_DIVIDE};
  bool each_has_factor = node->kind == NODE_LINEAR; // one for each entry of `reads`
  part.factors = each_has_factor ? node->linear.matrix.value
                                 : COPY(arena, double, &(double){sum_weight(node, k, 0, 0)}, 1);
  if (part.multiplier != NO_NODE) {
    each_has_factor = node_length(model, part.multiplier) > 1;
    recipe->moves[id] = !node_constant(model, part.multiplier);
  }
  recipe->moves[id] = recipe->moves[id] || recipe->moves[input];
  Arena *scratch = arena_child(arena);
  Pattern reads;
  (void)node_reads(scratch, model, id, k, &reads);
  const Pattern *from = &recipe->by_node[input], *to = &recipe->by_node[id];
  for (size_t i = 0; i < node->length; i++)
    for (Index e = reads.start[i]; e < reads.start[i + 1]; e++)
      for (Index f = from->start[reads.column[e]]; f < from->start[reads.column[e] + 1]; f++)
        PUSH(arena, part.flows,
             {recipe->first[id] + pattern_find(to, i, from->column[f]), recipe->first[input] + f,
              each_has_factor ? e : 0});
  arena_free(scratch);
  PUSH(arena, recipe->contributions, part);
}

static void place(AffineRecipe *recipe, NodeId id) {
  if (recipe->first[id] != NO_INDEX) return;
  recipe->first[id] = (Index)recipe->size;
  recipe->size += pattern_entries(&recipe->by_node[id]);
}

static void stack_outputs(Arena *arena, Affine *result) {
  const Model *model = result->subgraph->target->model;
  PatternBuilder builder = builder_new(arena, result->subgraph->dimension);
  Index *row = NEW(arena, Index, model->nodes.count);
  LIST(bool) moving = {0};
  for (size_t o = 0; o < result->outputs.count; o++) {
    const NodeId id = result->outputs.items[o];
    row[id] = (Index)moving.count;
    for (size_t i = 0; i < node_length(model, id); i++) {
      builder_add_row(&builder, &result->recipe->by_node[id], i);
      builder_end_row(&builder);
      PUSH(arena, moving, result->recipe->moves[id]);
    }
  }
  result->row = row;
  result->pattern = builder_pattern(&builder);
  result->moving = moving.items;
}

const Affine *affine_new(Arena *arena, const Subgraph *subgraph) {
  const Model *model = subgraph->target->model;
  const size_t count = model->nodes.count;
  bool *affine = NEW(arena, bool, count);
  Linearity *linearity = NEW(arena, Linearity, count);
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    linearity[subgraph->sources.items[s]] = LINEARITY_AFFINE;
    affine[subgraph->sources.items[s]] = true;
  }
  for (size_t i = 0; i < subgraph->nodes.count; i++) {
    const NodeId id = subgraph->nodes.items[i];
    linearity[id] = node_linearity(model_node(model, id), linearity);
    affine[id] = linearity[id] == LINEARITY_AFFINE;
  }
  AffineRecipe *recipe = NEW(arena, AffineRecipe, 1);
  *recipe = (AffineRecipe){.by_node = subgraph_dependence(arena, subgraph, affine),
                           .first = NEW(arena, Index, count),
                           .moves = NEW(arena, bool, count)};
  if (!recipe->by_node) return NULL;
  Affine *result = NEW(arena, Affine, 1);
  *result = (Affine){.subgraph = subgraph, .recipe = recipe};
  find_outputs(arena, result, affine);
  for (size_t id = 0; id < count; id++)
    recipe->first[id] = NO_INDEX;
  for (size_t o = 0; o < result->outputs.count; o++)
    place(recipe, result->outputs.items[o]);
  for (NodeId id = 1; id < count; id++) {
    if (!affine[id]) continue;
    place(recipe, id);
    const Node *node = model_node(model, id);
    for (size_t k = 0; k < node->input_count; k++)
      if (affine[node->inputs[k]]) add_contribution(arena, recipe, model, id, k);
  }
  stack_outputs(arena, result);
  return result;
}

static void propagate(const AffineRecipe *recipe, State *state, bool moving, double *values) {
  for (size_t c = 0; c < recipe->contributions.count; c++) {
    const Contribution *part = &recipe->contributions.items[c];
    if (recipe->moves[part->node] != moving) continue;
    if (c == 0 || part[-1].node != part->node)
      vector_fill(pattern_entries(&recipe->by_node[part->node]), 0,
                  values + recipe->first[part->node]);
    const double *factors =
        part->multiplier != NO_NODE ? state_value(state, part->multiplier) : part->factors;
    for (size_t l = 0; l < part->flows.count; l++) {
      const Flow flow = part->flows.items[l];
      values[flow.to] +=
          (part->divides ? 1 / factors[flow.factor] : factors[flow.factor]) * values[flow.from];
    }
  }
}

double *affine_jacobian_new(const Affine *affine, State *state) {
  double *values = NEW(state_arena(state), double, affine->recipe->size);
  vector_fill(affine->recipe->size, 1, values); // right for the sources; the rest are overwritten
  propagate(affine->recipe, state, false, values);
  return values;
}

void affine_jacobian(const Affine *affine, State *state, double *values) {
  propagate(affine->recipe, state, true, values);
}

void affine_outputs(const Affine *affine, State *state, double *eta) {
  for (size_t o = 0; o < affine->outputs.count; o++) {
    const NodeId id = affine->outputs.items[o];
    vector_copy(node_length(state_model(state), id), state_value(state, id), eta + affine->row[id]);
  }
}
