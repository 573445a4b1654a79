// Differentiable functions of one k by k matrix.
#ifndef TGM_MATH_MATRIX_FUNCTIONS_H
#define TGM_MATH_MATRIX_FUNCTIONS_H

#include "runtime/math/array_function.h"

// Both take a symmetric positive definite matrix.
extern const ArrayFunction matrix_inverse;         // k by k
extern const ArrayFunction matrix_log_determinant; // one value

extern const ArrayFunction matrix_cholesky; // the lower triangular L with L L' = A

#endif
