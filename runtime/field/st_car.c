// The non-separable space-time CAR of Prates, Azevedo, MacNab and Willig (2022).
// Q = D - rho_s (Ws x I) - rho_t (I x Wt) - rho_st (Ws x Wt), where D counts all neighbours.
#include "runtime/field/basis.h"

#include <math.h>

enum { DIAGONAL, SPACE, TIME, SPACE_TIME, COEFFICIENTS };

// Links a cell to every neighbouring cell at step `to`, and returns their total weight.
static double link_to_step(Basis *basis, const Sites *sites, size_t site, size_t step, size_t to) {
  const Pattern *graph = sites->graph;
  const size_t cell = site * sites->count + step;
  double total = 0;
  for (size_t e = graph->start[site]; e < graph->start[site + 1]; e++) {
    basis_add(basis, to == step ? SPACE : SPACE_TIME, cell, graph->column[e] * sites->count + to,
              -edge_weight(sites, e));
    total += edge_weight(sites, e);
  }
  if (to == step) return total;
  basis_add(basis, TIME, cell, site * sites->count + to, -1);
  return total + 1;
}

static size_t basis_of(Basis *basis, const Sites *sites) {
  for (size_t site = 0; site < sites->graph->rows; site++)
    for (size_t step = 0; step < sites->count; step++) {
      double neighbours = link_to_step(basis, sites, site, step, step);
      if (step > 0) neighbours += link_to_step(basis, sites, site, step, step - 1);
      if (step + 1 < sites->count) neighbours += link_to_step(basis, sites, site, step, step + 1);
      const size_t cell = site * sites->count + step;
      basis_add(basis, DIAGONAL, cell, cell, neighbours > 0 ? neighbours : 1);
    }
  return COEFFICIENTS;
}

static bool coefficients(const StructureCall *call, double *out) {
  out[DIAGONAL] = 1;
  for (size_t j = SPACE; j < COEFFICIENTS; j++)
    out[j] = call->theta[j - SPACE];
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  (void)call;
  for (size_t j = SPACE; j < COEFFICIENTS; j++)
    theta_adjoint[j - SPACE] += out_adjoint[j];
}

const Structure st_car_structure = {
    .name = "st_car",
    .layout = NODES_GRAPH_STEPS,
    .parameter_count = 3,
    .parameters = {{"rho_s", RANK_SCALAR, -INFINITY, INFINITY, .example = 0.9},
                   {"rho_t", RANK_SCALAR, -INFINITY, INFINITY, .example = 0.7},
                   {"rho_st", RANK_SCALAR, -INFINITY, INFINITY, .example = -0.3}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .check = {{0.9, 0.7, -0.3}, 28407.4},
};
