// Lays out the reverse pass of a subgraph once, and then runs it.
//
// Most adjoints are never computed. A term's is a constant, so what it passes on are its partials
// as they stand; a sum passes on its own. A node that gets nothing else simply points to those
// arrays.
#include "runtime/dag/reverse_pass.h"

#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

// What is added to `out`, from a node's adjoint a and its partial p.
typedef enum Rule {
  RULE_BY_KIND,
  RULE_NUMBER,     // a p, all of them numbers
  RULE_PRODUCT,    // a_i p_i
  RULE_SCALED,     // a_i p
  RULE_DOT,        // the sum of a_i p_i
  RULE_SCALED_SUM, // the sum of a_i p
} Rule;

typedef struct Edge {
  Rule rule;
  Index input;
  NodeId node;
  size_t length;
  const double *adjoint, *partial;
  double *out;
} Edge;

struct ReversePass {
  State *state;
  LIST(Edge) edges;
  double *sums; // the adjoints that are added up, with the sources' first
  size_t sum_count, dimension;
  double *weights;
  size_t weight_count;
};

// A node's adjoint, while the pass is laid out.
typedef struct Adjoint {
  const double *values;
  double *sum;       // `values`, if they are added up
  Index parts;       // that it is the sum of
  bool borrows, one; // it points to another array; all its values are 1
} Adjoint;

typedef struct Draft {
  const Subgraph *subgraph;
  ReversePass *pass;
  Adjoint *adjoints; // by node
} Draft;

static const double plus = 1, minus = -1;

// Where an elementwise node finds its partial in input k.
typedef struct Partial {
  const double *values;
  bool uniform; // one serves every element
} Partial;

static Partial partial_of(const State *state, NodeId id, size_t k) {
  const Node *node = model_node(state->model, id);
  if (node->kind == NODE_CONCAT) return (Partial){&plus, true};
  if (!node_is_arithmetic(node)) return (Partial){state->slots[id].tape + k * node->length, false};
  if (node->map.function != FN_MULTIPLY)
    return (Partial){node->map.function == FN_SUBTRACT && k == 1 ? &minus : &plus, true};
  const NodeId other = node->inputs[1 - k];
  return (Partial){state->slots[other].value, node_length(state->model, other) < node->length};
}

// Whether each of input k's elements goes to just one of the node's.
static bool is_one_to_one(const Model *model, const Node *node, size_t k) {
  return node->kind == NODE_CONCAT ||
         (node->kind == NODE_MAP && node_length(model, node->inputs[k]) == node->length);
}

static void decide_borrowing(const Draft *draft, NodeId id, size_t k) {
  const State *state = draft->pass->state;
  const Node *node = model_node(state->model, id);
  Adjoint *input = &draft->adjoints[node->inputs[k]];
  if (input->parts != 1 || !is_one_to_one(state->model, node, k) ||
      draft->subgraph->offset[node->inputs[k]] < draft->subgraph->dimension)
    return;
  const Partial partial = partial_of(state, id, k);
  const bool one = draft->adjoints[id].one;
  input->borrows = partial.values == &plus || (one && !partial.uniform);
  input->one = one && partial.values == &plus;
}

static void add_edge(const Draft *draft, NodeId id, size_t k) {
  ReversePass *pass = draft->pass;
  const Model *model = pass->state->model;
  const Node *node = model_node(model, id);
  const Adjoint *own = &draft->adjoints[id];
  Adjoint *input = &draft->adjoints[node->inputs[k]];
  Edge edge = {RULE_BY_KIND, (Index)k, id, node->length, own->values, NULL, input->sum};
  if (node->kind == NODE_CONCAT) {
    edge.adjoint += node->index[k];
    edge.length = node_length(model, node->inputs[k]);
  }
  if (node->kind == NODE_MAP || node->kind == NODE_CONCAT) {
    const Partial partial = partial_of(pass->state, id, k);
    edge.partial = partial.values;
    if (edge.length == 1)
      edge.rule = RULE_NUMBER;
    else if (is_one_to_one(model, node, k))
      edge.rule = partial.uniform ? RULE_SCALED : RULE_PRODUCT;
    else
      edge.rule = partial.uniform ? RULE_SCALED_SUM : RULE_DOT;
  }
  if (input->borrows)
    input->values = edge.partial == &plus ? edge.adjoint : edge.partial;
  else
    PUSH(pass->state->arena, pass->edges, edge);
}

// Visits each input that depends on the sources, from the last node to the first.
static void each_input(const Draft *draft, void (*visit)(const Draft *, NodeId, size_t)) {
  const Subgraph *subgraph = draft->subgraph;
  for (size_t i = subgraph->nodes.count; i-- > 0;) {
    const Node *node = model_node(subgraph->target->model, subgraph->nodes.items[i]);
    for (size_t k = 0; k < node->input_count; k++)
      if (subgraph->offset[node->inputs[k]] != NO_INDEX) visit(draft, subgraph->nodes.items[i], k);
  }
}

