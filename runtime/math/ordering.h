// Fill-reducing orders of a symmetric pattern, and the supernodes that they give, from CHOLMOD.
#ifndef TGM_MATH_ORDERING_H
#define TGM_MATH_ORDERING_H

#include "runtime/math/sparse.h"

// A supernode is a run of the factor's columns that share their rows.
typedef struct Ordering {
  const Index *order; // the pattern's rows, as they are eliminated
  const Index *first; // each supernode's first column, and then the end
  Pattern rows;       // each supernode's rows, of which its own columns come first
  double cost;        // of a factorisation, in arbitrary units
} Ordering;

// The cheapest of minimum degree, nested dissection, and `suggested` unless that is NULL.
// A CHOLMOD that was built without METIS has no dissection.
Ordering ordering_best(Arena *arena, const Pattern *pattern, const Index *suggested);
// That order itself, up to changes that leave every pivot as it is.
Ordering ordering_given(Arena *arena, const Pattern *pattern, const Index *order);

#endif
