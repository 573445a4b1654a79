// The missing values x of a partly observed Gaussian field, given the rest of it.
//
// The field's own terms, at x = 0, are part of the likelihood. What x adds to them is
// -x'Px / 2 - pull'x, where P is the missing nodes' block of the precision. So x is a random
// effect with that prior, and Laplace's approximation integrates it exactly.
#ifndef TGM_LAPLACE_GAP_H
#define TGM_LAPLACE_GAP_H

#include "runtime/laplace/standardised.h"

typedef struct Gap {
  const Standardised *copy;
  const Variable *missing;
  const Node *energy; // the field's, in the copy
  Pattern pattern;    // of P
  const Index *entry; // by entry of P: that of the whole precision
  double *whole, *pull;
} Gap;

Gap *gap_new(Arena *arena, const Standardised *copy, size_t variable);

// Sets the entries of P, and the pull. Follows standardised_move.
void gap_move(Gap *gap, double *precision);

#endif
