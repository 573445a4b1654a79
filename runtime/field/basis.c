// The matrices and null spaces that several structures share.
#include "runtime/field/basis.h"

#include "runtime/math/vector.h"

#include <math.h>

void basis_add(Basis *basis, size_t j, size_t row, size_t column, double weight) {
  PUSH(
      basis->arena, basis->terms,
      (BasisTerm){(Index)j, (Index)(basis->offset + row), (Index)(basis->offset + column), weight});
}

double node_degree(const Sites *sites, size_t node) {
  if (sites->degrees) return sites->degrees[node];
  double sum = 0;
  for (size_t e = sites->graph->start[node]; e < sites->graph->start[node + 1]; e++)
    sum += edge_weight(sites, e);
  return sum > 0 ? sum : 1;
}

// B_j += weight * matrix (x) E, where E is of the given order with a single 1, at (a, b).
static void add_spread(Basis *basis, size_t j, const Sites *sites, GraphMatrix matrix,
                       double weight, size_t order, size_t a, size_t b) {
  const Pattern *graph = sites->graph;
  for (size_t i = 0; i < graph->rows; i++) {
    if (matrix == GRAPH_ADJACENCY) {
      for (size_t e = graph->start[i]; e < graph->start[i + 1]; e++)
        basis_add(basis, j, i * order + a, graph->column[e] * order + b,
                  weight * edge_weight(sites, e));
    } else {
      const double diagonal = matrix == GRAPH_DEGREE ? node_degree(sites, i) : 1;
      basis_add(basis, j, i * order + a, i * order + b, weight * diagonal);
    }
  }
}

void basis_add_graph(Basis *basis, size_t j, const Sites *sites, GraphMatrix matrix,
                     double weight) {
  add_spread(basis, j, sites, matrix, weight, 1, 0, 0);
}

size_t basis_add_kronecker(Basis *basis, size_t first, const Sites *sites, GraphMatrix matrix) {
  const size_t order = basis->geometry->variables;
  size_t j = first;
  for (size_t a = 0; a < order; a++)
    for (size_t b = 0; b <= a; b++, j++) {
      add_spread(basis, j, sites, matrix, 1, order, a, b);
      if (a != b) add_spread(basis, j, sites, matrix, 1, order, b, a);
    }
  return j;
}

void basis_add_null_vector(Basis *basis, size_t count, const Index *nodes, const double *values) {
  RowStack *null = &basis->null_space;
  const double length = sqrt(vector_dot(count, values, values));
  for (size_t k = 0; k < count; k++)
    PUSH(basis->arena, null->entries,
         {null->rows, (Index)basis->offset + nodes[k], values[k] / length});
  null->rows++;
}
