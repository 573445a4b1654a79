// The first-order random walk. See walk.c.
#include "runtime/field/walk.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  walk_add_precision(basis, sites, 1);
  return 1;
}

static void null_space(Basis *basis, const Sites *sites) {
  walk_add_null_space(basis, sites, 1);
}

const Structure rw1_structure = {
    .name = "rw1",
    .layout = NODES_STEPS,
    .order = 1,
    .basis = basis_of,
    .null_space = null_space,
    .check = {.form = 164},
};
