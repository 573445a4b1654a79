// The coefficients of the multivariate CARs that are scaled by a vector of sds.
#include "runtime/field/scaled_pair.h"

#include "runtime/field/triangle.h"

size_t scaled_pair_basis(Basis *basis, const Sites *sites) {
  const size_t next = basis_add_kronecker(basis, 0, sites, GRAPH_IDENTITY);
  return basis_add_kronecker(basis, next, sites, GRAPH_ADJACENCY);
}

bool scaled_pair_coefficients(const StructureCall *call, double *out) {
  const size_t p = call->geometry->variables;
  const double *within = call->theta, *across = within + p * p, *sd = across + p * p;
  for (size_t a = 0; a < p; a++)
    for (size_t b = 0; b <= a; b++) {
      const double scale = 1 / (sd[a] * sd[b]);
      out[triangle_place(a, b)] = scale * within[a * p + b];
      out[triangle_length(p) + triangle_place(a, b)] = -scale * across[a * p + b];
    }
  return true;
}

void scaled_pair_reverse(const StructureCall *call, const double *out_adjoint,
                         double *theta_adjoint) {
  const size_t p = call->geometry->variables;
  const double *within = call->theta, *across = within + p * p, *sd = across + p * p;
  for (size_t a = 0; a < p; a++)
    for (size_t b = 0; b < p; b++) {
      const size_t k = a * p + b;
      const double scale = 1 / (sd[a] * sd[b]);
      const double within_adjoint = scale * triangle_adjoint(out_adjoint, a, b);
      const double across_adjoint =
          -scale * triangle_adjoint(out_adjoint + triangle_length(p), a, b);
      theta_adjoint[k] += within_adjoint;
      theta_adjoint[p * p + k] += across_adjoint;
      theta_adjoint[2 * p * p + a] -=
          2 * (within_adjoint * within[k] + across_adjoint * across[k]) / sd[a];
    }
}
