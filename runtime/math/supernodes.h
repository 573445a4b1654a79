// The storage of a sparse factor L D L', where D is 1 or -1 and L is held as dense blocks, and the
// routines that work on it.
#ifndef TGM_MATH_SUPERNODES_H
#define TGM_MATH_SUPERNODES_H

#include "runtime/math/ordering.h"
#include "runtime/math/strip.h"

// Wider supernodes are cut, so that a block stays in cache.
enum { SUPERNODE_MAX_WIDTH = 96 };
// How many columns of an inverse are fetched together, so that each cache line is read once.
enum { SUPERNODE_GATHERED = 4 * STRIP_COLUMNS };

// Columns `first` to `first + width - 1` of L, stored by columns on their `height` rows. A column
// is padded with zeros to `stride` values, and has zeros above the diagonal.
typedef struct Supernode {
  Index first, width, height, stride;
  size_t value;                      // where the block starts
  const Index *row;                  // increasing; the first `width` are the columns themselves
  const struct SupernodeLink *links; // one for each row after those
  const double *sign;                // D on its columns, or NULL if that is all 1
} Supernode;

// For a supernode's row a, and each of its rows b from a on, L's entry at (row[b], row[a]) is
// stored at column + place[b - a].
typedef struct SupernodeLink {
  size_t column;
  const Index *place;
} SupernodeLink;

typedef struct Supernodes {
  size_t size, count;
  const Supernode *nodes;
  const Index *owner; // by column: its supernode
  const double *sign; // by column: D
  size_t storage;     // values in all the blocks, with room to read a vector past the last
  size_t tallest;     // the largest stride
} Supernodes;

// Whether its outer product is worth taking in strips.
static inline bool supernode_is_large(const Supernode *node) {
  return node->width >= 12 && node->height - node->width >= 48;
}

// How many values the factorisation and the inverse need as `scratch`.
static inline size_t supernodes_scratch(const Supernodes *shape) {
  return (SUPERNODE_MAX_WIDTH + SUPERNODE_GATHERED) * (shape->tallest + STRIP_ROWS);
}

// L, with the reciprocals of its diagonal.
typedef struct Triangle {
  double *value, *reciprocal;
} Triangle;

// D is 1 for the matrix's first `positive` rows, and -1 for the rest.
Supernodes supernodes_new(Arena *arena, const Ordering *ordering, size_t positive);

// Where L's entry at (a, b) or at (b, a) is stored.
Index supernodes_position(const Supernodes *shape, Index a, Index b);

// Overwrites the lower triangle of a matrix with L. False at the first pivot that is not finite, or
// lacks the sign of D.
bool supernodes_factor(const Supernodes *shape, Triangle factor, double *scratch);

// log det(L L')
double supernodes_log_det(const Supernodes *shape, Triangle factor);

// x = L^-1 x, x = L^-T x and x = L' x.
void supernodes_solve(const Supernodes *shape, Triangle factor, double *x);
void supernodes_solve_transposed(const Supernodes *shape, Triangle factor, double *x);
void supernodes_multiply_transposed(const Supernodes *shape, Triangle factor, double *x);

// The entries of (L D L')^-1, stored as L's are. `front` holds tallest^2 values.
void supernodes_invert(const Supernodes *shape, Triangle factor, double *inverse, double *front,
                       double *scratch);

#endif
