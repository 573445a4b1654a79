// A few variables with any precision matrix, mainly as a factor of a product.
// Q = Lambda.
#include "runtime/field/basis.h"
#include "runtime/field/triangle.h"

static size_t basis_of(Basis *basis, const Sites *sites) {
  for (size_t a = 0; a < sites->count; a++)
    for (size_t b = 0; b < sites->count; b++)
      basis_add(basis, triangle_place(a, b), a, b, 1);
  return triangle_length(sites->count);
}

static bool coefficients(const StructureCall *call, double *out) {
  triangle_pack(call->geometry->variables, call->theta, 1, out);
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  const size_t p = call->geometry->variables;
  for (size_t k = 0; k < p * p; k++)
    theta_adjoint[k] += triangle_adjoint(out_adjoint, k / p, k % p);
}

//: correlated: A few variables whose precision is the matrix Lambda. In kron(), it makes any
//:  structure multivariate.
//> phi ~ gmrf(kron(leroux(graph("edges.csv", area), 0.9), correlated(species, identity(2))))
const Structure correlated_structure = {
    .name = "correlated",
    .layout = NODES_VARIABLES,
    .parameter_count = 1,
    .parameters = {{"Lambda", RANK_MATRIX, .example = 2}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .check = {{2, 0.5, 0.5, 1}, 22},
};
