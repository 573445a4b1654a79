// A sweep backwards marks the elements that are read, and one forwards builds them.
#include "src/predict/slice.h"

#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "src/predict/ancestry.h"
#include "src/predict/reads.h"

typedef struct SlicedNode {
  Index *rank; // by element: 0 if it is not needed; once built, its position here plus one
  IndexList elements;
  NodeId built;
  Index *source; // by element, for slice_mixes; NULL if none has one
} SlicedNode;

Slice *slice_new(Arena *arena, const Model *whole, const bool *const *is_drawn) {
  const Slice slice = {arena, whole, is_drawn, .nodes = NEW(arena, SlicedNode, whole->nodes.count),
                       .model = model_new(arena)};
  return COPY(arena, Slice, &slice, 1);
}

static void need_reads(Slice *slice, const ReadList *reads) {
  for (size_t r = 0; r < reads->count; r++) {
    Read read = reads->items[r];
    const Node *node = model_node(slice->whole, read.node);
    SlicedNode *sliced = &slice->nodes[read.node];
    if (sliced->elements.count == node->length) continue;
    if (!sliced->rank) sliced->rank = NEW(slice->arena, Index, node->length);
    if (node_is_indivisible(slice, node)) read.first = 0, read.count = node->length;
    for (size_t e = read.first; e < read.first + read.count; e++) {
      sliced->elements.count += !sliced->rank[e];
      sliced->rank[e] = 1;
    }
  }
}

void slice_need(Slice *slice, NodeId node, Index element) {
  if (node == NO_NODE) return;
  Read read = {node, node_length(slice->whole, node) > 1 ? element : 0, 1};
  need_reads(slice, &(ReadList){&read, 1, 1});
}

void slice_need_law(Slice *slice, const Variable *variable, Index element) {
  Read room[LAW_NODE_COUNT + 2];
  ReadList reads = {room, 0, COUNT_OF(room)};
  law_reads(slice, variable, element, &reads);
  need_reads(slice, &reads);
}

static NodeId take(Slice *slice, NodeId node, const Index *elements, size_t count) {
  if (node == NO_NODE) return NO_NODE;
  const SlicedNode *sliced = &slice->nodes[node];
  if (node_length(slice->whole, node) == 1) return sliced->built;
  Index *index = NEW(slice->arena, Index, count);
  for (size_t i = 0; i < count; i++)
    index[i] = sliced->rank[elements[i]] - 1;
  return build_gather(slice->model, sliced->built, index, count);
}

NodeId slice_take(Slice *slice, NodeId node, const IndexList *elements) {
  return take(slice, node, elements->items, elements->count);
}

static NodeId build_unknown(Slice *slice, const Node *node, const IndexList *elements) {
  const NodeId id = (NodeId)(node - slice->whole->nodes.items);
  SlicedUnknown unknown = {id, .variable = node_is_cut(slice, node) ? NO_INDEX : node->variable};
  Index *index = NEW(slice->arena, Index, elements->count);
  for (size_t i = 0; i < elements->count; i++) {
    IndexList *list =
        element_is_drawn(slice, node, elements->items[i]) ? &unknown.drawn : &unknown.copied;
    index[i] = (Index)list->count;
    PUSH(slice->arena, *list, elements->items[i]);
  }
  for (size_t i = 0; i < elements->count; i++)
    if (element_is_drawn(slice, node, elements->items[i])) index[i] += (Index)unknown.copied.count;
  NodeId parts[2];
  size_t part_count = 0;
  Node part = {.kind = NODE_UNKNOWN, .variable = 2 * id};
  if ((part.length = unknown.copied.count) > 0)
    parts[part_count++] = unknown.copied_node = intern_node(slice->model, part);
  part.variable++;
  if ((part.length = unknown.drawn.count) > 0)
    parts[part_count++] = unknown.drawn_node = intern_node(slice->model, part);
  PUSH(slice->arena, slice->unknowns, unknown);
  return build_gather(slice->model, build_concat(slice->model, parts, part_count), index,
                      elements->count);
}

// A gather or a concatenation: each element is one element of an input.
static NodeId build_rearranged(Slice *slice, const Node *node, const IndexList *elements) {
  Index *index = NEW(slice->arena, Index, elements->count);
  LIST(NodeId) parts = {0};
  ReadList reads = {0};
  size_t start = 0, end = 0;
  for (size_t i = 0; i < elements->count; i++) {
    find_reads(slice, node, elements->items[i], &reads);
    const SlicedNode *source = &slice->nodes[reads.items[0].node];
    if (i == 0 || parts.items[parts.count - 1] != source->built) {
      PUSH(slice->arena, parts, source->built);
      start = end, end += source->elements.count;
    }
    index[i] = (Index)start + source->rank[reads.items[0].first] - 1;
  }
  return build_gather(slice->model, build_concat(slice->model, parts.items, parts.count), index,
                      elements->count);
}

static NodeId build_rows(Slice *slice, const Node *node, const IndexList *rows) {
  const Sparse *matrix = &node->linear.matrix;
  const SlicedNode *source = &slice->nodes[node->inputs[0]];
  TripletList cells = {0};
  for (Index i = 0; i < rows->count; i++)
    for (Index e = matrix->pattern.start[rows->items[i]];
         e < matrix->pattern.start[rows->items[i] + 1]; e++)
      PUSH(slice->arena, cells, {i, source->rank[matrix->pattern.column[e]] - 1, matrix->value[e]});
  const Sparse part = sparse_from_triplets(slice->arena, rows->count, source->elements.count,
                                           cells.items, cells.count);
  return build_linear(slice->model, &part, source->built);
}

