// The separable multivariate CAR of Gelfand and Vounatsou (2003).
// Q = (D - rho W) x Lambda.
#include "runtime/field/basis.h"
#include "runtime/field/triangle.h"

#include <math.h>

extern const Structure car_structure;

static bool coefficients(const StructureCall *call, double *out) {
  const size_t p = call->geometry->variables;
  const double rho = call->theta[0], *lambda = call->theta + 1;
  triangle_pack(p, lambda, 1, out);
  triangle_pack(p, lambda, -rho, out + triangle_length(p));
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  const size_t p = call->geometry->variables;
  const double rho = call->theta[0], *lambda = call->theta + 1;
  for (size_t a = 0; a < p; a++)
    for (size_t b = 0; b < p; b++) {
      const double across = triangle_adjoint(out_adjoint + triangle_length(p), a, b);
      theta_adjoint[0] -= across * lambda[a * p + b];
      theta_adjoint[1 + a * p + b] += triangle_adjoint(out_adjoint, a, b) - rho * across;
    }
}

const Structure mcar_structure = {
    .name = "mcar",
    .layout = LAYOUT_GRAPH_VARIABLE,
    .parameter_count = 2,
    .parameters = {{"rho", RANK_SCALAR, -INFINITY, 1, .example = 0.8},
                   {"Lambda", RANK_MATRIX, .example = 2}},
    .basis = basis_of_mcar,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .separable = &car_structure,
    .check = {{0.8, 2, 0.5, 0.5, 1}, 41651.6},
};
