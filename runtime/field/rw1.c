// The first-order random walk.
// Q = K' K for the first differences K, summing to zero.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  static const double stencil[] = {-1, 1};
  basis_add_differences(basis, sites->count, stencil, COUNT_OF(stencil));
  return 1;
}

static void null_space(Basis *basis, const Sites *sites) {
  basis_add_null_polynomials(basis, sites->count, 1);
}

const Structure rw1_structure = {
    .name = "rw1",
    .layout = NODES_STEPS,
    .basis = basis_of,
    .null_space = null_space,
    .check = {.form = 164},
};
