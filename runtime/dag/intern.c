// Keeps one copy of every distinct node, and evaluates at once those that read only constants.
#include "runtime/dag/intern.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/build.h"
#include "runtime/dag/state.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

typedef struct Bucket {
  uint64_t hash;
  NodeId node;
} Bucket;

typedef struct Memo {
  Bucket *buckets; // open addressing, at most half full
  size_t capacity;
  LIST(struct TableEntry {
    const InterpolantSpec *spec;
    InterpolantTable *table;
  })
  tables;
} Memo;

// The bytes that make a node what it is.
enum { MAX_PARTS = 5 };
typedef struct Identity {
  uintptr_t head[5];
  const void *part[MAX_PARTS];
  size_t size[MAX_PARTS];
} Identity;

static void add_part(Identity *identity, size_t k, const void *bytes, size_t size) {
  identity->part[k] = bytes;
  identity->size[k] = size;
}

static Identity identity_of(const Node *node) {
  Identity identity = {.head = {node->kind, node->length}};
  add_part(&identity, 0, node->inputs, node->input_count * sizeof(NodeId));
  if (node->kind == NODE_CONSTANT) {
    add_part(&identity, 1, node->constant, node->length * sizeof(double));
  } else if (node->kind == NODE_UNKNOWN) {
    identity.head[2] = node->variable;
  } else if (node->kind == NODE_MAP) {
    identity.head[2] = (uintptr_t)node->map.kernel;
    identity.head[3] = (uintptr_t)node->map.distribution;
    identity.head[4] = node->map.function;
  } else if (node->kind == NODE_GATHER) {
    add_part(&identity, 1, node->index, node->length * sizeof(Index));
  } else if (node->kind == NODE_LINEAR) {
    const Sparse *a = &node->linear.matrix;
    add_part(&identity, 1, a->pattern.start, (node->length + 1) * sizeof(Index));
    add_part(&identity, 2, a->pattern.column, pattern_entries(&a->pattern) * sizeof(Index));
    add_part(&identity, 3, a->value, pattern_entries(&a->pattern) * sizeof(double));
  } else if (node->kind == NODE_ARRAY_FUNCTION) {
    identity.head[2] = (uintptr_t)node->block.function;
    identity.head[3] = node->block.order;
  } else if (node_field(node)) {
    identity.head[2] = (uintptr_t)node->field;
  }
  return identity;
}

static uint64_t hash_of(const Identity *identity) {
  uint64_t hash = XXH64(identity->head, sizeof identity->head, 0);
  for (size_t k = 0; k < MAX_PARTS; k++)
    if (identity->size[k] > 0) hash = XXH64(identity->part[k], identity->size[k], hash);
  return hash;
}

static bool same_identity(const Identity *a, const Identity *b) {
  if (memcmp(a->head, b->head, sizeof a->head) != 0) return false;
  for (size_t k = 0; k < MAX_PARTS; k++)
    if (a->size[k] != b->size[k] ||
        (a->size[k] > 0 && memcmp(a->part[k], b->part[k], a->size[k]) != 0))
      return false;
  return true;
}

static void grow(Arena *arena, Memo *memo) {
  const size_t capacity = memo->capacity > 0 ? 4 * memo->capacity : 256;
  Bucket *buckets = NEW(arena, Bucket, capacity);
  for (size_t i = 0; i < memo->capacity; i++) {
    if (memo->buckets[i].node == NO_NODE) continue;
    size_t at = memo->buckets[i].hash % capacity;
    while (buckets[at].node != NO_NODE)
      at = (at + 1) % capacity;
    buckets[at] = memo->buckets[i];
  }
  memo->buckets = buckets;
  memo->capacity = capacity;
}

Model *model_new(Arena *arena) {
  Model *model = NEW(arena, Model, 1);
  model->arena = arena;
  model->memo = NEW(arena, Memo, 1);
  grow(arena, model->memo);
  PUSH(arena, model->nodes, {.kind = NODE_CONSTANT}); // NO_NODE
  return model;
}

