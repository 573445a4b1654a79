// The multivariate CAR of Jin, Banerjee and Carlin (2007), with S the symmetric root of Lambda.
// Q = D x Lambda - W x (Lambda^1/2 R Lambda^1/2).
#include "runtime/field/basis.h"
#include "runtime/field/triangle.h"

#include <gsl/gsl_eigen.h>
#include <math.h>
#include <string.h>

enum { MAX_SWEEPS = 20 };

// Lambda = V diag(roots)^2 V'. The last three are temporaries.
typedef struct Scratch {
  double *vectors, *roots, *root, *first, *second, *third;
} Scratch;

static Scratch scratch_of(const StructureCall *call) {
  const size_t size = call->geometry->variables * call->geometry->variables;
  double *at = call->scratch;
  return (Scratch){at, at + size, at + 2 * size, at + 3 * size, at + 4 * size, at + 5 * size};
}

// out = (A B)'. Twice over, with the same B, it makes the symmetric A into B' A B.
static void flipped_product(size_t p, const double *a, const double *b, double *out) {
  for (size_t i = 0; i < p; i++)
    for (size_t j = 0; j < p; j++) {
      double sum = 0;
      for (size_t k = 0; k < p; k++)
        sum += a[i * p + k] * b[k * p + j];
      out[j * p + i] = sum;
    }
}

// A = B' A B, for a symmetric A.
static void congruence(size_t p, double *a, const double *b, double *temporary) {
  flipped_product(p, a, b, temporary);
  flipped_product(p, temporary, b, a);
}

// A = V A V'
static void from_eigenbasis(size_t p, double *a, const Scratch *s) {
  for (size_t i = 0; i < p; i++)
    for (size_t j = 0; j < p; j++)
      s->second[j * p + i] = s->vectors[i * p + j];
  congruence(p, a, s->second, s->third);
}

static bool take_root(size_t p, const double *lambda, const Scratch *s) {
  memcpy(s->first, lambda, p * p * sizeof *lambda);
  gsl_matrix_view matrix = gsl_matrix_view_array(s->first, p, p);
  gsl_matrix_view vectors = gsl_matrix_view_array(s->vectors, p, p);
  gsl_vector_view values = gsl_vector_view_array(s->roots, p);
  // Jacobi's method always ends, whereas gsl_eigen_symmv can loop for ever on extreme values.
  unsigned sweeps;
  gsl_eigen_jacobi(&matrix.matrix, &values.vector, &vectors.matrix, MAX_SWEEPS, &sweeps);
  memset(s->root, 0, p * p * sizeof *s->root);
  for (size_t k = 0; k < p; k++) {
    if (!(s->roots[k] > 0)) return false;
    s->root[k * p + k] = s->roots[k] = sqrt(s->roots[k]);
  }
  from_eigenbasis(p, s->root, s);
  return true;
}

// The triangle of what multiplies D, and then that of what multiplies W.
static size_t basis_of(Basis *basis, const Sites *sites) {
  const size_t next = basis_add_kronecker(basis, 0, sites, GRAPH_DEGREE);
  return basis_add_kronecker(basis, next, sites, GRAPH_ADJACENCY);
}

static bool coefficients(const StructureCall *call, double *out) {
  const size_t p = call->geometry->variables;
  const double *r = call->theta, *lambda = r + p * p;
  const Scratch s = scratch_of(call);
  if (!take_root(p, lambda, &s)) return false;
  memcpy(s.first, r, p * p * sizeof *r);
  congruence(p, s.first, s.root, s.second);
  triangle_pack(p, lambda, 1, out);
  triangle_pack(p, s.first, -1, out + triangle_length(p));
  return true;
}

// With G the adjoint of S R S, that of R is S G S, and that of S is G S R + R S G. Since
// d Lambda = S dS + dS S, Lambda's is the latter divided, in the eigenbasis, by root_a + root_b.
static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  const size_t p = call->geometry->variables;
  const Scratch s = scratch_of(call);
  triangle_unpack_adjoint(p, out_adjoint + triangle_length(p), -1, s.first);
  flipped_product(p, call->theta, s.root, s.second); // S R
  flipped_product(p, s.first, s.second, s.third);    // R S G
  congruence(p, s.first, s.root, s.second);
  for (size_t a = 0; a < p; a++)
    for (size_t b = 0; b < p; b++) {
      theta_adjoint[a * p + b] += s.first[a * p + b];
      s.first[a * p + b] = s.third[a * p + b] + s.third[b * p + a];
    }
  congruence(p, s.first, s.vectors, s.second);
  for (size_t a = 0; a < p; a++)
    for (size_t b = 0; b < p; b++)
      s.first[a * p + b] /= s.roots[a] + s.roots[b];
  from_eigenbasis(p, s.first, &s);
  triangle_unpack_adjoint(p, out_adjoint, 1, s.second);
  for (size_t k = 0; k < p * p; k++)
    theta_adjoint[p * p + k] += s.first[k] + s.second[k];
}

const Structure mcar_jin_structure = {
    .name = "mcar_jin",
    .layout = NODES_GRAPH_VARIABLE,
    .parameter_count = 2,
    .parameters = {{"R", RANK_MATRIX, .example = 0.5}, {"Lambda", RANK_MATRIX, .example = 2}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .check = {{0.5, 0.1, 0.1, 0.3, 2, 0.5, 0.5, 1}, 46490.8},
};
