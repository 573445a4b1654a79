// Turns an ordering into blocks, and works out once every index that the numeric routines need.
#include "runtime/math/supernodes.h"

#include "runtime/math/dense_block.h"

typedef struct Builder {
  Arena *arena;
  LIST(Supernode) nodes;
  Index *owner; // each column's supernode
  const double *sign;
  size_t storage, tallest;
} Builder;

static void add_blocks(Builder *builder, const Index *rows, Index width, Index height) {
  for (Index done = 0; done < width; done += SUPERNODE_MAX_WIDTH) {
    Supernode node = {.first = rows[done],
                      .width =
                          width - done < SUPERNODE_MAX_WIDTH ? width - done : SUPERNODE_MAX_WIDTH,
                      .height = height - done,
                      .stride = (height - done + LANES - 1) / LANES * LANES,
                      .value = builder->storage,
                      .row = rows + done};
    for (Index k = 0; k < node.width; k++) {
      builder->owner[node.first + k] = (Index)builder->nodes.count;
      if (builder->sign[node.first + k] < 0) node.sign = builder->sign + node.first;
    }
    builder->storage += (size_t)node.width * node.stride;
    if (node.stride > builder->tallest) builder->tallest = node.stride;
    PUSH(builder->arena, builder->nodes, node);
  }
}

static size_t column_start(const Supernode *node, Index column) {
  return node->value + (size_t)(column - node->first) * node->stride;
}

// A row's place in a supernode that has it.
static Index place_in(const Supernode *node, Index row) {
  const Pattern rows = {1, 0, (const Index[]){0, node->height}, node->row};
  return pattern_find(&rows, 0, row);
}

// Successive rows that are columns of one later supernode share a list of places in it.
static bool starts_list(const Builder *builder, const Supernode *node, size_t a) {
  return a == node->width || builder->owner[node->row[a]] != builder->owner[node->row[a - 1]];
}

static void link_supernodes(Builder *builder) {
  Supernode *nodes = builder->nodes.items;
  size_t link_count = 0, place_count = 0;
  for (size_t s = 0; s < builder->nodes.count; s++)
    for (size_t a = nodes[s].width; a < nodes[s].height; a++, link_count++)
      if (starts_list(builder, &nodes[s], a)) place_count += nodes[s].height - a;
  SupernodeLink *link = NEW(builder->arena, SupernodeLink, link_count);
  Index *places = NEW(builder->arena, Index, place_count);
  for (size_t s = 0; s < builder->nodes.count; s++) {
    Supernode *node = &nodes[s];
    node->links = link;
    for (size_t a = node->width; a < node->height; a++) {
      const Supernode *target = &nodes[builder->owner[node->row[a]]];
      if (starts_list(builder, node, a))
        for (size_t b = a; b < node->height; b++)
          *places++ = place_in(target, node->row[b]);
      *link++ = (SupernodeLink){column_start(target, node->row[a]), places - (node->height - a)};
    }
  }
}

Index supernodes_position(const Supernodes *shape, Index a, Index b) {
  const Index column = a < b ? a : b, row = a < b ? b : a;
  const Supernode *node = &shape->nodes[shape->owner[column]];
  return (Index)column_start(node, column) + place_in(node, row);
}

Supernodes supernodes_new(Arena *arena, const Ordering *ordering, size_t positive) {
  const size_t n = ordering->rows.columns;
  double *sign = NEW(arena, double, n);
  for (size_t j = 0; j < n; j++)
    sign[j] = ordering->order[j] < positive ? 1 : -1;
  Builder builder = {.arena = arena, .owner = NEW(arena, Index, n), .sign = sign};
  const Index *start = ordering->rows.start;
  const Index *rows = COPY(arena, Index, ordering->rows.column, pattern_entries(&ordering->rows));
  for (size_t s = 0; s < ordering->rows.rows; s++)
    add_blocks(&builder, rows + start[s], ordering->first[s + 1] - ordering->first[s],
               start[s + 1] - start[s]);
  if (builder.storage >= NO_INDEX) arena_exhausted(arena);
  link_supernodes(&builder);
  return (Supernodes){.size = n,
                      .count = builder.nodes.count,
                      .nodes = builder.nodes.items,
                      .owner = builder.owner,
                      .sign = sign,
                      .storage = builder.storage + LANES,
                      .tallest = builder.tallest};
}
