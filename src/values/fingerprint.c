// Hashes each element of a node from the hashes of the elements that it reads.
#include "src/values/fingerprint.h"

#include "runtime/dag/analysis/reads.h"

#include <string.h>
#include <xxhash.h>

static uint64_t mix(uint64_t hash, uint64_t more) {
  return XXH3_64bits_withSeed(&more, sizeof more, hash);
}

static uint64_t mix_number(uint64_t hash, double x) {
  x += 0.0; // minus zero is zero
  return XXH3_64bits_withSeed(&x, sizeof x, hash);
}

static bool is_transparent(const Node *node) {
  return node->kind == NODE_MAP || node->kind == NODE_GATHER || node->kind == NODE_SELECT ||
         node->kind == NODE_CONCAT || node->kind == NODE_LINEAR;
}

static uint64_t element_hash(const Model *model, NodeId id, size_t i, uint64_t *const *hashes) {
  const Node *node = model_node(model, id);
  uint64_t hash = id;
  switch (node->kind) {
  case NODE_CONSTANT:
    return mix_number(0, node->constant[i]);
  case NODE_GATHER:
    return hashes[node->inputs[0]][node->index[i]];
  case NODE_SELECT:
    return mix(hash, hashes[node->inputs[1]][i]);
  case NODE_MAP:
    for (size_t k = 0; k < node->input_count; k++)
      hash = mix(hash, hashes[node->inputs[k]][broadcast_index(model, node->inputs[k], i)]);
    return hash;
  case NODE_LINEAR: {
    const Sparse *matrix = &node->linear.matrix;
    for (Index e = matrix->pattern.start[i]; e < matrix->pattern.start[i + 1]; e++)
      if (matrix->value[e] != 0)
        hash += mix_number(hashes[node->inputs[0]][matrix->pattern.column[e]], matrix->value[e]);
    return hash;
  }
  default:
    return mix(hash, i);
  }
}

static void fill_hashes(const Model *model, NodeId id, uint64_t *const *hashes) {
  const Node *node = model_node(model, id);
  uint64_t *out = hashes[id];
  if (node->kind != NODE_CONCAT) {
    for (size_t i = 0; i < node->length; i++)
      out[i] = element_hash(model, id, i, hashes);
    return;
  }
  for (size_t k = 0; k < node->input_count; k++) {
    const size_t length = node_length(model, node->inputs[k]);
    memcpy(out, hashes[node->inputs[k]], length * sizeof *out);
    out += length;
  }
}

const uint64_t *fingerprints(Arena *arena, const Model *model, NodeId node) {
  Arena *scratch = arena_child(arena);
  uint64_t **hashes = NEW(scratch, uint64_t *, (size_t)node + 1);
  uint64_t *result = hashes[node] = NEW(arena, uint64_t, node_length(model, node));
  for (NodeId id = node; id != NO_NODE; id--) {
    const Node *reader = model_node(model, id);
    for (size_t k = 0; hashes[id] && is_transparent(reader) && k < reader->input_count; k++)
      if (!hashes[reader->inputs[k]])
        hashes[reader->inputs[k]] = NEW(scratch, uint64_t, node_length(model, reader->inputs[k]));
  }
  for (NodeId id = 1; id <= node; id++)
    if (hashes[id]) fill_hashes(model, id, hashes);
  arena_free(scratch);
  return result;
}
