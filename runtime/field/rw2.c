// The second-order random walk.
// Q = K' K for the second differences K, summing to zero and with no linear trend.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  static const double stencil[] = {1, -2, 1};
  basis_add_differences(basis, sites->count, stencil, COUNT_OF(stencil));
  return 1;
}

static void null_space(Basis *basis, const Sites *sites) {
  basis_add_null_polynomials(basis, sites->count, 2);
}

const Structure rw2_structure = {
    .name = "rw2",
    .layout = NODES_STEPS,
    .fewest_steps = 3,
    .basis = basis_of,
    .null_space = null_space,
    .check = {.form = 12},
};