static NodeId build_node(Slice *slice, const Node *node, const IndexList *elements) {
  if (node->kind == NODE_UNKNOWN || node_is_cut(slice, node))
    return build_unknown(slice, node, elements);
  if (node->kind == NODE_LINEAR) return build_rows(slice, node, elements);
  if (node->kind == NODE_GATHER || node->kind == NODE_CONCAT)
    return build_rearranged(slice, node, elements);
  Node part = *node;
  part.length = elements->count;
  if (node->kind == NODE_CONSTANT) {
    double *values = NEW(slice->arena, double, part.length);
    for (size_t i = 0; i < part.length; i++)
      values[i] = node->constant[elements->items[i]];
    part.constant = values;
  }
  NodeId *inputs = NEW(slice->arena, NodeId, node->input_count);
  for (size_t k = 0; k < node->input_count; k++)
    inputs[k] = node->kind == NODE_MAP || (node->kind == NODE_SELECT && k == 1)
                    ? slice_take(slice, node->inputs[k], elements)
                    : slice->nodes[node->inputs[k]].built;
  part.inputs = inputs;
  return intern_node(slice->model, part);
}

void slice_build(Slice *slice) {
  ReadList reads = {0};
  for (NodeId id = (NodeId)slice->whole->nodes.count; id-- > 1;) {
    const Node *node = model_node(slice->whole, id);
    SlicedNode *sliced = &slice->nodes[id];
    sliced->elements.count = 0;
    for (Index e = 0; sliced->rank && e < node->length; e++) {
      if (!sliced->rank[e]) continue;
      PUSH(slice->arena, sliced->elements, e);
      sliced->rank[e] = (Index)sliced->elements.count;
      find_reads(slice, node, e, &reads);
      need_reads(slice, &reads);
    }
  }
  for (NodeId id = 1; id < slice->whole->nodes.count; id++)
    if (slice->nodes[id].rank)
      slice->nodes[id].built =
          build_node(slice, model_node(slice->whole, id), &slice->nodes[id].elements);
}

static Law sliced_law(Slice *slice, const Variable *variable, const IndexList *elements) {
  const Law *whole = &variable->law;
  Law law = {whole->kind, whole->distribution, whole->multivariate, .order = whole->order};
  if (law.kind == LAW_COPULA) return law;
  IndexList taken = {0};
  const size_t width = weights_vary(slice, whole) ? law.order : 1;
  for (size_t i = 0; i < elements->count * width; i++) {
    const Index element = elements->items[i / width];
    PUSH(slice->arena, taken,
         law.kind == LAW_FIELD && variable->element ? variable->element[element]
                                                    : (Index)(element * width + i % width));
  }
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    law.arguments[k] = law.kind == LAW_UNIVARIATE || width > 1
                           ? slice_take(slice, whole->arguments[k], &taken)
                           : slice->nodes[whole->arguments[k]].built;
  law.lower = slice_take(slice, whole->lower, &taken);
  law.upper = slice_take(slice, whole->upper, &taken);
  law.sd = slice_take(slice, whole->sd, &taken);
  return law;
}

Variable slice_variable(Slice *slice, const Variable *variable, const IndexList *elements,
                        NodeId unknown) {
  const bool whole = variable->law.kind == LAW_MULTIVARIATE;
  const size_t length = whole ? node_length(slice->whole, variable->value) : elements->count;
  return (Variable){
      .name = variable->name,
      .law = sliced_law(slice, variable, elements),
      .value = unknown != NO_NODE && variable->value == variable->unknown
                   ? unknown
                   : build_constant(slice->model, NEW(slice->arena, double, length), length),
      .unknown = unknown,
      .element = whole ? variable->element : NULL,
      .lower = slice_take(slice, variable->lower, elements),
      .upper = slice_take(slice, variable->upper, elements),
      .discrete = variable->discrete};
}

// The one source, counting from 1, that these reads have; or 0 for none, or NO_INDEX for several.
static Index source_of(const Slice *slice, const ReadList *reads) {
  Index found = 0;
  for (size_t r = 0; r < reads->count; r++) {
    const Read read = reads->items[r];
    const Index *sources = slice->nodes[read.node].source;
    for (size_t e = read.first; sources && e < read.first + read.count; e++) {
      if (sources[e] && found && sources[e] != found) return NO_INDEX;
      if (sources[e]) found = sources[e];
    }
  }
  return found;
}

bool slice_mixes(Slice *slice, const Variable *variable) {
  ReadList reads = {0};
  Index count = 0;
  for (NodeId id = 1; id < slice->whole->nodes.count; id++) {
    const Node *node = model_node(slice->whole, id);
    SlicedNode *sliced = &slice->nodes[id];
    sliced->source = NULL;
    for (size_t i = 0; i < sliced->elements.count; i++) {
      const Index e = sliced->elements.items[i];
      find_reads(slice, node, e, &reads);
      const bool is_source = variable ? id == variable->unknown && element_is_drawn(slice, node, e)
                                      : node_is_cut(slice, node);
      const Index source = is_source ? ++count : source_of(slice, &reads);
      if (source == NO_INDEX) return true;
      if (source && !sliced->source) sliced->source = NEW(slice->arena, Index, node->length);
      if (source) sliced->source[e] = source;
    }
  }
  return false;
}

bool slice_law_mixes(const Slice *slice, const Variable *variable, Index element) {
  Read room[LAW_NODE_COUNT + 2];
  ReadList reads = {room, 0, COUNT_OF(room)};
  law_reads(slice, variable, element, &reads);
  return source_of(slice, &reads) == NO_INDEX;
}