static void own_matrix(Arena *arena, Node *node) {
  Sparse *a = &node->linear.matrix;
  const size_t rows = a->pattern.rows, entries = pattern_entries(&a->pattern);
  a->pattern.start = COPY(arena, Index, a->pattern.start, rows + 1);
  a->pattern.column = COPY(arena, Index, a->pattern.column, entries);
  a->value = COPY(arena, double, a->value, entries);
  if (4 * entries < rows * a->pattern.columns) return;
  double *by_column = NEW(arena, double, rows * a->pattern.columns);
  for (size_t i = 0; i < rows; i++)
    for (Index e = a->pattern.start[i]; e < a->pattern.start[i + 1]; e++)
      by_column[a->pattern.column[e] * rows + i] += a->value[e];
  node->linear.by_column = by_column;
}

static void own_arrays(Arena *arena, Node *node) {
  if (node->input_count > 0) node->inputs = COPY(arena, NodeId, node->inputs, node->input_count);
  if (node->kind == NODE_CONSTANT)
    node->constant = COPY(arena, double, node->constant, node->length);
  if (node->kind == NODE_GATHER) node->index = COPY(arena, Index, node->index, node->length);
  if (node->kind == NODE_CONCAT)
    node->index = COPY(arena, Index, node->index, node->input_count + 1);
  if (node->kind == NODE_LINEAR) own_matrix(arena, node);
}

// Evaluates the node in a model that holds only it and its inputs.
static NodeId fold(Model *model, Node node) {
  Arena *scratch = arena_child(model->arena);
  Model alone = {.arena = scratch};
  NodeId *inputs = NEW(scratch, NodeId, node.input_count);
  PUSH(scratch, alone.nodes, *model_node(model, NO_NODE));
  for (size_t k = 0; k < node.input_count; k++) {
    inputs[k] = (NodeId)alone.nodes.count;
    PUSH(scratch, alone.nodes, *model_node(model, node.inputs[k]));
  }
  node.inputs = inputs;
  PUSH(scratch, alone.nodes, node);
  const double *values = state_value(state_new(scratch, &alone), (NodeId)alone.nodes.count - 1);
  const NodeId constant = build_constant(model, values, node.length);
  arena_free(scratch);
  return constant;
}

NodeId intern_node(Model *model, Node node) {
  bool foldable = !node_is_leaf(&node);
  for (size_t k = 0; foldable && k < node.input_count; k++)
    foldable = node_constant(model, node.inputs[k]) != NULL;
  if (foldable) return fold(model, node);

  Memo *memo = model->memo;
  if (2 * model->nodes.count > memo->capacity) grow(model->arena, memo);
  const Identity identity = identity_of(&node);
  const uint64_t hash = hash_of(&identity);
  size_t at = hash % memo->capacity;
  for (; memo->buckets[at].node != NO_NODE; at = (at + 1) % memo->capacity) {
    if (memo->buckets[at].hash != hash) continue;
    const Identity other = identity_of(model_node(model, memo->buckets[at].node));
    if (same_identity(&identity, &other)) return memo->buckets[at].node;
  }
  own_arrays(model->arena, &node);
  memo->buckets[at] = (Bucket){hash, (NodeId)model->nodes.count};
  PUSH(model->arena, model->nodes, node);
  return memo->buckets[at].node;
}

NodeId intern_map(Model *model, Node node) {
  node.kind = NODE_MAP;
  for (size_t k = 0; k < node.input_count; k++)
    if (node_length(model, node.inputs[k]) > node.length)
      node.length = node_length(model, node.inputs[k]);
  return intern_node(model, node);
}

NodeId intern_field_node(Model *model, NodeKind kind, const Field *field, NodeId theta,
                         size_t length) {
  return intern_node(model, (Node){.kind = kind,
                                   .length = length,
                                   .input_count = theta != NO_NODE,
                                   .inputs = &theta,
                                   .field = field});
}

InterpolantTable *intern_table(Model *model, const InterpolantSpec *spec) {
  if (!spec) return NULL;
  Memo *memo = model->memo;
  for (size_t i = 0; i < memo->tables.count; i++)
    if (memo->tables.items[i].spec == spec) return memo->tables.items[i].table;
  InterpolantTable *table = interpolant_table_new(model->arena, spec);
  PUSH(model->arena, memo->tables, {spec, table});
  return table;
}
