// Builds a submodel: a pass backwards marks the elements that are read, and one forwards builds
// them.
#include "src/predict/submodel.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "src/predict/reads.h"

typedef struct SubmodelNode {
  Index *rank; // by element: 0 if it is not needed; once built, its position here plus one
  IndexList elements;
  NodeId built;
  Index *source; // by element, for submodel_mixes; NULL if none has one
} SubmodelNode;

Submodel *submodel_new(Arena *arena, const Model *whole, const bool *const *is_drawn) {
  const Submodel submodel = {arena, whole, is_drawn,
                             .nodes = NEW(arena, SubmodelNode, whole->nodes.count),
                             .model = model_new(arena)};
  return COPY(arena, Submodel, &submodel, 1);
}

static void need_reads(Submodel *submodel, const ReadList *reads) {
  for (size_t r = 0; r < reads->count; r++) {
    Read read = reads->items[r];
    const Node *node = model_node(submodel->whole, read.node);
    SubmodelNode *kept = &submodel->nodes[read.node];
    if (kept->elements.count == node->length) continue;
    if (!kept->rank) kept->rank = NEW(submodel->arena, Index, node->length);
    if (node_is_indivisible(submodel, node)) read.first = 0, read.count = node->length;
    for (size_t e = read.first; e < read.first + read.count; e++) {
      kept->elements.count += !kept->rank[e];
      kept->rank[e] = 1;
    }
  }
}

void submodel_need(Submodel *submodel, NodeId node, Index element) {
  if (node == NO_NODE) return;
  Read read = {node, broadcast_index(submodel->whole, node, element), 1};
  need_reads(submodel, &(ReadList){&read, 1, 1});
}

void submodel_need_law(Submodel *submodel, const Variable *variable, Index element) {
  Read room[LAW_INPUT_COUNT + 2];
  ReadList reads = {room, 0, COUNT_OF(room)};
  law_reads(submodel, variable, element, &reads);
  need_reads(submodel, &reads);
}

static NodeId take(Submodel *submodel, NodeId node, const Index *elements, size_t count) {
  if (node == NO_NODE) return NO_NODE;
  const SubmodelNode *kept = &submodel->nodes[node];
  if (node_length(submodel->whole, node) == 1) return kept->built;
  Index *index = NEW(submodel->arena, Index, count);
  for (size_t i = 0; i < count; i++)
    index[i] = kept->rank[elements[i]] - 1;
  return build_gather(submodel->model, kept->built, index, count);
}

NodeId submodel_take(Submodel *submodel, NodeId node, const IndexList *elements) {
  return take(submodel, node, elements->items, elements->count);
}

static NodeId build_unknown(Submodel *submodel, const Node *node, const IndexList *elements) {
  const NodeId id = (NodeId)(node - submodel->whole->nodes.items);
  SubmodelUnknown unknown = {id,
                             .variable = node_is_cut(submodel, node) ? NO_INDEX : node->variable};
  Index *index = NEW(submodel->arena, Index, elements->count);
  for (size_t i = 0; i < elements->count; i++) {
    IndexList *list =
        element_is_drawn(submodel, node, elements->items[i]) ? &unknown.drawn : &unknown.copied;
    index[i] = (Index)list->count;
    PUSH(submodel->arena, *list, elements->items[i]);
  }
  for (size_t i = 0; i < elements->count; i++)
    if (element_is_drawn(submodel, node, elements->items[i]))
      index[i] += (Index)unknown.copied.count;
  NodeId parts[2];
  size_t part_count = 0;
  Node part = {.kind = NODE_UNKNOWN, .variable = 2 * id};
  if ((part.length = unknown.copied.count) > 0)
    parts[part_count++] = unknown.copied_node = intern_node(submodel->model, part);
  part.variable++;
  if ((part.length = unknown.drawn.count) > 0)
    parts[part_count++] = unknown.drawn_node = intern_node(submodel->model, part);
  PUSH(submodel->arena, submodel->unknowns, unknown);
  return build_gather(submodel->model, build_concat(submodel->model, parts, part_count), index,
                      elements->count);
}

// A gather or a concatenation: each element is one element of an input.
static NodeId build_rearranged(Submodel *submodel, const Node *node, const IndexList *elements) {
  Index *index = NEW(submodel->arena, Index, elements->count);
  LIST(NodeId) parts = {0};
  ReadList reads = {0};
  size_t start = 0, end = 0;
  for (size_t i = 0; i < elements->count; i++) {
    find_reads(submodel, node, elements->items[i], &reads);
    const SubmodelNode *source = &submodel->nodes[reads.items[0].node];
    if (i == 0 || parts.items[parts.count - 1] != source->built) {
      PUSH(submodel->arena, parts, source->built);
      start = end, end += source->elements.count;
    }
    index[i] = (Index)start + source->rank[reads.items[0].first] - 1;
  }
  return build_gather(submodel->model, build_concat(submodel->model, parts.items, parts.count),
                      index, elements->count);
}

static NodeId build_rows(Submodel *submodel, const Node *node, const IndexList *rows) {
  const Sparse *matrix = &node->linear.matrix;
  const SubmodelNode *source = &submodel->nodes[node->inputs[0]];
  TripletList cells = {0};
  for (Index i = 0; i < rows->count; i++)
    for (Index e = matrix->pattern.start[rows->items[i]];
         e < matrix->pattern.start[rows->items[i] + 1]; e++)
      PUSH(submodel->arena, cells,
           {i, source->rank[matrix->pattern.column[e]] - 1, matrix->value[e]});
  const Sparse part = sparse_from_triplets(submodel->arena, rows->count, source->elements.count,
                                           cells.items, cells.count);
  return build_linear(submodel->model, &part, source->built);
}

