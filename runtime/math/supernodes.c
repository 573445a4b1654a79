// Turns an ordering into blocks, and works out once every index that the numeric routines need.
#include "runtime/math/supernodes.h"

#include "runtime/math/branches.h"
#include "runtime/math/dense_block.h"

#include <string.h>

typedef LIST(Supernode) SupernodeList;

static size_t round_up(size_t count, size_t multiple) {
  return (count + multiple - 1) / multiple * multiple;
}

static SupernodeList blocks_of(Arena *arena, const Ordering *ordering, const double *sign) {
  SupernodeList nodes = {0};
  nodes.items = arena_reserve(arena, NULL, &nodes.capacity, ordering->rows.rows, sizeof(Supernode));
  for (size_t s = 0; s < ordering->rows.rows; s++) {
    const Index *start = ordering->rows.start + s;
    for (Index first = ordering->first[s]; first < ordering->first[s + 1];) {
      const Index done = first - ordering->first[s], left = ordering->first[s + 1] - first;
      Supernode node = {.first = first,
                        .width = left < SUPERNODE_MAX_WIDTH ? left : SUPERNODE_MAX_WIDTH,
                        .height = start[1] - start[0] - done,
                        .row = ordering->rows.column + start[0] + done};
      node.stride = (Index)round_up(node.height, LANES);
      for (; first < node.first + node.width; first++)
        if (sign[first] < 0) node.sign = sign + node.first;
      PUSH(arena, nodes, node);
    }
  }
  return nodes;
}

static const Supernode *owner_of(const Supernodes *shape, Index column) {
  return &shape->nodes[shape->owner[column]];
}

// The supernode of a row that a branch reaches, or else the branch's boundary.
static const Supernode *target_of(const Supernodes *shape, const Branch *branch, Index row) {
  const Supernode *node = owner_of(shape, row);
  return node < branch->end ? node : &branch->boundary;
}

// A row's place in a supernode that has it.
static Index place_in(const Supernode *node, Index row) {
  const Pattern rows = {1, 0, (const Index[]){0, node->height}, node->row};
  return pattern_find(&rows, 0, row);
}

// A boundary keeps only the lower triangle, so each of its columns starts above what it stores.
static size_t column_start(const Supernode *node, Index column) {
  if (node->width > 0) return node->value + (size_t)(column - node->first) * node->stride;
  const size_t a = place_in(node, column);
  return node->value + a * node->height - a * (a + 1) / 2;
}

Index supernodes_position(const Supernodes *shape, Index a, Index b) {
  const Index column = a < b ? a : b, row = a < b ? b : a;
  const Supernode *node = owner_of(shape, column);
  return (Index)column_start(node, column) + place_in(node, row);
}

static void mark_rows(const Supernode *node, bool *reached) {
  for (size_t a = node->width; a < node->height; a++)
    reached[node->row[a]] = true;
}

static void find_boundary(Arena *arena, const Supernodes *shape, Branch *branch) {
  Arena *scratch = arena_child(arena);
  bool *reached = NEW(scratch, bool, shape->size);
  for (const Supernode *node = branch->nodes; node < branch->end; node++)
    mark_rows(node, reached);
  IndexList rows = {0};
  for (Index j = 0; j < shape->size; j++)
    if (reached[j] && owner_of(shape, j) >= branch->end) PUSH(arena, rows, j);
  branch->boundary = (Supernode){.height = (Index)rows.count, .row = rows.items};
  arena_free(scratch);
}

// Gives a branch its places in the arrays, whose lengths grow by as much. Its rows are copied, so
// that they too are read straight through.
static void lay_out(Arena *arena, Supernodes *shape, Branch *branch, Supernode *nodes) {
  const size_t count = (size_t)(branch->end - branch->nodes), outside = branch->boundary.height;
  size_t heights = 0, tallest = 0;
  for (size_t s = 0; s < count; s++)
    heights += nodes[s].height;
  Index *rows = NEW(arena, Index, heights);
  branch->value = shape->storage;
  for (Supernode *node = nodes; node < nodes + count; node++) {
    node->row = memcpy(rows, node->row, node->height * sizeof *rows);
    rows += node->height;
    node->value = shape->storage;
    shape->storage += (size_t)node->width * node->stride;
    if (node->stride > tallest) tallest = node->stride;
  }
  branch->boundary.value = shape->storage + LANES; // a vector may be read past the last block
  branch->value_end = shape->storage =
      round_up(branch->boundary.value + outside * (outside + 1) / 2, CACHE_LINE);
  branch->boundary.first = (Index)(outside > 0 ? shape->slots + CACHE_LINE : shape->slots);
  shape->slots = branch->boundary.first + outside;
  branch->scratch = shape->scratch;
  shape->scratch += (SUPERNODE_MAX_WIDTH + SUPERNODE_GATHERED) * (tallest + STRIP_ROWS);
  branch->front = shape->front;
  shape->front += tallest * tallest;
}