static void count_part(const Draft *draft, NodeId id, size_t k) {
  draft->adjoints[model_node(draft->subgraph->target->model, id)->inputs[k]].parts++;
}

// A term's weight is one more part of its adjoint.
static void seed_terms(const Draft *draft, bool weighted) {
  const Subgraph *subgraph = draft->subgraph;
  ReversePass *pass = draft->pass;
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId id = subgraph->terms.items[t];
    const size_t length = node_length(subgraph->target->model, id);
    double *weights = arena_lines(pass->state->arena, length);
    vector_fill(length, subgraph->target->weight[id], weights);
    Adjoint *adjoint = &draft->adjoints[id];
    adjoint->values = pass->weights = weights;
    pass->weight_count = length;
    adjoint->borrows = adjoint->parts++ == 0 && subgraph->offset[id] >= subgraph->dimension;
    adjoint->one = adjoint->borrows && !weighted && subgraph->target->weight[id] == 1;
  }
}

// Gives a place in `sums` to each of these nodes that needs one; or, before there is room, counts.
static void place_sums(const Draft *draft, const IndexList *nodes, size_t *used) {
  const size_t line = 8;
  ReversePass *pass = draft->pass;
  for (size_t i = 0; i < nodes->count; i++) {
    Adjoint *adjoint = &draft->adjoints[nodes->items[i]];
    const size_t length = node_length(pass->state->model, nodes->items[i]);
    if (adjoint->borrows) continue;
    if (*used >= pass->dimension && length >= line) *used = (*used + line - 1) / line * line;
    if (pass->sums) {
      adjoint->sum = pass->sums + *used;
      if (adjoint->values)
        PUSH(pass->state->arena, pass->edges,
             {RULE_SCALED, 0, NO_NODE, length, adjoint->values, &plus, adjoint->sum});
      adjoint->values = adjoint->sum;
    }
    *used += length;
  }
}

static size_t place_all_sums(const Draft *draft) {
  size_t used = 0;
  place_sums(draft, &draft->subgraph->sources, &used);
  place_sums(draft, &draft->subgraph->nodes, &used);
  return used;
}

ReversePass *reverse_pass_new(const Subgraph *subgraph, State *state, bool weighted) {
  ReversePass *pass = NEW(state->arena, ReversePass, 1);
  *pass = (ReversePass){.state = state, .dimension = subgraph->dimension};
  Arena *scratch = arena_child(state->arena);
  const Draft draft = {subgraph, pass, NEW(scratch, Adjoint, state->model->nodes.count)};
  each_input(&draft, count_part);
  seed_terms(&draft, weighted);
  each_input(&draft, decide_borrowing);
  pass->sums = arena_lines(state->arena, place_all_sums(&draft));
  pass->sum_count = place_all_sums(&draft);
  each_input(&draft, add_edge);
  arena_free(scratch);
  return pass;
}

// An element that nothing reads has adjoint 0, and must pass on 0 even if its partial is infinite.
ALWAYS_INLINE double chain(double adjoint, double partial) {
  return adjoint != 0 ? adjoint * partial : 0;
}

// Zero times infinity is rare, and shows as NaN.
static double chained_dot(size_t n, const double *adjoint, const double *partial) {
  double total = vector_dot(n, adjoint, partial);
  if (!isnan(total)) return total;
  total = 0;
  for (size_t i = 0; i < n; i++)
    total += chain(adjoint[i], partial[i]);
  return total;
}

ALWAYS_INLINE void follow_edge(State *state, const Edge *edge) {
  const size_t n = edge->length;
  const double *a = edge->adjoint, *p = edge->partial;
  double *out = edge->out;
  switch (edge->rule) {
  case RULE_BY_KIND:
    node_reverse(state, edge->node, a, edge->input, out);
    break;
  case RULE_NUMBER:
    *out += chain(*a, *p);
    break;
  case RULE_PRODUCT:
#pragma omp simd
    for (size_t i = 0; i < n; i++)
      out[i] += chain(a[i], p[i]);
    break;
  case RULE_SCALED: {
    const double factor = *p;
#pragma omp simd
    for (size_t i = 0; i < n; i++)
      out[i] += factor * a[i];
    break;
  }
  case RULE_DOT:
    *out += chained_dot(n, a, p);
    break;
  case RULE_SCALED_SUM:
    *out += *p * vector_sum(n, a);
    break;
  }
}

VECTORISED void reverse_pass_run(const ReversePass *pass, const double *weights, double *gradient) {
  if (weights) vector_copy(pass->weight_count, weights, pass->weights);
  vector_fill(pass->sum_count, 0, pass->sums);
  for (const Edge *edge = pass->edges.items, *end = edge + pass->edges.count; edge < end; edge++)
    follow_edge(pass->state, edge);
  vector_copy(pass->dimension, pass->sums, gradient);
}
