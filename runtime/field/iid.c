// Independent unit normals.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  for (size_t i = 0; i < sites->count; i++)
    basis_add(basis, 0, i, i, 1);
  return 1;
}

static double log_det(const StructureCall *call, double *slope) {
  (void)call;
  *slope = 0;
  return 0;
}

const Structure iid_structure = {
    .name = "iid",
    .layout = NODES_GROUPS,
    .basis = basis_of,
    .correlation_log_det = log_det,
    .check = {.form = 979},
};