// The arrays from which the supernodes of one branch take their indices.
typedef struct Linker {
  const Supernodes *shape;
  const Branch *branch;
  SupernodeLink *link;
  Index *place, *slot;
  size_t links, places, slots; // how many are needed
} Linker;

// Successive rows with one target share a list of places in it.
static bool starts_list(const Linker *linker, const Supernode *node, size_t a) {
  return a == node->width || target_of(linker->shape, linker->branch, node->row[a]) !=
                                 target_of(linker->shape, linker->branch, node->row[a - 1]);
}

// A branch's own rows come before those of its boundary.
static bool reaches_boundary(const Linker *linker, const Supernode *node) {
  return node->height > 0 &&
         owner_of(linker->shape, node->row[node->height - 1]) >= linker->branch->end;
}

static void count_indices(Linker *linker, Supernode *node) {
  linker->links += node->height - node->width;
  linker->slots += reaches_boundary(linker, node) ? node->height : 0;
  for (size_t a = node->width; a < node->height; a++)
    if (starts_list(linker, node, a)) linker->places += node->height - a;
}

static void set_indices(Linker *linker, Supernode *node) {
  const Supernode *boundary = &linker->branch->boundary;
  node->links = linker->link;
  for (size_t a = node->width; a < node->height; a++) {
    const Supernode *target = target_of(linker->shape, linker->branch, node->row[a]);
    if (starts_list(linker, node, a))
      for (size_t b = a; b < node->height; b++)
        *linker->place++ = place_in(target, node->row[b]);
    *linker->link++ =
        (SupernodeLink){column_start(target, node->row[a]), linker->place - (node->height - a)};
  }
  node->slot = reaches_boundary(linker, node) ? linker->slot : node->row;
  for (size_t a = 0; node->slot != node->row && a < node->height; a++)
    *linker->slot++ = target_of(linker->shape, linker->branch, node->row[a]) == boundary
                          ? boundary->first + place_in(boundary, node->row[a])
                          : node->row[a];
}

// Its own supernodes, and its children's boundaries.
static void visit_sources(Linker *linker, Supernode *nodes, Branch *branches,
                          void (*visit)(Linker *linker, Supernode *node)) {
  const Branch *branch = linker->branch;
  for (Supernode *node = nodes + (branch->nodes - nodes); node < branch->end; node++)
    visit(linker, node);
  for (size_t c = 0; c < branch->children.count; c++)
    visit(linker, &branches[branch->children.items[c]].boundary);
}

Supernodes supernodes_new(Arena *arena, const Ordering *ordering, size_t positive) {
  const size_t n = ordering->rows.columns;
  double *sign = NEW(arena, double, n);
  for (size_t j = 0; j < n; j++)
    sign[j] = ordering->order[j] < positive ? 1 : -1;
  const SupernodeList nodes = blocks_of(arena, ordering, sign);
  Supernodes shape = {
      .size = n, .count = nodes.count, .nodes = nodes.items, .sign = sign, .slots = n};
  Branch *branches = branches_arrange(arena, nodes.items, &shape);
  shape.branches = branches;
  for (Branch *branch = branches; branch < branches + shape.branch_count; branch++) {
    find_boundary(arena, &shape, branch);
    lay_out(arena, &shape, branch, nodes.items + (branch->nodes - nodes.items));
  }
  if (shape.storage >= NO_INDEX) arena_exhausted(arena);
  for (const Branch *branch = branches; branch < branches + shape.branch_count; branch++) {
    Linker linker = {.shape = &shape, .branch = branch};
    visit_sources(&linker, nodes.items, branches, count_indices);
    linker.link = NEW(arena, SupernodeLink, linker.links);
    linker.place = NEW(arena, Index, linker.places);
    linker.slot = NEW(arena, Index, linker.slots);
    visit_sources(&linker, nodes.items, branches, set_indices);
  }
  return shape;
}
