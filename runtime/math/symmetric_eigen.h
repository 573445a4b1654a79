// The eigenvalues and eigenvectors of a small symmetric matrix, without allocating.
#ifndef TGM_MATH_SYMMETRIC_EIGEN_H
#define TGM_MATH_SYMMETRIC_EIGEN_H

#include <stdbool.h>
#include <stddef.h>

// For a positive semidefinite k by k matrix `a`, which is spoilt. The vectors are columns, in no
// particular order. `scratch` holds 4 k values. False if `a` is not finite.
bool semidefinite_eigen(size_t k, double *a, double *values, double *vectors, double *scratch);

#endif
