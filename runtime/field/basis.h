// How a structure writes down its fixed matrices B_j and its null space, one copy at a time.
#ifndef TGM_FIELD_BASIS_H
#define TGM_FIELD_BASIS_H

#include "runtime/field/structure.h"

// B_coefficient has `weight` at (row, column).
typedef struct BasisTerm {
  Index coefficient, row, column;
  double weight;
} BasisTerm;
typedef LIST(BasisTerm) BasisTermList;

struct Basis {
  Arena *arena;
  const Geometry *geometry;
  size_t offset; // the first node of the copy in hand
  BasisTermList terms;
  RowStack null_space;
};

// Matrices of a graph. In GRAPH_DEGREE an island counts as 1.
typedef enum GraphMatrix { GRAPH_IDENTITY, GRAPH_DEGREE, GRAPH_ADJACENCY } GraphMatrix;

static inline double edge_weight(const Sites *sites, size_t entry) {
  return sites->weights ? sites->weights[entry] : 1;
}

// The node's entry in GRAPH_DEGREE.
double node_degree(const Sites *sites, size_t node);

// Adds to one entry of B_j. The caller keeps B_j symmetric.
void basis_add(Basis *basis, size_t j, size_t row, size_t column, double weight);

// B_j += weight * matrix
void basis_add_graph(Basis *basis, size_t j, const Sites *sites, GraphMatrix matrix, double weight);

// Adds matrix (x) M to Q, where the symmetric M is held in the coefficients from `first` on, as
// triangle_pack writes it. Returns the coefficient after them.
size_t basis_add_kronecker(Basis *basis, size_t first, const Sites *sites, GraphMatrix matrix);

// Adds a null vector, of any length, that has these values on these nodes.
void basis_add_null_vector(Basis *basis, size_t count, const Index *nodes, const double *values);

#endif
