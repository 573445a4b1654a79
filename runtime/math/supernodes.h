// The storage of a sparse factor L D L', where D is 1 or -1 and L is held as dense blocks, and the
// routines that work on it.
#ifndef TGM_MATH_SUPERNODES_H
#define TGM_MATH_SUPERNODES_H

#include "runtime/math/ordering.h"
#include "runtime/math/strip.h"

// Wider supernodes are cut, so that a block stays in cache.
enum { SUPERNODE_MAX_WIDTH = 96 };
enum { CACHE_LINE = 8 }; // in values
// How many columns of an inverse are fetched together, so that each cache line is read once.
enum { SUPERNODE_GATHERED = 4 * STRIP_COLUMNS };

// Columns `first` to `first + width - 1` of L, stored by columns on their `height` rows. A column
// is padded with zeros to `stride` values, and has zeros above the diagonal.
typedef struct Supernode {
  Index first, width, height, stride;
  size_t value;                      // where the block starts
  const Index *row;                  // increasing; the first `width` are the columns themselves
  const Index *slot;                 // where a forward solve adds to each: see Branch
  const struct SupernodeLink *links; // one for each row below the columns
  const double *sign;                // D on its columns, or NULL if that is all 1
} Supernode;

// For a supernode's row a, and each of its rows b from a on, its branch keeps the entry at
// (row[b], row[a]) at column + place[b - a].
typedef struct SupernodeLink {
  size_t column;
  const Index *place;
} SupernodeLink;

// A piece of the elimination tree, which one thread works on. It writes to no other branch's
// columns. What it owes to them is summed on its boundary, from which its parent takes it, as in a
// multifrontal method (Liu 1992). So the order of every sum is fixed.
typedef struct Branch {
  const Supernode *nodes, *end;
  IndexList children;
  // The later rows that it reaches, as a supernode of no width, with links and slots in the parent.
  // Its values are the lower triangle of the update matrix, and its own slots start at `first`.
  Supernode boundary;
  size_t value, value_end; // of its storage, which ends with that matrix
  size_t scratch, front;   // where its parts of those start
} Branch;

typedef struct Supernodes {
  size_t size, count, branch_count;
  const Supernode *nodes; // branch by branch, each after its descendants
  const Branch *branches; // wave by wave
  IndexList waves;        // how many branches each has; their children are all in earlier ones
  const Index *owner;     // by column: its supernode
  const double *sign;     // by column: D
  // How many values there are in a factor, in the vector of a solve, and in two work arrays.
  size_t storage, slots, scratch, front;
} Supernodes;

// Whether its outer product is worth taking in strips.
static inline bool supernode_is_large(const Supernode *node) {
  return node->width >= 12 && node->height - node->width >= 48;
}

// L, with the reciprocals of its diagonal.
typedef struct Triangle {
  double *value, *reciprocal;
} Triangle;

// D is 1 for the matrix's first `positive` rows, and -1 for the rest.
Supernodes supernodes_new(Arena *arena, const Ordering *ordering, size_t positive);

// Where L's entry at (a, b) or at (b, a) is stored.
Index supernodes_position(const Supernodes *shape, Index a, Index b);

// log det(L L')
double supernodes_log_det(const Supernodes *shape, Triangle factor);

// Each of the rest does one branch's part. These need its children to be done first.

// Overwrites the lower triangle of a matrix, beside an update matrix of zeros, with L. False at the
// first pivot that is not finite, or lacks the sign of D.
bool branch_factor(const Supernodes *shape, const Branch *branch, Triangle factor, double *scratch);
// x = L^-1 x, and x = L' x.
void branch_solve(const Supernodes *shape, const Branch *branch, Triangle factor, double *x);
void branch_multiply_transposed(const Branch *branch, Triangle factor, double *x);

// These need its parent to be done first.

// x = L^-T x
void branch_solve_transposed(const Branch *branch, Triangle factor, double *x);
// The entries of (L D L')^-1, stored as L's are.
void branch_invert(const Branch *branch, Triangle factor, double *inverse, double *front,
                   double *scratch);

#endif
