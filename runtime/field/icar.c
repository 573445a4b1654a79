// The intrinsic conditional autoregression.
// Q = D - W, summing to zero in each connected component.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  basis_add_weighted(basis, 0, sites, GRAPH_DEGREE, 1);
  basis_add_weighted(basis, 0, sites, GRAPH_ADJACENCY, -1);
  return 1;
}

const Structure icar_structure = {
    .name = "icar",
    .layout = LAYOUT_GRAPH,
    .intrinsic = true,
    .basis = basis_of,
    .check = {.form = 772},
};
