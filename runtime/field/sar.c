// The simultaneous autoregression x = rho M x + e, where M = D^-1 W.
// Q = (I - rho D^-1 W)' (I - rho D^-1 W).
#include "runtime/field/basis.h"

// Q = I - rho (M + M') + rho^2 M' M
static size_t basis_of(Basis *basis, const Sites *sites) {
  const Pattern *graph = sites->graph;
  basis_add_graph(basis, 0, sites, GRAPH_IDENTITY, 1);
  for (size_t i = 0; i < graph->rows; i++)
    for (size_t e = graph->start[i]; e < graph->start[i + 1]; e++) {
      const double degree = node_degree(sites, i), share = edge_weight(sites, e) / degree;
      basis_add(basis, 1, i, graph->column[e], -share);
      basis_add(basis, 1, graph->column[e], i, -share);
      for (size_t f = graph->start[i]; f < graph->start[i + 1]; f++)
        basis_add(basis, 2, graph->column[e], graph->column[f],
                  share * (edge_weight(sites, f) / degree));
    }
  return 3;
}

static bool coefficients(const StructureCall *call, double *out) {
  const double rho = call->theta[0];
  out[0] = 1;
  out[1] = rho;
  out[2] = rho * rho;
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  theta_adjoint[0] += out_adjoint[1] + 2 * call->theta[0] * out_adjoint[2];
}

const Structure sar_structure = {
    .name = "sar",
    .layout = NODES_GRAPH,
    .parameter_count = 1,
    .parameters = {{"rho", RANK_SCALAR, -1, 1, .example = 0.6}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .table_lower = -1,
    .table_upper = 1,
    .check = {{0.6}, 769.81},
};
