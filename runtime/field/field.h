// A structure laid on given sites: its precision, determinant, marginal variances and draws.
//
// `theta` is the structure's parameters end to end. An intrinsic field lives on the subspace where
// its constraints hold: determinants, variances and draws are those of the Gaussian there.
#ifndef TGM_FIELD_FIELD_H
#define TGM_FIELD_FIELD_H

#include "runtime/field/structure.h"

#include <gsl/gsl_rng.h>

// Threads may share a field.
typedef struct Field {
  const Structure *structure;     // or NULL, for a process
  const struct Process *process;  // or NULL: see process.h
  const struct Mesh *mesh;        // whose vertices are the nodes, or NULL: see mesh_field.h
  const struct Field *factors[2]; // of a Kronecker product, or NULL
  size_t size;                    // of the whole field
  size_t theta_count;             // values in theta
  size_t coefficient_count;       // the c_j
  Pattern pattern;                // of Q: symmetric, with a full diagonal
  size_t rank;                    // of Q; below `size` if the field is intrinsic
  // Rows C that span Q's null space, with C x = 0. They may overlap and be redundant, but are such
  // that sparse_project meets them all in one pass.
  Sparse constraints;
  // Whether a new theta costs a factorisation, rather than a formula or a look-up in a table.
  bool costly_log_det, costly_log_sd;
  struct FieldDetail *detail;
} Field;

static inline bool field_is_intrinsic(const Field *field) {
  return field->rank < field->size;
}

// Independent copies, end to end, that share their parameters. With `scaled`, each connected
// component of an intrinsic structure has a geometric mean marginal variance of 1.
const Field *field_new(Arena *arena, const Structure *structure, const Sites *copies,
                       size_t copy_count, bool scaled);

// The field with precision A (x) B, whose theta is A's and then B's.
Field *field_kronecker(Arena *arena, const Field *a, const Field *b);

// The log of what scaling has multiplied a row of Q by.
double field_log_scale(const Field *field, size_t node);

// One thread's factors and scratch. What a call needs is allocated on first use.
typedef struct FieldWork FieldWork;
FieldWork *field_work_new(Arena *arena, const Field *field);

// Each *_reverse adds (d out / d theta)' out_adjoint to theta_adjoint.

// out = c(theta), or NaN if theta is out of range, or has a matrix that is not symmetric.
void field_coefficients(FieldWork *work, const double *theta, double *out);
void field_coefficients_reverse(FieldWork *work, const double *theta, const double *out_adjoint,
                                double *theta_adjoint);

// log det Q, or -inf where Q is not positive definite.
double field_log_det(FieldWork *work, const double *theta);
void field_log_det_reverse(FieldWork *work, const double *theta, double out_adjoint,
                           double *theta_adjoint);

// out_i = log sqrt((Q^-1)_ii), or NaN where Q is not positive definite. Asking for this and the
// determinant at one theta, in either order, costs one factorisation at most.
void field_log_sd(FieldWork *work, const double *theta, double *out);
void field_log_sd_reverse(FieldWork *work, const double *theta, const double *out_adjoint,
                          double *theta_adjoint);

// Draws N(0, Q^-1). False where Q is not positive definite.
bool field_draw(FieldWork *work, const double *theta, gsl_rng *rng, double *out);

// Q's entries, on field->pattern.
void field_precision(const Field *field, const double *coefficients, double *values);
// Its transpose, which sets the adjoint rather than adding to it.
void field_precision_reverse(const Field *field, const double *values_adjoint,
                             double *coefficients_adjoint);
// out = Q x, and forms[j] = x' B_j x.
void field_product(const Field *field, const double *coefficients, const double *x, double *out,
                   double *forms);
// (Q x)_row, at the cost of that row's entries.
double field_product_row(const Field *field, const double *coefficients, const double *x,
                         size_t row);

#endif
