// Where a sparse factor keeps each of its numbers.
//
// What is factored is the saddle-point matrix K = [A E'; E 0] = L D L', where E is C in echelon
// form, and D is 1 for a coordinate of x and -1 for a Lagrange multiplier. Each multiplier is
// eliminated just before the last coordinate of its row. Every null vector of an intrinsic prior is
// thus ruled out before the elimination completes it, so no pivot vanishes and none need be sought.
#ifndef TGM_MATH_CHOLESKY_PLAN_H
#define TGM_MATH_CHOLESKY_PLAN_H

#include "runtime/math/cholesky.h"
#include "runtime/math/supernodes.h"

// An entry, and where it goes in L's storage.
typedef struct StoredEntry {
  Index entry, position;
} StoredEntry;
typedef LIST(StoredEntry) StoredEntries;

struct CholeskyPlan {
  Supernodes shape;
  size_t size, entries;  // of A
  size_t border;         // how many of its first coordinates are eliminated last
  const Index *x_column; // by coordinate of x: its column of L
  const Index *z_column; // the same columns, in increasing order
  IndexList multipliers; // the other columns
  Sparse constraints;    // E
  const Index *position; // in L's storage, of each entry of A
  const StoredEntries *of_matrix,
      *of_constraints;          // by branch: its entries of A's lower triangle, and of E
  Pattern normals;              // the multipliers' rows of L, without the diagonal,
  const Index *normal_position; // and where those are stored
  double log_gram;              // log det(E E')
};

#endif
