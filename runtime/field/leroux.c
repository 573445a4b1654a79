// The mixture of Leroux, Lei and Breslow (2000). An island's degree of 1 gives it unit precision.
// Q = rho (D - W) + (1 - rho) I.
#include "runtime/field/basis.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  basis_add_graph(basis, 0, sites, GRAPH_IDENTITY, 1);
  basis_add_graph(basis, 1, sites, GRAPH_DEGREE, 1);
  basis_add_graph(basis, 1, sites, GRAPH_ADJACENCY, -1);
  return 2;
}

static bool coefficients(const StructureCall *call, double *out) {
  out[0] = 1 - call->theta[0];
  out[1] = call->theta[0];
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  (void)call;
  theta_adjoint[0] += out_adjoint[1] - out_adjoint[0];
}

const Structure leroux_structure = {
    .name = "leroux",
    .layout = NODES_GRAPH,
    .parameter_count = 1,
    // The true lower end is -1 / (the largest eigenvalue of D - W, less 1).
    .parameters = {{"rho", RANK_SCALAR, -1, 1, .example = 0.7}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .table_lower = 0,
    .table_upper = 1,
    .check = {{0.7}, 834.1},
};