static NodeId build_node(Submodel *submodel, const Node *node, const IndexList *elements) {
  if (node->kind == NODE_UNKNOWN || node_is_cut(submodel, node))
    return build_unknown(submodel, node, elements);
  if (node->kind == NODE_LINEAR) return build_rows(submodel, node, elements);
  if (node_properties(node)->rearranges) return build_rearranged(submodel, node, elements);
  Node part = *node;
  part.length = elements->count;
  if (node->kind == NODE_CONSTANT) {
    double *values = NEW(submodel->arena, double, part.length);
    for (size_t i = 0; i < part.length; i++)
      values[i] = node->constant[elements->items[i]];
    part.constant = values;
  }
  NodeId *inputs = NEW(submodel->arena, NodeId, node->input_count);
  for (size_t k = 0; k < node->input_count; k++)
    inputs[k] = node_is_elementwise_in(node, k) ? submodel_take(submodel, node->inputs[k], elements)
                                                : submodel->nodes[node->inputs[k]].built;
  part.inputs = inputs;
  return intern_node(submodel->model, part);
}

void submodel_build(Submodel *submodel) {
  ReadList reads = {0};
  for (NodeId id = (NodeId)submodel->whole->nodes.count; id-- > 1;) {
    const Node *node = model_node(submodel->whole, id);
    SubmodelNode *kept = &submodel->nodes[id];
    kept->elements.count = 0;
    for (Index e = 0; kept->rank && e < node->length; e++) {
      if (!kept->rank[e]) continue;
      PUSH(submodel->arena, kept->elements, e);
      kept->rank[e] = (Index)kept->elements.count;
      find_reads(submodel, node, e, &reads);
      need_reads(submodel, &reads);
    }
  }
  for (NodeId id = 1; id < submodel->whole->nodes.count; id++)
    if (submodel->nodes[id].rank)
      submodel->nodes[id].built =
          build_node(submodel, model_node(submodel->whole, id), &submodel->nodes[id].elements);
}

static Law submodel_law(Submodel *submodel, const Variable *variable, const IndexList *elements) {
  const Law *whole = &variable->law;
  Law law = {whole->kind, whole->distribution, whole->multivariate, .order = whole->order};
  if (law.kind == LAW_COPULA) return law;
  IndexList taken = {0};
  const size_t width = weights_vary(submodel, whole) ? law.order : 1;
  for (size_t i = 0; i < elements->count * width; i++) {
    const Index element = elements->items[i / width];
    PUSH(submodel->arena, taken,
         law.kind == LAW_FIELD && variable->element ? variable->element[element]
                                                    : (Index)(element * width + i % width));
  }
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    law.arguments[k] = law.kind == LAW_UNIVARIATE || width > 1
                           ? submodel_take(submodel, whole->arguments[k], &taken)
                           : submodel->nodes[whole->arguments[k]].built;
  law.lower = submodel_take(submodel, whole->lower, &taken);
  law.upper = submodel_take(submodel, whole->upper, &taken);
  law.sd = submodel_take(submodel, whole->sd, &taken);
  return law;
}

Variable submodel_variable(Submodel *submodel, const Variable *variable, const IndexList *elements,
                           NodeId unknown) {
  const bool whole = variable->law.kind == LAW_MULTIVARIATE;
  const size_t length = whole ? node_length(submodel->whole, variable->value) : elements->count;
  return (Variable){
      .name = variable->name,
      .law = submodel_law(submodel, variable, elements),
      .value = unknown != NO_NODE && variable->value == variable->unknown
                   ? unknown
                   : build_constant(submodel->model, NEW(submodel->arena, double, length), length),
      .unknown = unknown,
      .element = whole ? variable->element : NULL,
      .lower = submodel_take(submodel, variable->lower, elements),
      .upper = submodel_take(submodel, variable->upper, elements),
      .discrete = variable->discrete};
}

// The one source, counting from 1, that these reads have; or 0 for none, or NO_INDEX for several.
static Index source_of(const Submodel *submodel, const ReadList *reads) {
  Index found = 0;
  for (size_t r = 0; r < reads->count; r++) {
    const Read read = reads->items[r];
    const Index *sources = submodel->nodes[read.node].source;
    for (size_t e = read.first; sources && e < read.first + read.count; e++) {
      if (sources[e] && found && sources[e] != found) return NO_INDEX;
      if (sources[e]) found = sources[e];
    }
  }
  return found;
}

bool submodel_mixes(Submodel *submodel, const Variable *variable) {
  ReadList reads = {0};
  Index count = 0;
  for (NodeId id = 1; id < submodel->whole->nodes.count; id++) {
    const Node *node = model_node(submodel->whole, id);
    SubmodelNode *kept = &submodel->nodes[id];
    kept->source = NULL;
    for (size_t i = 0; i < kept->elements.count; i++) {
      const Index e = kept->elements.items[i];
      find_reads(submodel, node, e, &reads);
      const bool is_source = variable
                                 ? id == variable->unknown && element_is_drawn(submodel, node, e)
                                 : node_is_cut(submodel, node);
      const Index source = is_source ? ++count : source_of(submodel, &reads);
      if (source == NO_INDEX) return true;
      if (source && !kept->source) kept->source = NEW(submodel->arena, Index, node->length);
      if (source) kept->source[e] = source;
    }
  }
  return false;
}

bool submodel_law_mixes(const Submodel *submodel, const Variable *variable, Index element) {
  Read room[LAW_INPUT_COUNT + 2];
  ReadList reads = {room, 0, COUNT_OF(room)};
  law_reads(submodel, variable, element, &reads);
  return source_of(submodel, &reads) == NO_INDEX;
}
