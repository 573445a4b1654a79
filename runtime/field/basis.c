// The matrices and null spaces that several structures share.
#include "runtime/field/basis.h"

#include "runtime/math/vector.h"

#include <math.h>

void basis_add(Basis *basis, size_t j, size_t row, size_t column, double weight) {
  PUSH(
      basis->arena, basis->terms,
      (BasisTerm){(Index)j, (Index)(basis->offset + row), (Index)(basis->offset + column), weight});
}

// B_j += weight * matrix (x) E, where E is of the given order with a single 1, at (a, b).
static void add_spread(Basis *basis, size_t j, const Pattern *graph, GraphMatrix matrix,
                       double weight, size_t order, size_t a, size_t b) {
  for (size_t i = 0; i < graph->rows; i++) {
    const size_t degree = graph_degree(graph, i);
    if (matrix == GRAPH_ADJACENCY) {
      for (size_t e = graph->start[i]; e < graph->start[i + 1]; e++)
        basis_add(basis, j, i * order + a, graph->column[e] * order + b, weight);
    } else {
      const double diagonal = matrix == GRAPH_DEGREE && degree > 0 ? (double)degree : 1;
      basis_add(basis, j, i * order + a, i * order + b, weight * diagonal);
    }
  }
}

void basis_add_graph(Basis *basis, size_t j, const Pattern *graph, GraphMatrix matrix,
                     double weight) {
  add_spread(basis, j, graph, matrix, weight, 1, 0, 0);
}

void basis_add_weighted(Basis *basis, size_t j, const Sites *sites, GraphMatrix matrix,
                        double weight) {
  const Pattern *graph = sites->graph;
  if (!sites->weights) basis_add_graph(basis, j, graph, matrix, weight);
  for (size_t i = 0; sites->weights && i < graph->rows; i++) {
    if (matrix == GRAPH_DEGREE) basis_add(basis, j, i, i, weight * sites->degrees[i]);
    for (size_t e = graph->start[i]; matrix == GRAPH_ADJACENCY && e < graph->start[i + 1]; e++)
      basis_add(basis, j, i, graph->column[e], weight * sites->weights[e]);
  }
}

size_t basis_add_kronecker(Basis *basis, size_t first, const Pattern *graph, GraphMatrix matrix) {
  const size_t order = basis->geometry->variables;
  size_t j = first;
  for (size_t a = 0; a < order; a++)
    for (size_t b = 0; b <= a; b++, j++) {
      add_spread(basis, j, graph, matrix, 1, order, a, b);
      if (a != b) add_spread(basis, j, graph, matrix, 1, order, b, a);
    }
  return j;
}

void basis_add_differences(Basis *basis, size_t count, const double *stencil, size_t length) {
  if (count < length)
    for (size_t t = 0; t < count; t++)
      basis_add(basis, 0, t, t, 1);
  for (size_t t = 0; t + length <= count; t++)
    for (size_t a = 0; a < length; a++)
      for (size_t b = 0; b < length; b++)
        basis_add(basis, 0, t + a, t + b, stencil[a] * stencil[b]);
}

void basis_add_null_vector(Basis *basis, size_t count, const Index *nodes, const double *values) {
  RowStack *null = &basis->null_space;
  const double length = sqrt(vector_dot(count, values, values));
  for (size_t k = 0; k < count; k++)
    PUSH(basis->arena, null->entries,
         {null->rows, (Index)basis->offset + nodes[k], values[k] / length});
  null->rows++;
}

void basis_add_null_polynomials(Basis *basis, size_t count, size_t order) {
  Index *nodes = NEW(basis->arena, Index, count);
  double *values = NEW(basis->arena, double, count);
  for (size_t degree = 0; count > order && degree < order; degree++) {
    for (Index t = 0; t < count; t++) {
      nodes[t] = t;
      values[t] = degree == 0 ? 1 : t - (double)(count - 1) / 2;
    }
    basis_add_null_vector(basis, count, nodes, values);
  }
}
