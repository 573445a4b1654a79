// Cuts the elimination tree of a sparse factor into branches that threads can work on at once, and
// chooses the order of work within each. Both depend on the pattern alone.
#ifndef TGM_MATH_BRANCHES_H
#define TGM_MATH_BRANCHES_H

#include "runtime/math/supernodes.h"

// Puts `nodes`, which are in the order of their columns, into that of their branches, and sets the
// shape's `owner`, `branch_count` and `waves`. The branches have only their supernodes and
// children.
Branch *branches_arrange(Arena *arena, Supernode *nodes, Supernodes *shape);

#endif
