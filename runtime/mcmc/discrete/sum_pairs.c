// Looks for additions each of whose elements adds two latent counts that no other pair has.
#include "runtime/mcmc/discrete/sum_pairs.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"

// A sum below this is shared in every possible way. A pass costs little, as the data are not read.
enum { PAIR_WINDOW_SIZE = 16 };

typedef struct PairSearch {
  const Model *model;
  bool **unpaired; // by variable and element: it may yet be paired; NULL if none may
} PairSearch;

// Takes an operand of an addition, if it is a count that is still unpaired.
static bool take_operand(const PairSearch *search, NodeElement sum, size_t k,
                         DiscreteElement *taken) {
  const NodeElement operand = element_operand(search->model, sum, k);
  const NodeElement source = node_source(search->model, operand.node, operand.element);
  const Node *node = model_node(search->model, source.node);
  bool *unpaired = node->kind == NODE_UNKNOWN ? search->unpaired[node->variable] : NULL;
  if (!unpaired || !unpaired[source.element]) return false;
  unpaired[source.element] = false;
  *taken = discrete_element(search->model, source);
  return true;
}

// An addition that fails part of the way leaves the counts that it took unpaired.
static void add_pairs(Arena *arena, const PairSearch *search, NodeId sum, SumPairs *pairs) {
  const size_t before = pairs->members.count;
  for (size_t i = 0; i < node_length(search->model, sum); i++) {
    BlockMember member = {.size = PAIR_WINDOW_SIZE};
    if (!take_operand(search, (NodeElement){sum, i}, 0, &member.own) ||
        !take_operand(search, (NodeElement){sum, i}, 1, &member.partner)) {
      pairs->members.count = before;
      return;
    }
    PUSH(arena, pairs->members, member);
  }
  PUSH(arena, pairs->sums, sum);
}

SumPairs find_sum_pairs(Arena *arena, const ModelAnalysis *analysis, const bool *reserved) {
  const Model *model = analysis->model;
  Arena *scratch = arena_child(arena);
  const PairSearch search = {model, NEW(scratch, bool *, model->variables.count)};
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = analysis_variable(analysis, v);
    if (!variable->discrete || variable->unknown == NO_NODE || reserved[v] ||
        variable->law.kind != LAW_UNIVARIATE)
      continue;
    search.unpaired[v] = NEW(scratch, bool, node_length(model, variable->unknown));
    for (size_t i = 0; i < node_length(model, variable->unknown); i++)
      search.unpaired[v][i] = true;
  }
  SumPairs pairs = {0};
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (analysis->target->live[id] && node_function(model_node(model, id)) == FN_ADD)
      add_pairs(arena, &search, id, &pairs);
  bool *paired = NEW(scratch, bool, model->nodes.count);
  for (const BlockMember *m = pairs.members.items;
       m && m < pairs.members.items + pairs.members.count; m++)
    paired[m->own.unknown] = paired[m->partner.unknown] = true;
  for (Index v = 0; v < model->variables.count; v++)
    if (paired[analysis_variable(analysis, v)->unknown]) PUSH(arena, pairs.variables, v);
  arena_free(scratch);
  return pairs;
}
