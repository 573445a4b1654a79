// The second-order random walk.
// Q = K' K for the second differences K, summing to zero and with no linear trend.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  static const double stencil[] = {1, -2, 1};
  basis_add_differences(basis, sites->count, stencil, COUNT_OF(stencil));
  return 1;
}

const Structure rw2_structure = {
    .name = "rw2",
    .layout = LAYOUT_STEPS,
    .intrinsic = true,
    .detrended = true,
    .basis = basis_of,
    .check = {.form = 12},
};
