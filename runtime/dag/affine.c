// Finds the affine nodes and their Jacobians. Those that are constant are computed once; of those
// that move with the passive nodes, it records how each follows from those of its inputs.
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
  Index first, cleared;  // the node's values, if this is its first part; or none
  NodeId multiplier;     // the node that holds the factors,
  const double *factors; // or the factors themselves
  bool divides;
  LIST(Flow) flows;
} Contribution;

typedef struct AffineRecipe {
  LIST(Contribution) contributions; // of the nodes that move, in the order of the DAG
  const double *constants;          // the values, but for those nodes'
  size_t size;
} AffineRecipe;

// What is needed only while the recipe is made. The arrays are by node.
typedef struct Draft {
  Arena *arena;
  const Model *model;
  const Pattern *patterns;
  bool *moves;
  Index
      *first; // where its values start among the recipe's; or NO_INDEX if nothing reads them there
  double **values; // of a node that does not move
} Draft;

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

static bool has_moving_cofactor(const Model *model, const Node *node, size_t k) {
  return node_cofactor(node, k) != NO_NODE && !node_constant(model, node_cofactor(node, k));
}

static void follow(const Flow flow, bool divides, const double *factors, const double *from,
                   double *to) {
  to[flow.to] += (divides ? 1 / factors[flow.factor] : factors[flow.factor]) * from[flow.from];
}

// Adds input k's part to the values of a node that does not move, and lists it for one that does.
static Contribution contribute(Arena *arena, const Draft *draft, NodeId id, size_t k) {
  const Model *model = draft->model;
  const Node *node = model_node(model, id);
  const NodeId input = node->inputs[k];
  Contribution part = {.multiplier = node_cofactor(node, k),
                       .divides = node_function(node) == FN_DIVIDE};
  bool each_has_factor = node->kind == NODE_LINEAR; // one for each entry of `reads`
  part.factors = each_has_factor ? node->linear.matrix.value
                                 : COPY(arena, double, &(double){sum_weight(node, k, 0, 0)}, 1);
  if (part.multiplier != NO_NODE) {
    each_has_factor = node_length(model, part.multiplier) > 1;
    part.factors = node_constant(model, part.multiplier);
  }
  Arena *scratch = arena_child(arena);
  Pattern reads;
  (void)node_reads(scratch, model, id, k, &reads);
  const Pattern *from = &draft->patterns[input], *to = &draft->patterns[id];
  for (size_t i = 0; i < node->length; i++)
    for (Index e = reads.start[i]; e < reads.start[i + 1]; e++)
      for (Index f = from->start[reads.column[e]]; f < from->start[reads.column[e] + 1]; f++) {
        const Flow flow = {pattern_find(to, i, from->column[f]), f, each_has_factor ? e : 0};
        if (draft->moves[id])
          PUSH(arena, part.flows,
               {draft->first[id] + flow.to, draft->first[input] + f, flow.factor});
        else
          follow(flow, part.divides, part.factors, draft->values[input], draft->values[id]);
      }
  arena_free(scratch);
  return part;
}

static void place(Draft *draft, AffineRecipe *recipe, NodeId id) {
  if (draft->first[id] != NO_INDEX) return;
  draft->first[id] = (Index)recipe->size;
  recipe->size += pattern_entries(&draft->patterns[id]);
}

// The outputs come first, and then the nodes that move and their inputs.
static void place_nodes(Draft *draft, const Affine *result, const bool *affine) {
  const Model *model = draft->model;
  for (size_t id = 0; id < model->nodes.count; id++)
    draft->first[id] = NO_INDEX;
  for (size_t o = 0; o < result->outputs.count; o++)
    place(draft, result->recipe, result->outputs.items[o]);
  for (size_t i = 0; i < result->subgraph->nodes.count; i++) {
    const NodeId id = result->subgraph->nodes.items[i];
    const Node *node = model_node(model, id);
    for (size_t k = 0; affine[id] && k < node->input_count; k++)
      if (affine[node->inputs[k]] &&
          (draft->moves[node->inputs[k]] || has_moving_cofactor(model, node, k)))
        draft->moves[id] = true;
    if (!draft->moves[id]) continue;
    place(draft, result->recipe, id);
    for (size_t k = 0; k < node->input_count; k++)
      if (affine[node->inputs[k]]) place(draft, result->recipe, node->inputs[k]);
  }
}

static void write_recipe(Arena *arena, const Draft *draft, const Affine *result,
                         const bool *affine) {
  const Subgraph *subgraph = result->subgraph;
  AffineRecipe *recipe = result->recipe;
  double *constants = NEW(arena, double, recipe->size);
  recipe->constants = constants;
  for (NodeId id = 1; id < draft->model->nodes.count; id++) {
    if (!affine[id]) continue;
    const Node *node = model_node(draft->model, id);
    size_t entries = pattern_entries(&draft->patterns[id]);
    draft->values[id] = draft->first[id] != NO_INDEX ? constants + draft->first[id]
                                                     : NEW(draft->arena, double, entries);
    const bool is_source = subgraph->offset[id] < subgraph->dimension;
    if (is_source) vector_fill(entries, 1, draft->values[id]);
    for (size_t k = 0; !is_source && k < node->input_count; k++) {
      if (!affine[node->inputs[k]]) continue;
      Contribution part = contribute(arena, draft, id, k);
      part.first = draft->first[id];
      part.cleared = (Index)entries;
      entries = 0;
      if (draft->moves[id]) PUSH(arena, recipe->contributions, part);
    }
  }
}

static void stack_outputs(Arena *arena, const Draft *draft, Affine *result) {
  const Model *model = result->subgraph->target->model;
  PatternBuilder builder = builder_new(arena, result->subgraph->dimension);
  Index *row = NEW(arena, Index, model->nodes.count);
  LIST(bool) moving = {0};
  for (size_t o = 0; o < result->outputs.count; o++) {
    const NodeId id = result->outputs.items[o];
    row[id] = (Index)moving.count;
    for (size_t i = 0; i < node_length(model, id); i++) {
      builder_add_row(&builder, &draft->patterns[id], i);
      builder_end_row(&builder);
      PUSH(arena, moving, draft->moves[id]);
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
  Arena *scratch = arena_child(arena);
  Draft draft = {scratch,
                 model,
                 subgraph_dependence(scratch, subgraph, affine),
                 NEW(scratch, bool, count),
                 NEW(scratch, Index, count),
                 NEW(scratch, double *, count)};
  Affine *result = draft.patterns ? NEW(arena, Affine, 1) : NULL;
  if (result) {
    *result = (Affine){.subgraph = subgraph, .recipe = NEW(arena, AffineRecipe, 1)};
    find_outputs(arena, result, affine);
    place_nodes(&draft, result, affine);
    write_recipe(arena, &draft, result, affine);
    stack_outputs(arena, &draft, result);
  }
  arena_free(scratch);
  return result;
}

double *affine_jacobian_new(const Affine *affine, State *state) {
  return COPY(state_arena(state), double, affine->recipe->constants, affine->recipe->size);
}

void affine_jacobian(const Affine *affine, State *state, double *values) {
  for (size_t c = 0; c < affine->recipe->contributions.count; c++) {
    const Contribution *part = &affine->recipe->contributions.items[c];
    vector_fill(part->cleared, 0, values + part->first);
    const double *factors =
        part->multiplier != NO_NODE ? state_value(state, part->multiplier) : part->factors;
    for (size_t l = 0; l < part->flows.count; l++)
      follow(part->flows.items[l], part->divides, factors, values, values);
  }
}
