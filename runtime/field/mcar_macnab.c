// MacNab's multivariate CAR, whose diagonal counts a value's neighbours of all kinds.
// Q = S^-1 (M x I - I x (I - A) - W x C) S^-1, where M = p D + (p - 1) I.
#include "runtime/field/scaled_pair.h"
#include "runtime/field/triangle.h"

// This is mcar_sain's Q plus S^-1 ((M - I) x I) S^-1. As A has a unit diagonal, the coefficient of
// its entry (a, a) is already 1 / sd_a^2.
static size_t basis_of(Basis *basis, const Sites *sites) {
  const size_t p = sites->count;
  for (size_t i = 0; i < sites->graph->rows; i++) {
    const double neighbours = (double)p * (node_degree(sites, i) + 1) - 1;
    for (size_t a = 0; a < p; a++)
      basis_add(basis, triangle_place(a, a), i * p + a, i * p + a, neighbours - 1);
  }
  return scaled_pair_basis(basis, sites);
}

const Structure mcar_macnab_structure = {
    .name = "mcar_macnab",
    .layout = NODES_GRAPH_VARIABLE,
    .parameter_count = 3,
    .parameters = SCALED_PAIR_PARAMETERS,
    .basis = basis_of,
    .coefficients = scaled_pair_coefficients,
    .coefficients_reverse = scaled_pair_reverse,
    .check = {{1, 0.2, 0.2, 1, 0.1, 0.05, 0.05, 0.2, 1, 2}, 46488.4},
};
