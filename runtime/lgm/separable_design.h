// The layout of a precision that is a Kronecker product A (x) B on one field, plus a sparse G.
//
// The product's smaller factor is called time, and its nodes periods; the other is space, with
// sites. The coordinates fall into three parts, and are put in this order:
//   the cells, which are the field's own, period after period;
//   the main effects, which are long and meet few sites each, as another field over space does;
//   the border, which is the rest: coefficients, and effects over time.
#ifndef TGM_LGM_SEPARABLE_DESIGN_H
#define TGM_LGM_SEPARABLE_DESIGN_H

#include "runtime/dag/subgraph.h"
#include "runtime/math/cholesky.h"

// A principal submatrix that is factored.
typedef struct Submatrix {
  size_t size;
  const CholeskyPlan *plan; // NULL if it is empty
  IndexList entries;        // its own, in the matrix that it is taken from
} Submatrix;

// Where one of G's entries goes.
typedef struct Transfer {
  Index from, to;
} Transfer;
typedef LIST(Transfer) TransferList;

typedef struct SeparableDesign {
  const Field *time, *space, *product;
  size_t periods, sites, cells, main_effects, border, dimension;
  const Index *coordinate; // at each place in the order above
  size_t entries;          // of G
  Index first_entry;       // of the cells' rows in G, which are adjacent
  Pattern ordered;         // the cells' rows and columns of G, by place,
  const Index *source;     // and where each entry is in G

  // G summed over the periods, with room for B: on the sites, and then the main effects.
  Pattern pooled;
  const Index *pooled_entry; // by entry of `ordered`; one past the last for the border's
  const Index *space_entry;  // by entry of B
  // The rest of G goes to the pooled matrix, to the border's columns on the core, and to the
  // corner.
  TransferList to_pooled, to_core, to_corner;

  // Main effects are constant in time, so they meet one pattern over the periods: the constant. If
  // time's constraints allow the field that pattern, it is kept apart from the others, the
  // contrasts.
  bool has_constant;
  size_t contrasts;
  Submatrix block;  // of `pooled`: the sites, which each contrast has
  Submatrix core;   // of `pooled`: the constant's sites, if there are any, and the main effects
  Submatrix corner; // the whole of a dense matrix on the border
  size_t rank;      // the dimension that the constraints leave
  double cost;      // of a factorisation, in the units of Ordering.cost
} SeparableDesign;

// `field` is one of the subgraph's sources, and has the product for its structure. `pattern` is
// G's. NULL if the border would be too large.
const SeparableDesign *separable_design_new(Arena *arena, const Subgraph *subgraph, NodeId field,
                                            const Pattern *pattern, const Sparse *constraints);

// A precision's values are G's entries, then the whole of A, and then B's entries.
size_t separable_value_count(const SeparableDesign *design);
// Fills in A and B, so that their product is `scale` times the field's precision.
void separable_set_prior(Arena *arena, const SeparableDesign *design, const double *coefficients,
                         double scale, double *values);

#endif
