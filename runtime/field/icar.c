// The intrinsic conditional autoregression.
// Q = D - W, summing to zero in each connected component.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  basis_add_graph(basis, 0, sites, GRAPH_DEGREE, 1);
  basis_add_graph(basis, 0, sites, GRAPH_ADJACENCY, -1);
  return 1;
}

// A constant on each component but the islands.
static void null_space(Basis *basis, const Sites *sites) {
  const size_t n = sites->graph->rows;
  Index *component = NEW(basis->arena, Index, n);
  const size_t count = pattern_components(basis->arena, sites->graph, component);
  Triplet *ones = NEW(basis->arena, Triplet, n);
  for (Index i = 0; i < n; i++)
    ones[i] = (Triplet){component[i], i, 1};
  const Sparse members = sparse_from_triplets(basis->arena, count, n, ones, n);
  for (size_t c = 0; c < count; c++) {
    const Index first = members.pattern.start[c], size = members.pattern.start[c + 1] - first;
    if (size > 1)
      basis_add_null_vector(basis, size, members.pattern.column + first, members.value + first);
  }
}

const Structure icar_structure = {
    .name = "icar",
    .layout = NODES_GRAPH,
    .basis = basis_of,
    .null_space = null_space,
    .check = {.form = 772},
};
