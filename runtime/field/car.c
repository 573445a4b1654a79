// The proper conditional autoregression.
// Q = D - rho W, for the adjacency W and its row sums D.
#include "runtime/field/basis.h"

#include <math.h>

static size_t basis_of(Basis *basis, const Sites *sites) {
  basis_add_graph(basis, 0, sites, GRAPH_DEGREE, 1);
  basis_add_graph(basis, 1, sites, GRAPH_ADJACENCY, -1);
  return 2;
}

static bool coefficients(const StructureCall *call, double *out) {
  out[0] = 1;
  out[1] = call->theta[0];
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  (void)call;
  theta_adjoint[0] += out_adjoint[1];
}

const Structure car_structure = {
    .name = "car",
    .layout = NODES_GRAPH,
    .parameter_count = 1,
    // The true lower end is 1 / (the least eigenvalue of D^-1 W), which is -1 or less.
    .parameters = {{"rho", RANK_SCALAR, -INFINITY, 1, .example = 0.8}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .table_lower = -1,
    .table_upper = 1,
    .check = {{0.8}, 849.2},
};
