// Finds the factor graph of discrete elements, and orders and colours it.
#include "runtime/mcmc/discrete/factor_graph.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/dependence.h"
#include "runtime/math/pattern_builder.h"

enum { GRAPH_BUDGET = 100000000 };

DiscreteElement discrete_element(const Model *model, NodeElement of_unknown) {
  const Variable *variable = unknown_variable(model, of_unknown.node);
  const size_t i = of_unknown.element;
  return (DiscreteElement){of_unknown.node, (Index)i,
                           ceil(constant_element(model, variable->lower, i, 0)),
                           floor(constant_element(model, variable->upper, i, INFINITY))};
}

BlockMemberList block_members(Arena *arena, const Model *model, const IndexList *unknowns,
                              double most_listed, Index window) {
  BlockMemberList members = {0};
  for (size_t u = 0; u < unknowns->count; u++)
    for (size_t i = 0; i < node_length(model, unknowns->items[u]); i++) {
      const DiscreteElement own = discrete_element(model, (NodeElement){unknowns->items[u], i});
      const double count = fmax(1, own.upper - own.lower + 1);
      PUSH(arena, members, {.own = own, .size = count <= most_listed ? (Index)count : window});
    }
  return members;
}

static bool find_neighbours(Arena *arena, FactorGraph *graph, size_t count) {
  const Subgraph *subgraph = graph->subgraph;
  const Pattern *by_node = subgraph_dependence(arena, subgraph, NULL);
  if (!by_node) return false;
  Index *mover = NEW(arena, Index, subgraph->dimension); // by coordinate: an element, plus one
  for (Index i = 0; i < count; i++) {
    const DiscreteElement own = graph->elements[i].own, partner = graph->elements[i].partner;
    mover[subgraph->offset[own.unknown] + own.position] = i + 1;
    if (partner.unknown != NO_NODE)
      mover[subgraph->offset[partner.unknown] + partner.position] = i + 1;
  }
  PatternBuilder scopes = builder_new(arena, count);
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const Pattern *term = &by_node[subgraph->terms.items[t]];
    for (size_t i = 0; i < term->rows; i++) {
      if (term->start[i + 1] - term->start[i] > MOST_COLOURS) return false;
      for (Index e = term->start[i]; e < term->start[i + 1]; e++)
        if (mover[term->column[e]] > 0) builder_add(&scopes, mover[term->column[e]] - 1);
      builder_end_row(&scopes);
    }
  }
  graph->scopes = builder_pattern(&scopes);
  return pattern_congruence(arena, &graph->scopes, NULL, GRAPH_BUDGET, &graph->neighbours);
}

// The smallest-last order (Matula and Beck 1983): elements leave as soon as they have few enough
// neighbours left. A chain or a tree is so eliminated from its ends, which adds no edge.
static bool find_order(Arena *arena, FactorGraph *graph) {
  const Pattern *neighbours = &graph->neighbours;
  IndexList *order = &graph->order;
  Index *degree = NEW(arena, Index, neighbours->rows); // counting itself; 0 once in the order
  for (size_t i = 0; i < neighbours->rows; i++)
    degree[i] = neighbours->start[i + 1] - neighbours->start[i];
  for (size_t most = 1, done = 0; most <= MOST_COLOURS && done < neighbours->rows; most++) {
    for (Index i = 0; i < neighbours->rows; i++) {
      if (degree[i] == 0 || degree[i] > most) continue;
      degree[i] = 0;
      PUSH(arena, *order, i);
      for (; done < order->count; done++) {
        const Index gone = order->items[done];
        for (Index e = neighbours->start[gone]; e < neighbours->start[gone + 1]; e++) {
          const Index other = neighbours->column[e];
          if (degree[other] == 0 || --degree[other] > most) continue;
          degree[other] = 0;
          PUSH(arena, *order, other);
        }
      }
    }
  }
  return order->count == neighbours->rows;
}

// Greedily, against the order: so each has under MOST_COLOURS coloured neighbours, and a tree
// takes two colours.
static void find_colours(Arena *arena, FactorGraph *graph) {
  const Pattern *neighbours = &graph->neighbours;
  uint64_t *taken = NEW(arena, uint64_t, neighbours->rows);
  graph->colour = NEW(arena, Index, neighbours->rows);
  for (size_t step = graph->order.count; step-- > 0;) {
    const Index i = graph->order.items[step];
    Index colour = 0;
    while (taken[i] >> colour & 1)
      colour++;
    for (Index e = neighbours->start[i]; e < neighbours->start[i + 1]; e++)
      taken[neighbours->column[e]] |= (uint64_t)1 << colour;
    graph->colour[i] = colour;
    graph->counts[colour]++;
    if (graph->elements[i].size > graph->sizes[colour])
      graph->sizes[colour] = graph->elements[i].size;
    if (colour >= graph->colour_count) graph->colour_count = colour + 1;
  }
}

bool factor_graph_find(Arena *arena, const Target *target, const IndexList *unknowns,
                       const BlockMemberList *members, FactorGraph *graph) {
  *graph =
      (FactorGraph){.subgraph = subgraph_new(arena, target, unknowns), .elements = members->items};
  if (!find_neighbours(arena, graph, members->count) || !find_order(arena, graph)) return false;
  find_colours(arena, graph);
  return true;
}
