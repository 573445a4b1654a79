// Cuts the tree from the root down, wherever it forks into subtrees that each repay a thread.
#include "runtime/math/branches.h"

#include <math.h>
#include <stdlib.h>

// A subtree is not cut further once it has this share of the work, or costs less than about ten
// times the waking of a thread.
static const double FINEST_SHARE = 1.0 / 12, LEAST_WORK = 4e5;
// Supernodes are reordered only within runs of so many values, which stay in the cache.
enum { RUN_VALUES = 1 << 15 };

// A supernode in the tree. One more, after them all, is the parent of the roots.
typedef struct TreeNode {
  Index parent, child, sibling;
  Index branch;
  double work, values; // of its subtree
} TreeNode;

typedef struct Cut {
  Index parent;     // branch
  Index wave, rank; // the most branches below it in a line; its place once they are sorted by that
} Cut;
typedef LIST(Cut) CutList;

// That of a factorisation and the solves that go with it, in units of one value's part in those.
static double work_of(const Supernode *node) {
  return 40 + (double)node->width * node->height * (1 + node->height / 150.0);
}

static Index *owners(Arena *arena, const Supernode *nodes, const Supernodes *shape) {
  Index *owner = NEW(arena, Index, shape->size);
  for (Index s = 0; s < shape->count; s++)
    for (Index k = 0; k < nodes[s].width; k++)
      owner[nodes[s].first + k] = s;
  return owner;
}

static TreeNode *tree_of(Arena *arena, const Supernode *nodes, const Supernodes *shape) {
  const Index *owner = owners(arena, nodes, shape), top = (Index)shape->count;
  TreeNode *tree = NEW(arena, TreeNode, top + 1);
  for (Index s = 0; s <= top; s++)
    tree[s].child = NO_INDEX;
  for (Index s = 0; s < top; s++) {
    const Supernode *node = &nodes[s];
    tree[s].parent = node->height > node->width ? owner[node->row[node->width]] : top;
    TreeNode *parent = &tree[tree[s].parent];
    tree[s].sibling = parent->child;
    parent->child = s;
    parent->work += tree[s].work += work_of(node);
    parent->values += tree[s].values += (double)node->width * node->height;
  }
  return tree;
}

// Gives the children of `s` new branches, if they make two or more. Small ones go in bundles, and
// what is left over stays with `s`. A branch's boundary lies within the `rows` rows of `s`, and its
// update matrix must not outweigh its own values.
static void fork_at(Arena *arena, TreeNode *tree, Index s, double rows, double grain,
                    CutList *cuts) {
  const size_t before = cuts->count;
  Index bundle = tree[s].child;
  double work = 0, values = 0;
  for (Index c = tree[s].child; c != NO_INDEX; c = tree[c].sibling) {
    work += tree[c].work, values += tree[c].values;
    if (work < grain / 4 || values < rows * rows / 2) continue;
    for (; bundle != tree[c].sibling; bundle = tree[bundle].sibling)
      tree[bundle].branch = (Index)cuts->count;
    PUSH(arena, *cuts, {.parent = tree[s].branch});
    work = values = 0;
  }
  if (cuts->count == before + 1) cuts->count = before, bundle = tree[s].child;
  for (; bundle != NO_INDEX; bundle = tree[bundle].sibling)
    tree[bundle].branch = tree[s].branch;
}

// A parent comes before its children.
static CutList cut_tree(Arena *arena, TreeNode *tree, const Supernode *nodes, Index top) {
  const double grain = fmax(FINEST_SHARE * tree[top].work, LEAST_WORK);
  CutList cuts = {0};
  PUSH(arena, cuts, {.parent = NO_INDEX});
  for (Index s = top + 1; s-- > 0;)
    fork_at(arena, tree, s, s < top ? nodes[s].height : 0, tree[s].work > grain ? grain : INFINITY,
            &cuts);
  for (size_t b = cuts.count; b-- > 1;) {
    Cut *parent = &cuts.items[cuts.items[b].parent];
    if (parent->wave <= cuts.items[b].wave) parent->wave = cuts.items[b].wave + 1;
  }
  return cuts;
}

// Ranks the branches by their waves.
static Branch *list_branches(Arena *arena, const CutList *cuts, Supernodes *shape) {
  Branch *branches = NEW(arena, Branch, cuts->count);
  Index rank = 0;
  for (Index wave = 0; rank < cuts->count; wave++) {
    const Index first = rank;
    for (Cut *cut = cuts->items; cut < cuts->items + cuts->count; cut++)
      if (cut->wave == wave) cut->rank = rank++;
    PUSH(arena, shape->waves, rank - first);
  }
  for (const Cut *cut = cuts->items + 1; cut < cuts->items + cuts->count; cut++)
    PUSH(arena, branches[cuts->items[cut->parent].rank].children, cut->rank);
  shape->branch_count = cuts->count;
  return branches;
}

// Within a run, supernodes go level by level from the leaves, and then by their shapes. Successive
// ones then seldom wait for each other, and the processor predicts their short loops.
enum { KEY_BRANCH, KEY_RUN, KEY_LEVEL, KEY_WIDTH, KEY_HEIGHT, KEY_NODE, KEY_COUNT };
typedef struct SortKey {
  Index at[KEY_COUNT];
} SortKey;

static int compare_keys(const void *left, const void *right) {
  const SortKey *a = left, *b = right;
  for (size_t k = 0; k < KEY_COUNT; k++)
    if (a->at[k] != b->at[k]) return a->at[k] < b->at[k] ? -1 : 1;
  return 0;
}

static const SortKey *sorted_keys(Arena *arena, const Supernode *nodes, size_t count,
                                  const TreeNode *tree, const CutList *cuts) {
  SortKey *keys = NEW(arena, SortKey, count);
  size_t values = 0;
  for (Index s = 0; s < count; s++) {
    const Index run = (Index)(values / RUN_VALUES);
    Index level = 0;
    for (Index c = tree[s].child; c != NO_INDEX; c = tree[c].sibling)
      if (keys[c].at[KEY_RUN] == run && keys[c].at[KEY_LEVEL] >= level)
        level = keys[c].at[KEY_LEVEL] + 1;
    keys[s] = (SortKey){
        {cuts->items[tree[s].branch].rank, run, level, nodes[s].width, nodes[s].height, s}};
    values += (size_t)nodes[s].width * nodes[s].stride;
  }
  qsort(keys, count, sizeof *keys, compare_keys);
  return keys;
}

Branch *branches_arrange(Arena *arena, Supernode *nodes, Supernodes *shape) {
  Arena *scratch = arena_child(arena);
  const size_t count = shape->count;
  const Supernode *by_column = COPY(scratch, Supernode, nodes, count);
  TreeNode *tree = tree_of(scratch, by_column, shape);
  const CutList cuts = cut_tree(scratch, tree, by_column, (Index)count);
  Branch *branches = list_branches(arena, &cuts, shape);
  const SortKey *keys = sorted_keys(scratch, by_column, count, tree, &cuts);
  size_t s = 0;
  for (size_t b = 0; b < cuts.count; b++) {
    branches[b].nodes = nodes + s;
    for (; s < count && keys[s].at[KEY_BRANCH] == b; s++)
      nodes[s] = by_column[keys[s].at[KEY_NODE]];
    branches[b].end = nodes + s;
  }
  shape->owner = owners(arena, nodes, shape);
  arena_free(scratch);
  return branches;
}
